/* Finds the stored positions that pass a filter, and decodes only the chunks that may hold some. */
#pragma once

#include "storage/legs.h"
#include "storage/sql.h"

/* Both ends are included. */
typedef struct Interval {
    int64_t low, high;
} Interval;

#define INTERVAL_ALL ((Interval){INT64_MIN, INT64_MAX})

typedef struct Filter {
    RunId run;
    Interval frame, agent;
    Interval x, y;  /* mm */
    Interval proxy; /* 0 for the steered, 1 for the rest */
} Filter;

typedef struct Scan {
    /* Where scan_next has got to. */
    int64_t frame;
    uint32_t agent;
    const Pose *pose;
    bool in_proxy;

    Filter filter;
    sqlite3_stmt *index, *data;
    ChunkCodec codec;
    ChunkContent content;
    int64_t chunk_frame;
    size_t tracks_read, poses_read;
    const Pose *last_pose; /* of this track, within the filter's frames */

    sqlite3_stmt *bundles;
    Legs legs;
    size_t legs_read;
    int64_t last_frame; /* of this leg, within the filter's frames */
    Pose estimate;
} Scan;

/* A scan is to be freed even if this fails. */
bool scan_init(Scan *scan, sqlite3 *db, Error *error);
void scan_free(Scan *scan);

/* May be called again at any point. */
bool scan_start(Scan *scan, const Filter *filter, Error *error);

/* In order of chunk, then agent, then frame; and after those, leg by leg. */
Next scan_next(Scan *scan, Error *error);

/* The frames of the earliest segment that the filter touches, and how many tracks are in the
 * chunks that it touches there. */
Next scan_first_segment(sqlite3 *db, const Filter *filter, Interval *frames, int64_t *tracks,
                        Error *error);

/* Likewise, but with the proxy: all the frames that the run has, and how many agents. */
Next scan_extent(sqlite3 *db, const Filter *filter, Interval *frames, int64_t *agents,
                 Error *error);

/* The whole numbers from just below `low` to just above `high`. Takes infinities. */
Interval interval_around(double low, double high);
