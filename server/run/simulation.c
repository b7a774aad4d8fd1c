/* A world that is driven by messages and writes its run to the archive. */
#include "run/simulation.h"

#include <inttypes.h>

#include "base/log.h"
#include "run/build.h"
#include "run/chronicle.h"
#include "run/command_codec.h"
#include "run/judge.h"
#include "run/report.h"
#include "run/stored.h"
#include "run/translate.h"

enum {
    ROWS_AT_ONCE = 512
};

void simulation_describe(Simulation *simulation, const WorldDef *def)
{
    simulation->steering = message_text(&simulation->arena, def->steering);
    simulation->seed = def->seed;
    simulation->detail = def->detail;
    simulation->frame_seconds = report_frame_seconds(def->frame_seconds);
}

static void describe(Simulation *simulation, const WorldDef *def, const Scenario *scenario)
{
    Arena *arena = &simulation->arena;
    simulation->scenario = message_text(arena, scenario->name);
    simulation->warning_count = scenario->warnings.count;
    simulation->warnings = PB_LIST(arena, scenario->warnings.count);
    for (size_t i = 0; i < scenario->warnings.count; i++)
        simulation->warnings[i] = message_text(arena, scenario->warnings.items[i]);
    destinations_note_scenario(&simulation->destinations, scenario);
    simulation->bounds = scenario->bounds;
    simulation_describe(simulation, def);
}

static bool start_scoring(Simulation *simulation, const Scenario *scenario, Error *error)
{
    ScorerDef def = scorer_def_default();
    def.frame_seconds = (float)simulation->frame_seconds;
    def.obstacles = world_obstacles(simulation->world);
    simulation->scorer = scorer_create(&def, error);
    if (!simulation->scorer || !judge_describe_case(simulation->scorer, scenario, error))
        return false;
    judge_frame(simulation->scorer, simulation->world);
    return true;
}

bool simulation_open(Simulation *simulation, const PbWorldDef *def, ScenarioQuota quota, Jobs *jobs,
                     bool scored, Error *error)
{
    *simulation = (Simulation){0};
    WorldDef world_def;
    Scenario scenario;
    if (!translate_world_def(def, &simulation->arena, &world_def, error) ||
        !translate_scenario(def->scenario, def->seed, quota, &scenario, error))
        return false;
    world_def.scenario = def->scenario ? &scenario : NULL;
    world_def.jobs = jobs;
    simulation->world = world_create(&world_def, error);
    describe(simulation, &world_def, &scenario);
    bool ok = simulation->world && (!scored || start_scoring(simulation, &scenario, error));
    scenario_free(&scenario);
    return ok;
}

void simulation_close(Simulation *simulation)
{
    if (simulation->scorer)
        scorer_destroy(simulation->scorer);
    world_destroy(simulation->world);
    ARRAY_FREE(&simulation->destinations);
    owners_free(&simulation->spare_owners);
    arena_free(&simulation->arena);
    *simulation = (Simulation){0};
}

static void note_failure(Simulation *simulation, const Error *error)
{
    if (simulation->failure.code != ERROR_NONE)
        return;
    simulation->failure = *error;
    error_prefix(&simulation->failure, "run %" PRId64 " is not fully archived", simulation->run);
    log_write(LOG_ERROR, "%s", simulation->failure.message);
}

/* A frame is recorded as late as can be, so that it holds the agents that commands have spawned or
 * promoted, as a keyframe would. The archive ignores all but the first call for a frame. */
static void record_frame(Simulation *simulation)
{
    if (!simulation->recording)
        return;
    Frame frame = world_frame(simulation->world);
    RunFrame row = {frame.number, frame.count, frame.id, frame.position, frame.velocity};
    Error error;
    if (!recording_frame(simulation->recording, &row, &error))
        note_failure(simulation, &error);
}

/* A row from the start, so that a run that is still going, or was cut off, has its agents. */
static RunAgent newcomer(const Simulation *simulation, AgentId id)
{
    AgentReport report = world_agent(simulation->world, id);
    return (RunAgent){
        .id = id,
        .radius = report.params.radius,
        .spawn_frame = report.spawn_frame,
        .arrival_frame = ARCHIVE_NEVER,
        .time = NAN,
        .energy = NAN,
        .effort = NAN,
    };
}

static void record_events(Simulation *simulation)
{
    if (!simulation->recording)
        return;
    Frame frame = world_frame(simulation->world);
    for (size_t next = 0; next < frame.event_count;) {
        RunEvent events[ROWS_AT_ONCE];
        RunAgent agents[ROWS_AT_ONCE];
        size_t count = 0, spawned = 0;
        for (; count < ROWS_AT_ONCE && next < frame.event_count; next++) {
            PbEvent event = report_event(&frame.events[next], frame.number);
            events[count++] = stored_event(&event);
            if (frame.events[next].kind == EVENT_SPAWNED)
                agents[spawned++] = newcomer(simulation, event.agent);
        }
        recording_events(simulation->recording, events, count);
        if (spawned > 0)
            recording_agents(simulation->recording, agents, spawned);
    }
}

