/* Reads a stored run's positions: in pages, or through SQL. The rules of runs.h hold. */
#pragma once

#include "storage/schema/records.h"

/* One agent in one frame. The position is rounded to 1 mm, and the velocity is that of the move
 * into this frame. */
typedef struct Sample {
    uint64_t frame;
    uint32_t agent;
    Vec2 position, velocity;
} Sample;

typedef struct SampleQuery {
    RunId run;
    uint64_t first_frame, last_frame; /* inclusive; the last may be ARCHIVE_NEVER */
    uint32_t first_agent;             /* lower ids are left out of the first frame only */
    uint32_t only_agent;              /* or ARCHIVE_NOBODY for all */
    const Box *region;                /* or null for everywhere */
    bool with_proxy;                  /* also the estimates for agents in the proxy */
    size_t limit;
} SampleQuery;

typedef ARCHIVE_LIST(Sample) SampleList;

/* A whole run, 65,536 samples at a time. */
SampleQuery sample_query_default(RunId run);

/* Reads one page, ordered by frame and then agent, and moves `query` on to the next page. */
bool archive_samples(Archive *archive, SampleQuery *query, Arena *arena, SampleList *samples,
                     Error *error);

/* A read-only SQLite connection that has the `positions` table. The caller closes it with
 * sqlite3_close, before the archive. */
struct sqlite3 *archive_connect(Archive *archive, Error *error);
