/* From a world's state to the protocol's messages. */
#include "run/report.h"

#include "run/agent_codec.h"

#include <stdio.h>
#include <string.h>

/* SteerBench's default weight; time and energy have 1. */
#define SCORE_PER_COLLISION 50.0

double report_frame_seconds(float frame_seconds)
{
    char decimal[32];
    snprintf(decimal, sizeof decimal, "%.7g", frame_seconds);
    return strtod(decimal, NULL);
}

static uint64_t frames_lived(const AgentReport *report, uint64_t now)
{
    if (report->status == AGENT_PENDING)
        return 0;
    if (report->arrival_frame != FRAME_NEVER)
        return report->arrival_frame - report->spawn_frame;
    return report->status == AGENT_GONE ? report->tally.frames : now - report->spawn_frame;
}

void report_agent(const World *world, AgentId id, double frame_seconds, PbAgent *agent)
{
    static const Throng__V1__AgentStatus statuses[] = {
        [AGENT_PENDING] = PB(AGENT_STATUS, PENDING),
        [AGENT_WALKING] = PB(AGENT_STATUS, WALKING),
        [AGENT_STOPPED] = PB(AGENT_STATUS, STOPPED),
        [AGENT_GONE] = PB(AGENT_STATUS, GONE),
    };
    AgentReport report = world_agent(world, id);
    *agent = (PbAgent)THRONG__V1__AGENT__INIT;
    agent->id = id;
    agent->status = statuses[report.status];
    agent->steered = report.steered;
    agent->x = report.position.x;
    agent->y = report.position.y;
    agent->velocity_x = report.velocity.x;
    agent->velocity_y = report.velocity.y;
    agent_encode_reported(report.params, agent);
    agent->goals_left = report.goals_left;
    agent->goals_missed = report.goals_missed;
    agent->spawn_frame = report.spawn_frame == FRAME_NEVER ? 0 : report.spawn_frame;
    agent->arrived = report.arrival_frame != FRAME_NEVER;
    agent->arrival_frame = agent->arrived ? report.arrival_frame : 0;
    agent->collisions = report.collisions.count;
    agent->time = (double)frames_lived(&report, world_frame(world).number) * frame_seconds;
    agent->energy = report.tally.energy;
    agent->effort = tally_effort(&report.tally, (float)frame_seconds);
    agent->velocity_change = report.tally.velocity_change;
}

PbResults *report_results(const World *world, double frame_seconds, Arena *arena)
{
    WorldStats stats = world_stats(world);
    PbResults *results = PB_NEW(arena, results);
    for (AgentId id = 0; id < stats.agents; id++) {
        PbAgent agent;
        report_agent(world, id, frame_seconds, &agent);
        results->arrived += agent.arrived;
        results->goals_missed += agent.goals_missed;
        results->collisions += agent.collisions;
        results->time += agent.time;
        results->energy += agent.energy;
        results->effort += agent.effort;
        results->velocity_change += agent.velocity_change;
    }
    double count = stats.agents > 0 ? stats.agents : 1;
    results->collisions /= count;
    results->time /= count;
    results->energy /= count;
    results->effort /= count;
    results->velocity_change /= count;
    results->score = SCORE_PER_COLLISION * results->collisions + results->time + results->energy;

    results->frames = world_frame(world).number;
    results->agents = stats.agents;
    results->agent_steps = stats.agent_steps;
    results->guard_trims = stats.guard_trims;
    results->step_seconds = stats.step_seconds;
    results->had_proxy_time = stats.had_proxy_time;
    results->checksum = world_checksum(world);
    return results;
}

double report_arrival_time(uint64_t arrival_frame, double frame_seconds)
{
    return arrival_frame == FRAME_NEVER ? NAN : (double)arrival_frame * frame_seconds;
}

PbEvent report_event(const Event *event, uint64_t frame)
{
    static const Throng__V1__EventKind kinds[] = {
        [EVENT_SPAWNED] = PB(EVENT_KIND, SPAWNED),
        [EVENT_GOAL_REACHED] = PB(EVENT_KIND, GOAL_REACHED),
        [EVENT_UNREACHABLE] = PB(EVENT_KIND, UNREACHABLE),
        [EVENT_ARRIVED] = PB(EVENT_KIND, ARRIVED),
        [EVENT_LEFT] = PB(EVENT_KIND, LEFT),
        [EVENT_COLLISION] = PB(EVENT_KIND, COLLISION),
        [EVENT_DEMOTED] = PB(EVENT_KIND, DEMOTED),
        [EVENT_WAYPOINT] = PB(EVENT_KIND, WAYPOINT),
        [EVENT_PROMOTED] = PB(EVENT_KIND, PROMOTED),
    };
    PbEvent message = THRONG__V1__EVENT__INIT;
    message.kind = kinds[event->kind];
    message.frame = frame;
    message.agent = event->agent;
    message.x = event->position.x;
    message.y = event->position.y;
    if (event->kind == EVENT_COLLISION) {
        message.other = event->other & ~CONTACT_OBSTACLE;
        message.with_obstacle = (event->other & CONTACT_OBSTACLE) != 0;
    }
    return message;
}

static void *copy(Arena *arena, const void *items, size_t count, size_t size)
{
    return count > 0 ? memcpy(arena_new(arena, count, size), items, count * size) : NULL;
}

PbObstacle *report_obstacle(ObstacleId id, const Shape *shape, Arena *arena)
{
    PbShape *message = PB_NEW(arena, shape);
    message->n_vertices = 2 * (size_t)shape->vertex_count;
    message->vertices = copy(arena, shape->vertices, shape->vertex_count, sizeof(Vec2));
    message->n_ring_ends = shape->ring_ends ? shape->ring_count : 0;
    message->ring_ends = copy(arena, shape->ring_ends, message->n_ring_ends, sizeof(uint32_t));
    if (shape->vertex_count == 0) {
        message->centre = point_encode(shape->centre, arena);
        message->radius = shape->radius;
    }
    PbObstacle *obstacle = PB_NEW(arena, obstacle);
    obstacle->id = id;
    obstacle->shape = message;
    return obstacle;
}
