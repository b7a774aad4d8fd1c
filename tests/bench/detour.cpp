/* Drives DetourCrowd as its own demo does, with adaptive sampling (7 divisions, 2 rings, depth 3),
 * a range of 6 m and no separation. Its ground plane is x, z. */
#include <math.h>
#include <stdlib.h>

#include <array>
#include <memory>
#include <vector>

#include <DetourCommon.h>
#include <DetourCrowd.h>
#include <DetourNavMeshBuilder.h>
#include <Recast.h>

extern "C" {
#include "base/clock.h"
#include "detour.h"
#include "measure.h"
#include "space/obstacles.h"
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

constexpr float FINEST_CELL = .1; /* m; coarser on a map more than CELLS_ACROSS wide */
constexpr float CELLS_ACROSS = 2000;
constexpr float MESH_MARGIN = 5; /* m */
constexpr int HEIGHT_CELLS = 3;  /* the least that Recast takes */

using Point = std::array<float, 3>;
template <typename T> using Owned = std::unique_ptr<T, void (*)(T *)>;

Point lift(Vec2 point)
{
    return {point.x, 0, point.y};
}

void require(bool done, const char *what)
{
    if (!done)
        bench_fail("DetourCrowd could not %s", what);
}

Vec2 goal_point(const Goal &goal)
{
    return goal.kind == GOAL_SEEK_BOX ? vec_lerp(goal.box.min, goal.box.max, .5f) : goal.point;
}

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
    return agent.goal_count > 0 && agent.spawn_time == 0 && !agent.emitter && !agent.scripted;
}

Box extent_of(const Scenario &scenario)
{
    Box extent = {scenario.agents.items[0].position, scenario.agents.items[0].position};
    for (size_t i = 0; i < scenario.agents.count; i++) {
        const AgentDef &agent = scenario.agents.items[i];
        extent = box_include(extent, agent.position);
        for (uint32_t goal = 0; goal < agent.goal_count; goal++)
            extent = box_include(extent, goal_point(agent.goals[goal]));
    }
    for (size_t i = 0; i < scenario.obstacles.count; i++) {
        Box bounds = shape_bounds(&scenario.obstacles.items[i]);
        extent = box_include(box_include(extent, bounds.min), bounds.max);
    }
    return box_grow(extent, MESH_MARGIN);
}

/* There is floor wherever the largest agent fits, so the mesh needs no erosion. */
Owned<rcHeightfield> lay_floor(rcContext &context, const Detour &detour)
{
    const Scenario &scenario = *detour.scenario;
    Box extent = extent_of(scenario);
    Vec2 size = vec_sub(extent.max, extent.min);
    float cell = maxf(FINEST_CELL, maxf(size.x, size.y) / CELLS_ACROSS);
    Point low = {extent.min.x, -cell, extent.min.y}, high = {extent.max.x, 1, extent.max.y};
    Owned<rcHeightfield> field(rcAllocHeightfield(), rcFreeHeightField);
    require(rcCreateHeightfield(&context, *field, int(size.x / cell), int(size.y / cell),
                                low.data(), high.data(), cell, cell),
            "make a height field");

    Error error;
    Owned<Obstacles> walls(
        obstacles_create(scenario.obstacles.items, scenario.obstacles.count, &error),
        obstacles_destroy);
    if (!walls)
        bench_fail("%s", error.message);
    float radius = detour.largest_radius;
    for (int y = 0; y < field->height; y++) {
        for (int x = 0; x < field->width; x++) {
            Vec2 centre = vec_along(extent.min, vec(float(x) + .5f, float(y) + .5f), cell);
            if (!obstacles_contain(walls.get(), centre) &&
                obstacles_clearance(walls.get(), centre, 2 * radius) >= radius)
                rcAddSpan(&context, *field, x, y, 0, 1, RC_WALKABLE_AREA, 1);
        }
    }
    return field;
}

Owned<rcPolyMesh> trace_polygons(const Detour &detour)
{
    const float edge_error_cells = 1.3f;
    const int least_region_cells = 8 * 8, merged_region_cells = 20 * 20;
    rcContext context(false);
    Owned<rcCompactHeightfield> floor(rcAllocCompactHeightfield(), rcFreeCompactHeightfield);
    Owned<rcContourSet> contours(rcAllocContourSet(), rcFreeContourSet);
    Owned<rcPolyMesh> polygons(rcAllocPolyMesh(), rcFreePolyMesh);
    require(
        rcBuildCompactHeightfield(&context, HEIGHT_CELLS, 1, *lay_floor(context, detour), *floor) &&
            rcBuildDistanceField(&context, *floor) &&
            rcBuildRegions(&context, *floor, 0, least_region_cells, merged_region_cells) &&
            rcBuildContours(&context, *floor, edge_error_cells, 0, *contours) &&
            rcBuildPolyMesh(&context, *contours, DT_VERTS_PER_POLYGON, *polygons),
        "trace the floor");
    return polygons;
}

