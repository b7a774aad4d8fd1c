#include "storage/trajectories/scan.h"

/* bind_filter gives the parameters of both. */
#define IN_REGION " AND max_x >= ?5 AND min_x <= ?6 AND max_y >= ?7 AND min_y <= ?8"

/* No chunk spans more than CHUNK_FRAME_LIMIT frames, which bounds first_frame from below (?2). */
#define MATCHING_CHUNKS                                                                            \
    " FROM main.chunks WHERE run = ?1 AND first_frame BETWEEN ?2 AND ?4"                           \
    " AND last_frame >= ?3" IN_REGION

/* Past any real frame, and far enough from overflow that a chunk's frames can be added to it. */
static const int64_t FAR = INT64_MAX / 2;

static int64_t clamped_integer(double value)
{
    return (int64_t)fmax(fmin(value, (double)FAR), (double)-FAR);
}

Interval interval_around(double low, double high)
{
    return (Interval){clamped_integer(floor(low)), clamped_integer(ceil(high))};
}

static bool interval_has(Interval interval, int64_t value)
{
    return value >= interval.low && value <= interval.high;
}

static bool bind_filter(sqlite3_stmt *query, const ScanFilter *filter, Error *error)
{
    int64_t earliest =
        filter->frame.low < CHUNK_FRAME_LIMIT ? 0 : filter->frame.low - CHUNK_FRAME_LIMIT + 1;
    int64_t latest = filter->frame.high < FAR ? filter->frame.high : FAR;
    return sql_bind(query,
                    SQL_ROW(SQL_INT(filter->run), SQL_INT(earliest), SQL_INT(filter->frame.low),
                            SQL_INT(latest), SQL_INT(filter->x.low), SQL_INT(filter->x.high),
                            SQL_INT(filter->y.low), SQL_INT(filter->y.high)),
                    error);
}

bool scan_init(Scan *scan, sqlite3 *db, Error *error)
{
    *scan = (Scan){0};
    scan->index = sql_prepare(
        db, "SELECT agents, id, first_frame, last_frame, tracks" MATCHING_CHUNKS, error);
    scan->data = sql_prepare(db, "SELECT data FROM main.chunk_data WHERE id = ?", error);
    scan->bundles =
        sql_prepare(db,
                    "SELECT first_frame, last_frame, data FROM main.legs"
                    " WHERE run = ?1 AND last_frame >= ?3 AND first_frame <= ?4" IN_REGION,
                    error);
    return scan->index && scan->data && scan->bundles;
}

void scan_free(Scan *scan)
{
    sqlite3_finalize(scan->index);
    sqlite3_finalize(scan->data);
    sqlite3_finalize(scan->bundles);
    ARRAY_FREE(&scan->legs);
    chunk_codec_free(&scan->codec);
    ARRAY_FREE(&scan->content.tracks);
    ARRAY_FREE(&scan->content.poses);
}

bool scan_start(Scan *scan, const ScanFilter *filter, Error *error)
{
    scan->filter = *filter;
    scan->content.tracks.count = scan->tracks_read = 0;
    scan->in_proxy = !interval_has(filter->proxy, 0);
    scan->legs.count = scan->legs_read = 0;
    scan->frame = scan->last_frame = 0;
    return bind_filter(scan->index, filter, error) && bind_filter(scan->bundles, filter, error);
}

static bool load_chunk(Scan *scan, Chunk *chunk, Error *error)
{
    scan->tracks_read = scan->poses_read = 0;
    scan->chunk_frame = sqlite3_column_int64(scan->index, 2);
    chunk->first_frame = (uint64_t)scan->chunk_frame;
    chunk->last_frame = (uint64_t)sqlite3_column_int64(scan->index, 3);
    chunk->track_count = (size_t)sqlite3_column_int64(scan->index, 4);
    if (!sql_bind(scan->data, SQL_ROW(SQL_INT(sqlite3_column_int64(scan->index, 1))), error))
        return false;
    Next next = sql_next(scan->data, error);
    if (next == NEXT_FAILED)
        return false;
    chunk->data = next == NEXT_FOUND ? sql_column_blob(scan->data, 0) : (Blob){"", 0};
    return chunk_decode(&scan->codec, chunk, &scan->content, error) ||
           error_prefix(error, "run %lld", (long long)scan->filter.run);
}

static Next next_chunk(Scan *scan, Error *error)
{
    Next next;
    while ((next = sql_next(scan->index, error)) == NEXT_FOUND) {
        Chunk chunk = {.agents = sql_column_blob(scan->index, 0)};
        if (chunk_has_agent(&chunk, scan->filter.agent.low, scan->filter.agent.high))
            return load_chunk(scan, &chunk, error) ? NEXT_FOUND : NEXT_FAILED;
    }
    return next;
}

