#include "run/import.h"

#include <string.h>

#include "run/command_log.h"
#include "run/results.h"

typedef struct Trace {
    uint64_t first_frame, next_frame; /* the latter is 0 until the agent is seen */
    Vec2 position;
    float radius;
} Trace;

typedef struct Import {
    const ImportDef *def;
    Recording *recording;
    ARRAY(Trace) traces; /* by id */
    ARRAY(Vec2) velocities;
    ARRAY(RunEvent) events;
    uint64_t last_frame, checksum;
} Import;

static Trace *trace_of(Import *import, uint32_t id)
{
    while (import->traces.count <= id)
        ARRAY_PUSH(&import->traces, (Trace){0});
    return &import->traces.items[id];
}

static uint64_t hash_row(uint64_t hash, uint64_t frame, uint32_t id, Vec2 position)
{
    const uint64_t prime = UINT64_C(0x100000001b3);
    uint64_t bits;
    memcpy(&bits, &position, sizeof bits);
    return ((((hash ^ frame) * prime) ^ id) * prime ^ bits) * prime;
}

static void store_frame(void *context, const Snapshot *frame)
{
    Import *import = context;
    const ScorerDef *scoring = &import->def->scoring;
    Vec2 *velocities = ARRAY_RESERVE(&import->velocities, frame->count);
    for (size_t i = 0; i < frame->count; i++) {
        Trace *trace = trace_of(import, frame->id[i]);
        Vec2 position = frame->position[i];
        if (trace->next_frame == 0) {
            *trace = (Trace){.first_frame = frame->frame, .position = position};
            trace->radius = frame->radius ? frame->radius[i] : scoring->radius;
            ARRAY_PUSH(&import->events,
                       (RunEvent){frame->frame, RUN_EVENT_SPAWNED, frame->id[i], 0, position});
        }
        float per_second = trace->next_frame == frame->frame ? 1 / scoring->frame_seconds : 0;
        velocities[i] = vec_scale(vec_sub(position, trace->position), per_second);
        trace->position = position;
        trace->next_frame = frame->frame + 1;
        import->checksum = hash_row(import->checksum, frame->frame, frame->id[i], position);
    }
    import->last_frame = frame->frame;
    RunFrame row = {frame->frame, frame->count, frame->id, frame->position, velocities};
    Error repeated_at_the_end;
    recording_frame(import->recording, &row, &repeated_at_the_end);
}

static void store_agent(Import *import, const AgentScore *score)
{
    const Trace *trace = trace_of(import, score->id);
    if (trace->next_frame == 0)
        return; /* the scenario has the agent, but not the file */
    const double *metrics = score->metrics.of;
    uint64_t last = trace->next_frame - 1;
    RunAgent row = {
        .id = score->id,
        .radius = trace->radius,
        .spawn_frame = trace->first_frame,
        .arrival_frame = score->arrived ? last : ARCHIVE_NEVER,
        .collisions = (uint32_t)metrics[METRIC_COLLISIONS],
        .time = metrics[METRIC_SECONDS],
        .energy = metrics[METRIC_ENERGY],
        .effort = metrics[METRIC_EFFORT],
    };
    recording_agents(import->recording, &row, 1);
    RunEvent event = {last, RUN_EVENT_ARRIVED, score->id, 0, trace->position};
    if (score->arrived)
        ARRAY_PUSH(&import->events, event);
    event.kind = RUN_EVENT_LEFT;
    if (last < import->last_frame)
        ARRAY_PUSH(&import->events, event);
}

static int compare_events(const void *a, const void *b)
{
    const RunEvent *first = a, *second = b;
    if (first->frame != second->frame)
        return first->frame < second->frame ? -1 : 1;
    if (first->agent != second->agent)
        return first->agent < second->agent ? -1 : 1;
    return (int)first->kind - (int)second->kind;
}

/* As commands, which is where a stored run's readers look for obstacles that no scenario has. */
static void store_obstacles(Import *import)
{
    const ScorerDef *scoring = &import->def->scoring;
    for (ObstacleId id = 0; !spec_has_scenario(import->def->spec) && id < scoring->shape_count;
         id++)
        command_log_append(import->recording, 0,
                           &(Command){COMMAND_ADD_OBSTACLE, .add_obstacle = scoring->shapes[id]});
}

static RunResult sum_up(const Import *import, Arena *arena)
{
    CaseScore score = scorer_case(import->def->scorer);
    const double values[RESULT_METRIC_COUNT] = {
        [RESULT_COLLISIONS] = score.mean.of[METRIC_COLLISIONS],
        [RESULT_TIME] = score.mean.of[METRIC_SECONDS],
        [RESULT_ENERGY] = score.mean.of[METRIC_ENERGY],
        [RESULT_EFFORT] = score.mean.of[METRIC_EFFORT],
        [RESULT_VELOCITY_CHANGE] = score.mean.of[METRIC_VELOCITY_CHANGE],
        [RESULT_SCORE] = score.plain_score,
    };
    RunResult result = results_create(values, arena);
    result.frames = import->last_frame;
    result.agents = score.agents;
    result.arrived = score.arrived;
    result.checksum = import->checksum;
    return result;
}

static bool store(Import *import, Arena *arena, Error *error)
{
    const ImportDef *def = import->def;
    store_obstacles(import);
    tracks_visit(def->tracks, store_frame, import);
    tracks_play(def->tracks, def->scorer);
    for (size_t i = 0; i < scorer_agent_count(def->scorer); i++) {
        AgentScore score = scorer_agent(def->scorer, i);
        store_agent(import, &score);
    }
    qsort(import->events.items, import->events.count, sizeof(RunEvent), compare_events);
    recording_events(import->recording, import->events.items, import->events.count);
    RunResult result = sum_up(import, arena);
    return recording_finish(import->recording, &result, error);
}

bool import_tracks(Archive *archive, const ImportDef *def, RunId *run, Error *error)
{
    Arena arena = {0};
    RunDef stored = {
        .world = def->world,
        .scenario = def->scenario,
        .steering = RUN_DETAIL_IMPORTED,
        .detail = RUN_DETAIL_IMPORTED,
        .build = THRONG_VERSION,
        .seed = def->seed,
        .frame_seconds = def->scoring.frame_seconds,
    };
    RunInputs inputs = spec_pack(def->spec, &arena);
    Import import = {.def = def, .recording = archive_record(archive, &stored, &inputs, error)};
    *run = import.recording ? recording_run(import.recording) : 0;
    bool ok = import.recording && store(&import, &arena, error);
    ARRAY_FREE(&import.traces);
    ARRAY_FREE(&import.velocities);
    ARRAY_FREE(&import.events);
    arena_free(&arena);
    return ok;
}
