#include "run/results.h"

#include <string.h>

/* SteerBench's default weight; time and energy have 1. */
#define SCORE_PER_COLLISION 50.0

const char *const RESULT_NAMES[RESULT_METRIC_COUNT] = {
    "collisions",      "time",         "energy",      "score",       "effort",
    "velocity_change", "goals_missed", "agent_steps", "guard_trims", "step_seconds",
    "had_proxy_time",
};

RunResult results_create(const double values[RESULT_METRIC_COUNT], Arena *arena)
{
    RunMetric *metrics = ARENA_NEW(arena, RunMetric, RESULT_METRIC_COUNT);
    for (ResultMetric i = 0; i < RESULT_METRIC_COUNT; i++)
        metrics[i] = (RunMetric){RESULT_NAMES[i], values[i]};
    return (RunResult){RUN_FINISHED, .metrics = metrics, .metric_count = RESULT_METRIC_COUNT};
}

double results_metric(const RunResult *result, ResultMetric metric)
{
    for (size_t i = 0; i < result->metric_count; i++)
        if (strcmp(result->metrics[i].name, RESULT_NAMES[metric]) == 0)
            return result->metrics[i].value;
    return 0;
}

static uint64_t frames_lived(const AgentReport *report, uint64_t now)
{
    if (report->status == AGENT_PENDING)
        return 0;
    if (report->arrival_frame != FRAME_NEVER)
        return report->arrival_frame - report->spawn_frame;
    return report->status == AGENT_GONE ? report->tally.frames : now - report->spawn_frame;
}

RunAgent agent_row(AgentId id, const AgentReport *agent, uint64_t frame, double frame_seconds)
{
    uint64_t spawn_frame = agent->spawn_frame == FRAME_NEVER ? 0 : agent->spawn_frame;
    return (RunAgent){
        .id = id,
        .radius = agent->params.radius,
        .spawn_frame = agent->status == AGENT_PENDING ? ARCHIVE_NEVER : spawn_frame,
        .arrival_frame = agent->arrival_frame == FRAME_NEVER ? ARCHIVE_NEVER : agent->arrival_frame,
        .goals_missed = agent->goals_missed,
        .collisions = agent->collisions.count,
        .time = (double)frames_lived(agent, frame) * frame_seconds,
        .energy = agent->tally.energy,
        .effort = tally_effort(&agent->tally, (float)frame_seconds),
    };
}

RunResult results_of_world(const World *world, double frame_seconds, Arena *arena)
{
    WorldStats stats = world_stats(world);
    uint64_t frame = world_frame(world).number;
    uint32_t arrived = 0;
    double values[RESULT_METRIC_COUNT] = {
        [RESULT_AGENT_STEPS] = (double)stats.agent_steps,
        [RESULT_GUARD_TRIMS] = (double)stats.guard_trims,
        [RESULT_STEP_SECONDS] = stats.step_seconds,
        [RESULT_HAD_PROXY_TIME] = stats.had_proxy_time,
    };
    for (AgentId id = 0; id < stats.agents; id++) {
        AgentReport agent = world_agent(world, id);
        RunAgent row = agent_row(id, &agent, frame, frame_seconds);
        arrived += row.arrival_frame != ARCHIVE_NEVER;
        values[RESULT_GOALS_MISSED] += row.goals_missed;
        values[RESULT_COLLISIONS] += row.collisions;
        values[RESULT_TIME] += row.time;
        values[RESULT_ENERGY] += row.energy;
        values[RESULT_EFFORT] += row.effort;
        values[RESULT_VELOCITY_CHANGE] += agent.tally.velocity_change;
    }
    for (ResultMetric i = 0; stats.agents > 0 && i <= RESULT_VELOCITY_CHANGE; i++)
        values[i] /= stats.agents;
    values[RESULT_SCORE] = SCORE_PER_COLLISION * values[RESULT_COLLISIONS] + values[RESULT_TIME] +
                           values[RESULT_ENERGY];

    RunResult result = results_create(values, arena);
    result.frames = frame;
    result.agents = stats.agents;
    result.arrived = arrived;
    result.checksum = world_checksum(world);
    return result;
}

RunEvent event_row(const Event *event, uint64_t frame)
{
    static const RunEventKind kinds[] = {
        [EVENT_SPAWNED] = RUN_EVENT_SPAWNED,
        [EVENT_GOAL_REACHED] = RUN_EVENT_GOAL_REACHED,
        [EVENT_UNREACHABLE] = RUN_EVENT_UNREACHABLE,
        [EVENT_ARRIVED] = RUN_EVENT_ARRIVED,
        [EVENT_LEFT] = RUN_EVENT_LEFT,
        [EVENT_COLLISION] = RUN_EVENT_COLLISION,
        [EVENT_DEMOTED] = RUN_EVENT_DEMOTED,
        [EVENT_WAYPOINT] = RUN_EVENT_WAYPOINT,
        [EVENT_PROMOTED] = RUN_EVENT_PROMOTED,
    };
    RunEvent row = {frame, kinds[event->kind], event->agent, 0, event->position};
    if (event->kind == EVENT_COLLISION) {
        row.other = event->other & ~CONTACT_OBSTACLE;
        row.kind = event->other & CONTACT_OBSTACLE ? RUN_EVENT_WALL_COLLISION : row.kind;
    }
    return row;
}
