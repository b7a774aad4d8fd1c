/* Drives DetourCrowd as its own demo does, with adaptive sampling (7 divisions, 2 rings, depth 3),
 * a range of 6 m and no separation. */
#include <vector>

#include <DetourCrowd.h>

#include "mesh.h"

extern "C" {
#include "base/clock.h"
#include "detour.h"
}

struct Detour {
    const Scenario *scenario;
    float largest_radius;
    dtNavMesh mesh;
};

namespace
{

/* Its proximity grid has four cells for each agent, behind 16-bit indices. */
constexpr size_t AGENT_LIMIT = UINT16_MAX / 4;
constexpr int CORRIDOR_POLYGONS = 255;
constexpr int SEARCH_NODES = UINT16_MAX;

constexpr float QUERY_RANGE = 6;    /* m */
constexpr float ACCELERATION = 8;   /* m/s^2 */
constexpr float ARRIVAL_RANGE = .5; /* m, as in throng */

bool is_reached(const Goal &goal, Vec2 position, float radius)
{
    if (goal.kind == GOAL_SEEK_BOX)
        return vec_distance(position, box_nearest(goal.box, position)) <= radius;
    return vec_distance(position, goal.point) <= maxf(ARRIVAL_RANGE, radius);
}

bool is_plain_walker(const AgentDef &agent)
{
    for (uint32_t i = 0; i < agent.goal_count; i++) {
        if (agent.goals[i].kind != GOAL_SEEK_POINT && agent.goals[i].kind != GOAL_SEEK_BOX)
            return false;
    }
    return agent.goal_count > 0 && agent.spawn_time == 0 && !agent.emitter &&
           !agent.params.scripted;
}

/* A crowd's indices are the scenario's, since every agent is added before any leaves. */
struct Crowd {
    const Scenario &scenario;
    dtCrowd agents;
    dtNavMeshQuery query;
    std::vector<uint32_t> goals_done;
    std::vector<Vec2> last_seen;
};

void add_agent(Crowd &crowd, const AgentDef &def)
{
    dtCrowdAgentParams params = {};
    params.radius = def.params.radius;
    params.height = 2;
    params.maxAcceleration = ACCELERATION;
    params.collisionQueryRange = QUERY_RANGE;
    params.pathOptimizationRange = 30 * def.params.radius;
    params.updateFlags = DT_CROWD_ANTICIPATE_TURNS | DT_CROWD_OBSTACLE_AVOIDANCE |
                         DT_CROWD_OPTIMIZE_VIS | DT_CROWD_OPTIMIZE_TOPO;
    int index = crowd.agents.addAgent(lift(def.position).data(), &params);
    require(index >= 0 && crowd.agents.getAgent(index)->state == DT_CROWDAGENT_STATE_WALKING,
            "place an agent on its mesh");
    crowd.last_seen.push_back(def.position);
}

void populate(Crowd &crowd, Detour &detour)
{
    const Scenario &scenario = crowd.scenario;
    require(crowd.agents.init(int(scenario.agents.count), detour.largest_radius, &detour.mesh) &&
                dtStatusSucceed(crowd.query.init(&detour.mesh, SEARCH_NODES)),
            "make a crowd");
    dtObstacleAvoidanceParams avoidance = *crowd.agents.getObstacleAvoidanceParams(0);
    avoidance.velBias = .5f;
    avoidance.adaptiveDivs = 7;
    avoidance.adaptiveRings = 2;
    avoidance.adaptiveDepth = 3;
    crowd.agents.setObstacleAvoidanceParams(0, &avoidance);
    for (size_t i = 0; i < scenario.agents.count; i++)
        add_agent(crowd, scenario.agents.items[i]);
    crowd.goals_done.resize(scenario.agents.count);
}

/* The crowd's own queue plans only a few paths a frame, and would leave thousands standing, which
 * costs less than walking. So the whole path is planned at once, as throng does. */
void send(Crowd &crowd, int index, const Goal &goal)
{
    dtCrowdAgent *agent = crowd.agents.getEditableAgent(index);
    const dtQueryFilter *filter = crowd.agents.getFilter(0);
    const Point reach = {QUERY_RANGE, QUERY_RANGE, QUERY_RANGE};
    dtPolyRef end = 0, path[CORRIDOR_POLYGONS];
    Point target;
    int length = 0;
    crowd.query.findNearestPoly(lift(goal_point(goal)).data(), reach.data(), filter, &end,
                                target.data());
    crowd.query.findPath(agent->corridor.getFirstPoly(), end, agent->npos, target.data(), filter,
                         path, &length, CORRIDOR_POLYGONS);
    require(length > 0 && path[length - 1] == end, "find a path to a goal");

    crowd.agents.requestMoveTarget(index, end, target.data());
    agent->corridor.setCorridor(target.data(), path, length);
    agent->boundary.reset();
    agent->targetState = DT_CROWDAGENT_TARGET_VALID;
    agent->params.maxSpeed = goal.speed;
}

void step(Crowd &crowd, float frame_seconds)
{
    for (int i = 0; i < crowd.agents.getAgentCount(); i++) {
        const dtCrowdAgent *agent = crowd.agents.getAgent(i);
        if (agent->active && agent->targetState == DT_CROWDAGENT_TARGET_NONE)
            send(crowd, i, crowd.scenario.agents.items[i].goals[crowd.goals_done[i]]);
    }
    crowd.agents.update(frame_seconds, nullptr);
}

/* Not timed, which favours the peer: throng's step includes its goals and metrics. */
void observe(Crowd &crowd, float frame_seconds, Outcome &outcome)
{
    for (int i = 0; i < crowd.agents.getAgentCount(); i++) {
        const dtCrowdAgent *agent = crowd.agents.getAgent(i);
        const AgentDef &def = crowd.scenario.agents.items[i];
        if (!agent->active)
            continue;
        outcome.agent_steps++;
        /* Its own velocity leaves out being pushed back by neighbours and walls. */
        Vec2 position = vec(agent->npos[0], agent->npos[2]);
        outcome.speed_sum += vec_distance(position, crowd.last_seen[i]) / frame_seconds;
        crowd.last_seen[i] = position;
        if (!is_reached(def.goals[crowd.goals_done[i]], position, def.params.radius))
            continue;
        crowd.agents.resetMoveTarget(i);
        if (++crowd.goals_done[i] == def.goal_count) {
            crowd.agents.removeAgent(i);
            outcome.arrived++;
        }
    }
}

} // namespace

