#include "daemon/hosting/playback_cache.h"

enum {
    WINDOW_FRAMES = 128,      /* at most */
    WINDOW_SAMPLES = 1 << 18, /* or about this many, but at least a frame */
    ROWS_AT_ONCE = 16384,
};

typedef struct CachedAgent {
    float radius;
    Vec2 heading; /* the way that the agent last moved */
} CachedAgent;

struct PlaybackCache {
    Archive *archive;
    RunId run;
    bool with_proxy;
    uint64_t window_frames;
    ARRAY(CachedAgent) agents; /* by id */

    /* The window. Each frame's agents and events begin where the last one's end. */
    bool loaded;
    uint64_t first_frame;
    size_t agents_end[WINDOW_FRAMES], events_end[WINDOW_FRAMES];
    ARRAY(AgentId) ids;
    ARRAY(Vec2) positions, velocities, headings;
    ARRAY(float) radii;
    ARRAY(Event) events;
};

static CachedAgent *agent_of(PlaybackCache *cache, AgentId id)
{
    while (cache->agents.count <= id)
        ARRAY_PUSH(&cache->agents, (CachedAgent){NAN, vec(1, 0)});
    return &cache->agents.items[id];
}

static bool check_id(uint32_t id, Error *error)
{
    return id < ARCHIVE_AGENT_LIMIT ||
           error_set(error, ERROR_IO, "the run is damaged: it has agent %u", id);
}

static bool read_agents(PlaybackCache *cache, Error *error)
{
    RunAgentList rows = {.count = ROWS_AT_ONCE};
    bool ok = true;
    while (ok && rows.count == ROWS_AT_ONCE) {
        Arena arena = {0};
        ok = archive_agents(cache->archive, cache->run, (Range){cache->agents.count, ROWS_AT_ONCE},
                            &arena, &rows, error);
        for (size_t i = 0; ok && i < rows.count && (ok = check_id(rows.items[i].id, error)); i++)
            agent_of(cache, rows.items[i].id)->radius = rows.items[i].radius;
        arena_free(&arena);
    }
    return ok;
}

PlaybackCache *playback_cache_open(Archive *archive, const Run *run, Error *error)
{
    PlaybackCache *cache = NEW(PlaybackCache, 1);
    cache->archive = archive;
    cache->run = run->id;
    cache->with_proxy = run_has_proxy(&run->def);
    if (!read_agents(cache, error)) {
        playback_cache_close(cache);
        return NULL;
    }
    cache->window_frames = WINDOW_FRAMES;
    while (cache->window_frames > 1 && cache->window_frames * cache->agents.count > WINDOW_SAMPLES)
        cache->window_frames /= 2;
    return cache;
}

void playback_cache_close(PlaybackCache *cache)
{
    if (!cache)
        return;
    ARRAY_FREE(&cache->agents);
    ARRAY_FREE(&cache->ids);
    ARRAY_FREE(&cache->positions);
    ARRAY_FREE(&cache->velocities);
    ARRAY_FREE(&cache->headings);
    ARRAY_FREE(&cache->radii);
    ARRAY_FREE(&cache->events);
    free(cache);
}

AgentId playback_cache_agents(const PlaybackCache *cache)
{
    return (AgentId)cache->agents.count;
}

static void add_sample(PlaybackCache *cache, const Sample *sample)
{
    CachedAgent *agent = agent_of(cache, sample->agent);
    agent->heading = vec_unit_or(sample->velocity, agent->heading);
    ARRAY_PUSH(&cache->ids, sample->agent);
    ARRAY_PUSH(&cache->positions, sample->position);
    ARRAY_PUSH(&cache->velocities, sample->velocity);
    ARRAY_PUSH(&cache->headings, agent->heading);
    ARRAY_PUSH(&cache->radii, agent->radius);
    cache->agents_end[sample->frame - cache->first_frame] = cache->ids.count;
}