void simulation_record_agents(Simulation *simulation)
{
    AgentId total = world_stats(simulation->world).agents;
    for (AgentId id = 0; id < total;) {
        RunAgent rows[ROWS_AT_ONCE];
        size_t count = 0;
        for (; count < ROWS_AT_ONCE && id < total; id++) {
            PbAgent agent;
            report_agent(simulation->world, id, simulation->frame_seconds, &agent);
            rows[count++] = stored_agent(&agent);
        }
        recording_agents(simulation->recording, rows, count);
    }
}

bool simulation_record(Simulation *simulation, Archive *archive, const char *world_name,
                       const PbWorldDef *def, Error *error)
{
    RunDef run = {
        .world = world_name,
        .scenario = simulation->scenario,
        .steering = simulation->steering,
        .detail = simulation->detail == DETAIL_PROXY ? RUN_DETAIL_PROXY : "full",
        .build = BUILD_NAME,
        .seed = simulation->seed,
        .frame_seconds = simulation->frame_seconds,
    };
    Arena arena = {0};
    RunInputs inputs = stored_inputs(def, &arena);
    simulation->recording = archive_record(archive, &run, &inputs, error);
    arena_free(&arena);
    if (!simulation->recording)
        return false;
    simulation->run = recording_run(simulation->recording);
    record_events(simulation);
    return true;
}

/* The legs of those in the proxy start anew where the stored frames end. */
static void mend_seam(Simulation *simulation)
{
    if (simulation->seam > 0 && simulation->frame == simulation->seam)
        chronicle_unseen(simulation->recording, simulation->world);
}

bool simulation_resume(Simulation *simulation, Archive *archive, RunId run, const Checkpoint *from,
                       Error *error)
{
    simulation->recording = archive_resume(archive, run, from, error);
    if (!simulation->recording)
        return false;
    simulation->run = run;
    simulation->seam = recording_next_frame(simulation->recording);
    if (from->id == 0)
        record_events(simulation);
    mend_seam(simulation);
    return true;
}

bool simulation_redo(Simulation *simulation, const Command *command, uint32_t *id, Error *error)
{
    CommandLog log = COMMAND_TYPES[command->kind].log;
    if (log == LOG_FRAME_AND_COMMAND)
        record_frame(simulation);
    if (!world_apply(simulation->world, command, id, error))
        return false;
    if (log == LOG_COMMAND_AND_EVENTS && simulation->recording)
        chronicle_orders(simulation->recording, command, simulation->frame);
    destinations_note_command(&simulation->destinations, command, *id);
    if (simulation->scorer)
        judge_command(simulation->scorer, command, *id);
    return true;
}

bool simulation_apply(Simulation *simulation, const Command *command, uint32_t *id, Error *error)
{
    if (!simulation_redo(simulation, command, id ? id : &(uint32_t){0}, error))
        return false;
    Arena arena = {0};
    if (simulation->recording)
        recording_command(simulation->recording,
                          (RunCommand){simulation->frame, command_pack(command, &arena)});
    arena_free(&arena);
    return true;
}

Owners *simulation_owners(Simulation *simulation)
{
    return simulation->world ? world_owners(simulation->world) : &simulation->spare_owners;
}

void simulation_step(Simulation *simulation)
{
    record_frame(simulation);
    world_step(simulation->world);
    simulation->frame++;
    if (simulation->scorer)
        judge_frame(simulation->scorer, simulation->world);
    record_events(simulation);
    mend_seam(simulation);
}

Frame simulation_frame(const Simulation *simulation)
{
    return simulation->world ? world_frame(simulation->world) : simulation->stored;
}

PbProgress simulation_progress(const Simulation *simulation)
{
    WorldStats stats = world_stats(simulation->world);
    PbProgress progress = THRONG__V1__PROGRESS__INIT;
    progress.frame = simulation->frame;
    progress.agents = stats.agents;
    progress.busy = stats.busy;
    return progress;
}

PbScore *simulation_score(const Simulation *simulation, bool per_agent, Arena *arena, Error *error)
{
    PbScore *score =
        judge_report(simulation->scorer, simulation->scenario, per_agent, arena, error);
    if (score)
        score->had_proxy_time = world_stats(simulation->world).had_proxy_time;
    return score;
}

PbResults *simulation_finish(Simulation *simulation, RunStatus status, Arena *arena)
{
    PbResults *results = report_results(simulation->world, simulation->frame_seconds, arena);
    if (!simulation->recording)
        return results;
    chronicle_unseen(simulation->recording, simulation->world);
    record_frame(simulation);
    simulation_record_agents(simulation);
    RunResult result = stored_result(results, status, arena);
    result.resumes = simulation->resumes;
    Error error;
    if (!recording_finish(simulation->recording, &result, &error))
        note_failure(simulation, &error);
    simulation->recording = NULL;
    return results;
}
