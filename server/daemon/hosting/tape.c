/* Reads a stored run a stretch at a time. */
#include "daemon/hosting/tape.h"

enum {
    STRETCH_FRAMES = 128,      /* at most */
    STRETCH_SAMPLES = 1 << 18, /* or about this many, but at least a frame */
    ROWS_AT_ONCE = 16384,
};

typedef struct Cast {
    float radius;
    Vec2 heading; /* the way that it last moved */
} Cast;

struct Tape {
    Archive *archive;
    RunId run;
    bool with_proxy;
    uint64_t stretch_frames;
    ARRAY(Cast) cast; /* by id */

    /* The stretch. Each frame's agents and events begin where the last one's end. */
    bool loaded;
    uint64_t first_frame;
    size_t agents_end[STRETCH_FRAMES], events_end[STRETCH_FRAMES];
    ARRAY(AgentId) ids;
    ARRAY(Vec2) positions, velocities, headings;
    ARRAY(float) radii;
    ARRAY(Event) events;
};

static Cast *cast_of(Tape *tape, AgentId id)
{
    while (tape->cast.count <= id)
        ARRAY_PUSH(&tape->cast, (Cast){NAN, vec(1, 0)});
    return &tape->cast.items[id];
}

static bool check_id(uint32_t id, Error *error)
{
    return id < ARCHIVE_AGENT_LIMIT ||
           error_set(error, ERROR_IO, "the run is damaged: it has agent %u", id);
}

static bool read_cast(Tape *tape, Error *error)
{
    RunAgentList rows = {.count = ROWS_AT_ONCE};
    bool ok = true;
    while (ok && rows.count == ROWS_AT_ONCE) {
        Arena arena = {0};
        ok = archive_agents(tape->archive, tape->run, (Range){tape->cast.count, ROWS_AT_ONCE},
                            &arena, &rows, error);
        for (size_t i = 0; ok && i < rows.count && (ok = check_id(rows.items[i].id, error)); i++)
            cast_of(tape, rows.items[i].id)->radius = rows.items[i].radius;
        arena_free(&arena);
    }
    return ok;
}

Tape *tape_open(Archive *archive, const Run *run, Error *error)
{
    Tape *tape = NEW(Tape, 1);
    tape->archive = archive;
    tape->run = run->id;
    tape->with_proxy = run_has_proxy(&run->def);
    if (!read_cast(tape, error)) {
        tape_close(tape);
        return NULL;
    }
    tape->stretch_frames = STRETCH_FRAMES;
    while (tape->stretch_frames > 1 && tape->stretch_frames * tape->cast.count > STRETCH_SAMPLES)
        tape->stretch_frames /= 2;
    return tape;
}

void tape_close(Tape *tape)
{
    if (!tape)
        return;
    ARRAY_FREE(&tape->cast);
    ARRAY_FREE(&tape->ids);
    ARRAY_FREE(&tape->positions);
    ARRAY_FREE(&tape->velocities);
    ARRAY_FREE(&tape->headings);
    ARRAY_FREE(&tape->radii);
    ARRAY_FREE(&tape->events);
    free(tape);
}

AgentId tape_agents(const Tape *tape)
{
    return (AgentId)tape->cast.count;
}

static void add_sample(Tape *tape, const Sample *sample)
{
    Cast *cast = cast_of(tape, sample->agent);
    cast->heading = vec_unit_or(sample->velocity, cast->heading);
    ARRAY_PUSH(&tape->ids, sample->agent);
    ARRAY_PUSH(&tape->positions, sample->position);
    ARRAY_PUSH(&tape->velocities, sample->velocity);
    ARRAY_PUSH(&tape->headings, cast->heading);
    ARRAY_PUSH(&tape->radii, cast->radius);
    tape->agents_end[sample->frame - tape->first_frame] = tape->ids.count;
}

static bool read_samples(Tape *tape, Error *error)
{
    SampleQuery query = sample_query_default(tape->run);
    query.first_frame = tape->first_frame;
    query.last_frame = tape->first_frame + tape->stretch_frames - 1;
    query.with_proxy = tape->with_proxy;
    query.limit = STRETCH_SAMPLES + tape->cast.count; /* so that one page nearly always does */
    SampleList page = {.count = query.limit};
    bool ok = true;
    while (ok && page.count == query.limit) {
        Arena arena = {0};
        ok = archive_samples(tape->archive, &query, &arena, &page, error);
        for (size_t i = 0; ok && i < page.count && (ok = check_id(page.items[i].agent, error)); i++)
            add_sample(tape, &page.items[i]);
        arena_free(&arena);
    }
    return ok;
}

static void add_event(Tape *tape, const RunEvent *row)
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
    uint64_t offset = row->frame - tape->first_frame;
    if (offset >= tape->stretch_frames || !kinds[row->kind].is_shown)
        return;
    uint32_t other = row->other | (row->kind == RUN_EVENT_WALL_COLLISION ? CONTACT_OBSTACLE : 0);
    ARRAY_PUSH(&tape->events, (Event){kinds[row->kind].kind, row->agent, row->position, other});
    tape->events_end[offset] = tape->events.count;
}

static bool read_events(Tape *tape, Error *error)
{
    uint64_t place, end;
    bool ok = archive_find_event(tape->archive, tape->run, tape->first_frame, &place, error) &&
              archive_find_event(tape->archive, tape->run, tape->first_frame + tape->stretch_frames,
                                 &end, error);
    for (; ok && place < end; place += ROWS_AT_ONCE) {
        Arena arena = {0};
        RunEventList rows = {0};
        Range range = {place, end - place < ROWS_AT_ONCE ? end - place : ROWS_AT_ONCE};
        ok = archive_events(tape->archive, tape->run, range, &arena, &rows, error);
        for (size_t i = 0; ok && i < rows.count; i++)
            add_event(tape, &rows.items[i]);
        arena_free(&arena);
    }
    return ok;
}

/* A frame that has nothing ends where the one before it does. */
static void fill_gaps(size_t *ends)
{
    for (size_t i = 1; i < STRETCH_FRAMES; i++)
        if (ends[i] < ends[i - 1])
            ends[i] = ends[i - 1];
}

static bool load_stretch(Tape *tape, uint64_t first_frame, Error *error)
{
    tape->first_frame = first_frame;
    tape->ids.count = tape->positions.count = tape->velocities.count = 0;
    tape->headings.count = tape->radii.count = tape->events.count = 0;
    for (size_t i = 0; i < STRETCH_FRAMES; i++)
        tape->agents_end[i] = tape->events_end[i] = 0;
    tape->loaded = read_samples(tape, error) && read_events(tape, error);
    fill_gaps(tape->agents_end);
    fill_gaps(tape->events_end);
    return tape->loaded;
}

bool tape_frame(Tape *tape, uint64_t number, Frame *frame, Error *error)
{
    uint64_t offset = number % tape->stretch_frames;
    *frame = (Frame){.number = number};
    if ((!tape->loaded || tape->first_frame != number - offset) &&
        !load_stretch(tape, number - offset, error))
        return false;
    size_t first = offset ? tape->agents_end[offset - 1] : 0;
    if ((frame->count = tape->agents_end[offset] - first) > 0) {
        frame->id = tape->ids.items + first;
        frame->position = tape->positions.items + first;
        frame->velocity = tape->velocities.items + first;
        frame->heading = tape->headings.items + first;
        frame->radius = tape->radii.items + first;
    }
    first = offset ? tape->events_end[offset - 1] : 0;
    if ((frame->event_count = tape->events_end[offset] - first) > 0)
        frame->events = tape->events.items + first;
    return true;
}
