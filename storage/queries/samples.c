/* Reads positions in frame order, a page at a time.
 *
 * Chunks hold positions agent by agent. So a page is filled from windows of frames, each about as
 * large as the room that is left, and each window is sorted. */
#include "storage/queries/samples.h"

#include "storage/schema/database.h"
#include "storage/trajectories/positions.h"
#include "storage/trajectories/radix_sort.h"
#include "storage/trajectories/scan.h"

enum {
    DEFAULT_PAGE_SAMPLES = 65536
};

typedef struct SamplePager {
    sqlite3 *db;
    const SampleQuery *query;
    double frame_seconds;
    int64_t last_frame, agents; /* of the whole run */
    Scan scan;
    ARRAY(Sample) window, page; /* the window is unsorted */
} SamplePager;

SampleQuery sample_query_default(RunId run)
{
    return (SampleQuery){.run = run,
                         .last_frame = ARCHIVE_NEVER,
                         .only_agent = ARCHIVE_NOBODY,
                         .limit = DEFAULT_PAGE_SAMPLES};
}

static Interval millimetres_between(float low, float high)
{
    return interval_around((double)low * MM_PER_METRE, (double)high * MM_PER_METRE);
}

static ScanFilter filter_of(const SampleQuery *query)
{
    const Box *region = query->region;
    return (ScanFilter){
        .run = query->run,
        .frame = {sql_saturate(query->first_frame), sql_saturate(query->last_frame)},
        .agent = query->only_agent == ARCHIVE_NOBODY
                     ? INTERVAL_ALL
                     : (Interval){query->only_agent, query->only_agent},
        .x = region ? millimetres_between(region->min.x, region->max.x) : INTERVAL_ALL,
        .y = region ? millimetres_between(region->min.y, region->max.y) : INTERVAL_ALL,
        .proxy = {0, query->with_proxy},
    };
}

static Vec2 point_divided(PointMm point, double divisor)
{
    return vec((float)(point.x / divisor), (float)(point.y / divisor));
}

static bool is_wanted(const SampleQuery *query, const Sample *sample)
{
    return (sample->frame > query->first_frame || sample->agent >= query->first_agent) &&
           (!query->region || box_contains(*query->region, sample->position));
}

static bool read_window(SamplePager *pager, const ScanFilter *filter, Error *error)
{
    Scan *scan = &pager->scan;
    pager->window.count = 0;
    if (!scan_start(scan, filter, error))
        return false;
    Next next;
    while ((next = scan_next(scan, error)) == NEXT_FOUND) {
        Sample sample = {(uint64_t)scan->frame, scan->agent,
                         point_divided(scan->pose->position, MM_PER_METRE),
                         point_divided(scan->pose->move, MM_PER_METRE * pager->frame_seconds)};
        if (is_wanted(pager->query, &sample))
            ARRAY_PUSH(&pager->window, sample);
    }
    return next == NEXT_DONE;
}

static void append_in_order(SamplePager *pager, uint64_t first_frame)
{
    const Sample *samples = pager->window.items;
    size_t count = pager->window.count;
    SortKey *keys = NEW(SortKey, count);
    for (size_t i = 0; i < count; i++)
        keys[i] = (SortKey){samples[i].agent, (uint32_t)i};
    radix_sort(keys, count);
    for (size_t i = 0; i < count; i++)
        keys[i].rank = (uint32_t)(samples[keys[i].index].frame - first_frame);
    radix_sort(keys, count);
    for (size_t i = 0; i < count && pager->page.count < pager->query->limit; i++)
        ARRAY_PUSH(&pager->page, samples[keys[i].index]);
    free(keys);
}

/* Narrows the filter to the first frames that have positions. */
static Next choose_window(const SamplePager *pager, ScanFilter *filter, Error *error)
{
    /* Legs may cover frames that no chunk does. */
    Interval span = {0, pager->last_frame};
    int64_t tracks = pager->agents;
    Next next =
        filter->proxy.high ? NEXT_FOUND : scan_first_span(pager->db, filter, &span, &tracks, error);
    if (next != NEXT_FOUND)
        return next;

    double per_frame = pager->query->only_agent == ARCHIVE_NOBODY ? fmax((double)tracks, 1) : 1;
    double room = (double)(pager->query->limit - pager->page.count);
    /* One frame more for rounding, and another since the first may have been read in part. */
    double frames = room < per_frame ? 1 : room / per_frame + 2;
    Interval *window = &filter->frame;
    if (window->low < span.low)
        window->low = span.low;
    int64_t last = window->low + (int64_t)fmin(frames, CHUNK_FRAME_LIMIT) - 1;
    if (last > span.high)
        last = span.high;
    if (last < window->high)
        window->high = last;
    return window->low <= window->high ? NEXT_FOUND : NEXT_DONE;
}

static bool fill_page(SamplePager *pager, Error *error)
{
    ScanFilter rest = filter_of(pager->query);
    while (pager->page.count < pager->query->limit) {
        ScanFilter window = rest;
        Next next = choose_window(pager, &window, error);
        if (next != NEXT_FOUND)
            return next == NEXT_DONE;
        if (!read_window(pager, &window, error))
            return false;
        append_in_order(pager, (uint64_t)window.frame.low);
        rest.frame.low = window.frame.high + 1;
    }
    return true;
}

static const Select RUN_SIZE = {
    "SELECT %s FROM runs WHERE id = ?1",
    sizeof(SamplePager),
    {COLUMN(SamplePager, frame_seconds, "frame_seconds"),
     COLUMN(SamplePager, last_frame, "min(frames, 1 << 40)"),
     COLUMN(SamplePager, agents, "(SELECT max(agent) + 1 FROM agents WHERE run = ?1)")}};

bool archive_samples(Archive *archive, SampleQuery *query, Arena *arena, SampleList *samples,
                     Error *error)
{
    SamplePager pager = {.db = db_open_run_reader(archive, query->run, error), .query = query};
    bool ok = pager.db &&
              select_one(pager.db, &RUN_SIZE, SQL_ROW(SQL_INT(query->run)), NULL, &pager, error) !=
                  NEXT_FAILED &&
              scan_init(&pager.scan, pager.db, error) && fill_page(&pager, error);

    size_t count = ok ? pager.page.count : 0;
    *samples = (SampleList){copy_to_arena(arena, pager.page.items, count * sizeof(Sample)), count};
    if (count > 0) {
        query->first_frame = samples->items[count - 1].frame;
        query->first_agent = samples->items[count - 1].agent + 1;
    }
    ARRAY_FREE(&pager.page);
    ARRAY_FREE(&pager.window);
    scan_free(&pager.scan);
    sqlite3_close(pager.db);
    return ok;
}

sqlite3 *archive_connect(Archive *archive, Error *error)
{
    sqlite3 *db = db_open_reader(archive, error);
    if (!db || positions_register(db) == SQLITE_OK)
        return db;
    sql_fail(db, error);
    sqlite3_close(db);
    return NULL;
}
