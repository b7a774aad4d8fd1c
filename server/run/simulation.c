#include "run/simulation.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/log.h"
#include "run/build.h"
#include "run/checks.h"
#include "run/command_log.h"
#include "run/results.h"
#include "run/scoring.h"

enum {
    ROWS_AT_ONCE = 512
};

/* The decimal that the user meant: 0.05, where the float is 0.0500000007. */
static double as_decimal(float value)
{
    char decimal[32];
    snprintf(decimal, sizeof decimal, "%.7g", value);
    return strtod(decimal, NULL);
}

void simulation_describe(Simulation *simulation, const WorldDef *def)
{
    simulation->steering = utf8_copy(&simulation->arena, def->steering);
    simulation->seed = def->seed;
    simulation->detail = def->detail;
    simulation->frame_seconds = as_decimal(def->frame_seconds);
}

void simulation_warn(Simulation *simulation, const char *text)
{
    ARRAY_PUSH(&simulation->warnings, utf8_copy(&simulation->arena, text));
}

static void describe(Simulation *simulation, const WorldDef *def, const Scenario *scenario)
{
    simulation->scenario = utf8_copy(&simulation->arena, scenario->name);
    for (size_t i = 0; i < scenario->warnings.count; i++)
        simulation_warn(simulation, scenario->warnings.items[i]);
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
    if (!simulation->scorer || !scoring_describe_case(simulation->scorer, scenario, error))
        return false;
    scoring_feed(simulation->scorer, simulation->world);
    return true;
}

bool simulation_open(Simulation *simulation, const WorldSpec *spec, ScenarioQuota quota, Jobs *jobs,
                     bool scored, Error *error)
{
    *simulation = (Simulation){0};
    WorldDef world_def;
    Scenario scenario;
    if (!spec_decode(spec, &simulation->arena, &world_def, error) ||
        !spec_read_scenario(spec, quota, &scenario, error))
        return false;
    world_def.scenario = spec_has_scenario(spec) ? &scenario : NULL;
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
    ARRAY_FREE(&simulation->warnings);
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
static RunAgent first_agent_row(const Simulation *simulation, AgentId id)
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
            const Event *event = &frame.events[next];
            events[count++] = event_row(event, frame.number);
            if (event->kind == EVENT_SPAWNED)
                agents[spawned++] = first_agent_row(simulation, event->agent);
        }
        recording_events(simulation->recording, events, count);
        if (spawned > 0)
            recording_agents(simulation->recording, agents, spawned);
    }
}

static void record_agents(Simulation *simulation)
{
    AgentId total = world_stats(simulation->world).agents;
    for (AgentId id = 0; id < total;) {
        RunAgent rows[ROWS_AT_ONCE];
        size_t count = 0;
        for (; count < ROWS_AT_ONCE && id < total; id++) {
            AgentReport agent = world_agent(simulation->world, id);
            rows[count++] = agent_row(id, &agent, simulation->frame, simulation->frame_seconds);
        }
        recording_agents(simulation->recording, rows, count);
    }
}

/* An event for each agent that a command gives orders. No step of the world reports these. */
static void record_orders(Simulation *simulation, const Command *command)
{
    ARRAY(RunEvent) events = {0};
    CommandPart part;
    for (size_t n = 0; command_part(command, n, &part); n++) {
        const Order *order = &part.order;
        Vec2 place = vec(NAN, NAN);
        for (uint32_t i = 0; i < order->goal_count; i++)
            goal_place(&order->goals[i], &place);
        for (size_t i = 0; i < order->agent_count; i++)
            ARRAY_PUSH(&events, (RunEvent){simulation->frame, RUN_EVENT_ORDERED, order->agents[i],
                                           0, place});
    }
    recording_events(simulation->recording, events.items, events.count);
    ARRAY_FREE(&events);
}

/* A waypoint for each agent in the proxy, which ends its stored leg and begins the next. */
static void record_unseen(Simulation *simulation)
{
    AgentId total = world_stats(simulation->world).agents;
    ARRAY(RunEvent) events = {0};
    for (AgentId id = 0; id < total; id++) {
        AgentReport agent = world_agent(simulation->world, id);
        if (!agent.steered && (agent.status == AGENT_WALKING || agent.status == AGENT_STOPPED))
            ARRAY_PUSH(&events,
                       (RunEvent){simulation->frame, RUN_EVENT_WAYPOINT, id, 0, agent.position});
    }
    recording_events(simulation->recording, events.items, events.count);
    ARRAY_FREE(&events);
}

void simulation_record_state(Simulation *simulation)
{
    record_agents(simulation);
    record_unseen(simulation);
}

bool simulation_record(Simulation *simulation, Archive *archive, const char *world_name,
                       const WorldSpec *spec, Error *error)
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
    RunInputs inputs = spec_pack(spec, &arena);
    simulation->recording = archive_record(archive, &run, &inputs, error);
    arena_free(&arena);
    if (!simulation->recording)
        return false;
    simulation->run = recording_run(simulation->recording);
    record_events(simulation);
    return true;
}

/* In a resumed run, the legs of agents in the proxy start anew where the stored frames end. */
static void restart_legs(Simulation *simulation)
{
    if (simulation->resumed_at > 0 && simulation->frame == simulation->resumed_at)
        record_unseen(simulation);
}

bool simulation_resume(Simulation *simulation, Archive *archive, RunId run, const Checkpoint *from,
                       Error *error)
{
    simulation->recording = archive_resume(archive, run, from, error);
    if (!simulation->recording)
        return false;
    simulation->run = run;
    simulation->resumed_at = recording_next_frame(simulation->recording);
    if (from->id == 0)
        record_events(simulation);
    restart_legs(simulation);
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
        record_orders(simulation, command);
    destinations_note_command(&simulation->destinations, command, *id);
    if (simulation->scorer)
        scoring_note_command(simulation->scorer, command, *id);
    return true;
}

bool simulation_apply(Simulation *simulation, const Command *command, uint32_t *id, Error *error)
{
    if (!simulation_redo(simulation, command, id ? id : &(uint32_t){0}, error))
        return false;
    if (simulation->recording)
        command_log_append(simulation->recording, simulation->frame, command);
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
        scoring_feed(simulation->scorer, simulation->world);
    record_events(simulation);
    restart_legs(simulation);
}

Frame simulation_frame(const Simulation *simulation)
{
    return simulation->world ? world_frame(simulation->world) : simulation->stored;
}

bool simulation_is_complete(const Simulation *simulation, StepMode mode, uint64_t frame_limit)
{
    return (frame_limit > 0 && simulation->frame >= frame_limit) ||
           (mode == MODE_BATCH && world_stats(simulation->world).busy == 0);
}

RunResult simulation_finish(Simulation *simulation, RunStatus status, Arena *arena)
{
    RunResult result = results_of_world(simulation->world, simulation->frame_seconds, arena);
    result.status = status;
    result.resumes = simulation->resumes;
    if (!simulation->recording)
        return result;
    record_unseen(simulation);
    record_frame(simulation);
    record_agents(simulation);
    Error error;
    if (!recording_finish(simulation->recording, &result, &error))
        note_failure(simulation, &error);
    simulation->recording = NULL;
    return result;
}