void build_mesh(Detour &detour)
{
    Owned<rcPolyMesh> polygons = trace_polygons(detour);
    std::vector<unsigned short> walkable(size_t(polygons->npolys), 1);
    dtNavMeshCreateParams params = {};
    params.verts = polygons->verts;
    params.vertCount = polygons->nverts;
    params.polys = polygons->polys;
    params.polyAreas = polygons->areas;
    params.polyFlags = walkable.data();
    params.polyCount = polygons->npolys;
    params.nvp = polygons->nvp;
    dtVcopy(params.bmin, polygons->bmin);
    dtVcopy(params.bmax, polygons->bmax);
    params.walkableHeight = HEIGHT_CELLS * polygons->ch;
    params.walkableRadius = detour.largest_radius;
    params.walkableClimb = params.ch = polygons->ch;
    params.cs = polygons->cs;
    params.buildBvTree = true;

    unsigned char *data = nullptr;
    int size = 0;
    require(dtCreateNavMeshData(&params, &data, &size) &&
                dtStatusSucceed(detour.mesh.init(data, size, DT_TILE_FREE_DATA)),
            "build a navigation mesh");
}

/* A crowd's indices are the scenario's, since every agent is added before any leaves. */
struct Crowd {
    const Scenario &scenario;
    dtCrowd agents;
    dtNavMeshQuery query;
    std::vector<uint32_t> goals_done;
};

void add_agent(Crowd &crowd, const AgentDef &def)
{
    dtCrowdAgentParams params = {};
    params.radius = def.radius;
    params.height = 2;
    params.maxAcceleration = ACCELERATION;
    params.collisionQueryRange = QUERY_RANGE;
    params.pathOptimizationRange = 30 * def.radius;
    params.updateFlags = DT_CROWD_ANTICIPATE_TURNS | DT_CROWD_OBSTACLE_AVOIDANCE |
                         DT_CROWD_OPTIMIZE_VIS | DT_CROWD_OPTIMIZE_TOPO;
    int index = crowd.agents.addAgent(lift(def.position).data(), &params);
    require(index >= 0 && crowd.agents.getAgent(index)->state == DT_CROWDAGENT_STATE_WALKING,
            "place an agent on its mesh");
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
void observe(Crowd &crowd, Outcome &outcome)
{
    for (int i = 0; i < crowd.agents.getAgentCount(); i++) {
        const dtCrowdAgent *agent = crowd.agents.getAgent(i);
        const AgentDef &def = crowd.scenario.agents.items[i];
        if (!agent->active)
            continue;
        outcome.agent_steps++;
        outcome.speed_sum += dtVlen(agent->vel);
        if (!is_reached(def.goals[crowd.goals_done[i]], vec(agent->npos[0], agent->npos[2]),
                        def.radius))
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
        largest_radius = maxf(largest_radius, scenario->agents.items[i].radius);
        if (!is_plain_walker(scenario->agents.items[i])) {
            error_set(error, ERROR_INVALID, "agent %zu does more than walk to fixed goals", i);
            return nullptr;
        }
    }
    auto *detour = new Detour{scenario, largest_radius, {}};
    build_mesh(*detour);
    return detour;
}

void detour_destroy(Detour *detour)
{
    delete detour;
}

Outcome detour_run(Detour *detour, int frames, float frame_seconds)
{
    peak_memory_reset();
    Crowd crowd = {*detour->scenario, {}, {}, {}};
    populate(crowd, *detour);
    Outcome outcome = {};
    for (int frame = 0; frame < frames && outcome.arrived < crowd.goals_done.size(); frame++) {
        double cpu = cpu_seconds(), wall = clock_seconds();
        step(crowd, frame_seconds);
        outcome.wall_seconds += clock_seconds() - wall;
        outcome.cpu_seconds += cpu_seconds() - cpu;
        observe(crowd, outcome);
    }
    outcome.peak_bytes = peak_memory_bytes();
    return outcome;
}