static Next next_bundle(Scan *scan, Error *error)
{
    Next next = interval_has(scan->filter.proxy, 1) ? sql_next(scan->bundles, error) : NEXT_DONE;
    if (next != NEXT_FOUND)
        return next;
    Bundle bundle = {.first_frame = (uint64_t)sqlite3_column_int64(scan->bundles, 0),
                     .last_frame = (uint64_t)sqlite3_column_int64(scan->bundles, 1),
                     .data = sql_column_blob(scan->bundles, 2)};
    scan->legs_read = 0;
    if (legs_unbundle(&bundle, &scan->legs, error))
        return NEXT_FOUND;
    error_prefix(error, "run %lld", (long long)scan->filter.run);
    return NEXT_FAILED;
}

/* Moves to the first wanted frame of a track or leg. False if the filter wants none of it. */
static bool enter(Scan *scan, uint32_t agent, int64_t start, int64_t count)
{
    Interval wanted = scan->filter.frame;
    int64_t end = start + count - 1;
    scan->agent = agent;
    scan->frame = start > wanted.low ? start : wanted.low;
    scan->last_frame = end < wanted.high ? end : wanted.high;
    return scan->frame <= scan->last_frame && interval_has(scan->filter.agent, agent);
}

static bool enter_track(Scan *scan)
{
    const ChunkTrack *track = &scan->content.tracks.items[scan->tracks_read++];
    const TrackPose *poses = scan->content.poses.items + scan->poses_read;
    scan->poses_read += track->count;
    int64_t start = scan->chunk_frame + track->first;
    bool wanted = enter(scan, track->agent, start, track->count);
    scan->pose = wanted ? poses + (scan->frame - start) : NULL;
    return wanted;
}

static bool interval_meets(Interval interval, int32_t a, int32_t b)
{
    return (a >= interval.low || b >= interval.low) && (a <= interval.high || b <= interval.high);
}

static bool enter_leg(Scan *scan)
{
    const Leg *leg = &scan->legs.items[scan->legs_read++];
    scan->pose = &scan->estimate;
    return enter(scan, leg->agent, (int64_t)(leg->first_frame % FAR), leg->count) &&
           interval_meets(scan->filter.x, leg->from.x, leg->to.x) &&
           interval_meets(scan->filter.y, leg->from.y, leg->to.y);
}

/* Moves to the next wanted track, or after the last chunk to the next wanted leg. */
static Next next_track_or_leg(Scan *scan, Error *error)
{
    for (;;) {
        if (scan->tracks_read < scan->content.tracks.count) {
            if (enter_track(scan))
                return NEXT_FOUND;
        } else if (scan->legs_read < scan->legs.count) {
            if (enter_leg(scan))
                return NEXT_FOUND;
        } else {
            Next next = scan->in_proxy ? next_bundle(scan, error) : next_chunk(scan, error);
            if (next == NEXT_DONE && !scan->in_proxy)
                scan->in_proxy = true;
            else if (next != NEXT_FOUND)
                return next;
        }
    }
}

Next scan_next(Scan *scan, Error *error)
{
    do {
        Next next = NEXT_FOUND;
        if (scan->frame++ >= scan->last_frame)
            next = next_track_or_leg(scan, error);
        else if (!scan->in_proxy)
            scan->pose++;
        if (next != NEXT_FOUND)
            return next;
        if (scan->in_proxy)
            scan->estimate =
                leg_pose(&scan->legs.items[scan->legs_read - 1], (uint64_t)scan->frame);
    } while (!interval_has(scan->filter.x, scan->pose->position.x) ||
             !interval_has(scan->filter.y, scan->pose->position.y));
    return NEXT_FOUND;
}

Next scan_first_span(sqlite3 *db, const ScanFilter *filter, Interval *frames, int64_t *tracks,
                     Error *error)
{
    sqlite3_stmt *query =
        sql_prepare(db,
                    "SELECT first_frame, last_frame, total(tracks)" MATCHING_CHUNKS
                    " GROUP BY first_frame ORDER BY first_frame LIMIT 1",
                    error);
    Next next = query && bind_filter(query, filter, error) ? sql_next(query, error) : NEXT_FAILED;
    if (next == NEXT_FOUND) {
        *frames = interval_around(sqlite3_column_double(query, 0), sqlite3_column_double(query, 1));
        *tracks = sqlite3_column_int64(query, 2);
    }
    sqlite3_finalize(query);
    return next;
}
