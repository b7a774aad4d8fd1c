/* Finds the stored positions that pass a filter, and decodes only the chunks that may hold some. */
#pragma once

#include "storage/schema/sql.h"
#include "storage/trajectories/legs.h"

/* Both ends are included. */
typedef struct Interval {
    int64_t low, high;
} Interval;

#define INTERVAL_ALL ((Interval){INT64_MIN, INT64_MAX})

typedef struct ScanFilter {
    RunId run;
    Interval frame, agent;
    Interval x, y;  /* mm */
    Interval proxy; /* 0 stands for steered positions, 1 for estimates */
} ScanFilter;

typedef struct Scan {
    /* The position that scan_next found. */
    int64_t frame;
    uint32_t agent;
    const TrackPose *pose;
    bool in_proxy;

    ScanFilter filter;
    int64_t last_frame; /* of the present track or leg, within the filter's frames */

    sqlite3_stmt *index, *data; /* rows of `chunks` and of `chunk_data` */
    ChunkCodec codec;
    ChunkContent content;
    int64_t chunk_frame; /* the present chunk's first */
    size_t tracks_read, poses_read;

    sqlite3_stmt *bundles;
    Legs legs;
    size_t legs_read;
    TrackPose estimate;
} Scan;

/* Call scan_free even if scan_init fails. */
bool scan_init(Scan *scan, sqlite3 *db, Error *error);
void scan_free(Scan *scan);

/* Restarts the scan, wherever it has got to. */
bool scan_start(Scan *scan, const ScanFilter *filter, Error *error);

/* Gives steered positions by chunk, then agent, then frame; and then estimates, leg by leg. */
Next scan_next(Scan *scan, Error *error);

/* Finds the earliest span of chunks that the filter touches: its frames, and the number of tracks
 * in the matching chunks. */
Next scan_first_span(sqlite3 *db, const ScanFilter *filter, Interval *frames, int64_t *tracks,
                     Error *error);

/* The whole numbers from just below `low` to just above `high`. Takes infinities. */
Interval interval_around(double low, double high);
