/* Finds the stored positions that pass a filter, and decodes only the chunks that may hold some. */
#pragma once

#include "storage/chunk.h"
#include "storage/sql.h"

/* Both ends are included. */
typedef struct Interval {
    int64_t low, high;
} Interval;

#define INTERVAL_ALL ((Interval){INT64_MIN, INT64_MAX})

typedef struct Filter {
    RunId run;
    Interval frame, agent;
    Interval x, y; /* mm */
} Filter;

typedef struct Scan {
    /* Where scan_next has got to. */
    int64_t frame;
    uint32_t agent;
    const Pose *pose;

    Filter filter;
    sqlite3_stmt *index, *data;
    ChunkCodec codec;
    ChunkContent content;
    int64_t chunk_frame;
    size_t tracks_read, poses_read;
    const Pose *last_pose; /* of this track, within the filter's frames */
} Scan;

/* A scan is to be freed even if this fails. */
bool scan_init(Scan *scan, sqlite3 *db, Error *error);
void scan_free(Scan *scan);

/* May be called again at any point. */
bool scan_start(Scan *scan, const Filter *filter, Error *error);

/* In order of chunk, then agent, then frame. */
Next scan_next(Scan *scan, Error *error);

/* The frames of the earliest segment that the filter touches, and how many tracks are in the
 * chunks that it touches there. */
Next scan_first_segment(sqlite3 *db, const Filter *filter, Interval *frames, int64_t *tracks,
                        Error *error);

/* The whole numbers from just below `low` to just above `high`. Takes infinities. */
Interval interval_around(double low, double high);