Detour *detour_create(const Scenario *scenario, Error *error)
{
    size_t count = scenario->agents.count;
    if (count == 0 || count > AGENT_LIMIT) {
        error_set(error, ERROR_LIMIT, "it takes from 1 to %zu agents", AGENT_LIMIT);
        return nullptr;
    }
    float largest_radius = 0;
    for (size_t i = 0; i < count; i++) {
        largest_radius = maxf(largest_radius, scenario->agents.items[i].params.radius);
        if (!is_plain_walker(scenario->agents.items[i])) {
            error_set(error, ERROR_INVALID, "agent %zu does more than walk to fixed goals", i);
            return nullptr;
        }
    }
    auto *detour = new Detour{scenario, largest_radius, {}};
    mesh_build(detour->mesh, *scenario, largest_radius, 0);
    return detour;
}

void detour_destroy(Detour *detour)
{
    delete detour;
}

Outcome detour_run(Detour *detour, int frames, float frame_seconds)
{
    peak_memory_reset();
    Crowd crowd = {*detour->scenario, {}, {}, {}, {}};
    populate(crowd, *detour);
    Outcome outcome = {};
    for (int frame = 0; frame < frames && outcome.arrived < crowd.goals_done.size(); frame++) {
        double cpu = cpu_seconds(), wall = clock_seconds();
        step(crowd, frame_seconds);
        outcome.wall_seconds += clock_seconds() - wall;
        outcome.cpu_seconds += cpu_seconds() - cpu;
        observe(crowd, frame_seconds, outcome);
    }
    outcome.peak_bytes = peak_memory_bytes();
    return outcome;
}