static bool read_samples(PlaybackCache *cache, Error *error)
{
    SampleQuery query = sample_query_default(cache->run);
    query.first_frame = cache->first_frame;
    query.last_frame = cache->first_frame + cache->window_frames - 1;
    query.with_proxy = cache->with_proxy;
    query.limit = WINDOW_SAMPLES + cache->agents.count; /* so that one page nearly always does */
    SampleList page = {.count = query.limit};
    bool ok = true;
    while (ok && page.count == query.limit) {
        Arena arena = {0};
        ok = archive_samples(cache->archive, &query, &arena, &page, error);
        for (size_t i = 0; ok && i < page.count && (ok = check_id(page.items[i].agent, error)); i++)
            add_sample(cache, &page.items[i]);
        arena_free(&arena);
    }
    return ok;
}

static void add_event(PlaybackCache *cache, const RunEvent *row)
{
    static const struct {
        bool is_shown;
        EventKind kind;
    } kinds[RUN_EVENT_KIND_COUNT] = {
        [RUN_EVENT_SPAWNED] = {true, EVENT_SPAWNED},
        [RUN_EVENT_GOAL_REACHED] = {true, EVENT_GOAL_REACHED},
        [RUN_EVENT_UNREACHABLE] = {true, EVENT_UNREACHABLE},
        [RUN_EVENT_ARRIVED] = {true, EVENT_ARRIVED},
        [RUN_EVENT_LEFT] = {true, EVENT_LEFT},
        [RUN_EVENT_COLLISION] = {true, EVENT_COLLISION},
        [RUN_EVENT_WALL_COLLISION] = {true, EVENT_COLLISION},
    };
    uint64_t offset = row->frame - cache->first_frame;
    if (offset >= cache->window_frames || !kinds[row->kind].is_shown)
        return;
    uint32_t other = row->other | (row->kind == RUN_EVENT_WALL_COLLISION ? CONTACT_OBSTACLE : 0);
    ARRAY_PUSH(&cache->events, (Event){kinds[row->kind].kind, row->agent, row->position, other});
    cache->events_end[offset] = cache->events.count;
}

static bool read_events(PlaybackCache *cache, Error *error)
{
    uint64_t index, end;
    bool ok = archive_find_event(cache->archive, cache->run, cache->first_frame, &index, error) &&
              archive_find_event(cache->archive, cache->run,
                                 cache->first_frame + cache->window_frames, &end, error);
    for (; ok && index < end; index += ROWS_AT_ONCE) {
        Arena arena = {0};
        RunEventList rows = {0};
        Range range = {index, end - index < ROWS_AT_ONCE ? end - index : ROWS_AT_ONCE};
        ok = archive_events(cache->archive, cache->run, range, &arena, &rows, error);
        for (size_t i = 0; ok && i < rows.count; i++)
            add_event(cache, &rows.items[i]);
        arena_free(&arena);
    }
    return ok;
}

/* A frame that has nothing ends where the one before it does. */
static void fill_gaps(size_t *ends)
{
    for (size_t i = 1; i < WINDOW_FRAMES; i++)
        if (ends[i] < ends[i - 1])
            ends[i] = ends[i - 1];
}

static bool load_window(PlaybackCache *cache, uint64_t first_frame, Error *error)
{
    cache->first_frame = first_frame;
    cache->ids.count = cache->positions.count = cache->velocities.count = 0;
    cache->headings.count = cache->radii.count = cache->events.count = 0;
    for (size_t i = 0; i < WINDOW_FRAMES; i++)
        cache->agents_end[i] = cache->events_end[i] = 0;
    cache->loaded = read_samples(cache, error) && read_events(cache, error);
    fill_gaps(cache->agents_end);
    fill_gaps(cache->events_end);
    return cache->loaded;
}

bool playback_cache_frame(PlaybackCache *cache, uint64_t number, Frame *frame, Error *error)
{
    uint64_t offset = number % cache->window_frames;
    *frame = (Frame){.number = number};
    if ((!cache->loaded || cache->first_frame != number - offset) &&
        !load_window(cache, number - offset, error))
        return false;
    size_t first = offset ? cache->agents_end[offset - 1] : 0;
    if ((frame->count = cache->agents_end[offset] - first) > 0) {
        frame->id = cache->ids.items + first;
        frame->position = cache->positions.items + first;
        frame->velocity = cache->velocities.items + first;
        frame->heading = cache->headings.items + first;
        frame->radius = cache->radii.items + first;
    }
    first = offset ? cache->events_end[offset - 1] : 0;
    if ((frame->event_count = cache->events_end[offset] - first) > 0)
        frame->events = cache->events.items + first;
    return true;
}
