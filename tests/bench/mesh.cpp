/* Recast's usual pipeline, from a floor laid cell by cell to one tile of polygons. */
#include "mesh.h"

#include <memory>
#include <vector>

#include <DetourCommon.h>
#include <DetourNavMeshBuilder.h>
#include <Recast.h>

extern "C" {
#include "nav/ground.h"
}

namespace
{

constexpr float FINEST_CELL = .1; /* m; coarser on a map more than CELLS_ACROSS wide */
constexpr float CELLS_ACROSS = 2000;
constexpr float MESH_MARGIN = 5; /* m */
constexpr int HEIGHT_CELLS = 3;  /* the least that Recast takes */

template <typename T> using Owned = std::unique_ptr<T, void (*)(T *)>;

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

/* There is floor wherever an agent fits, so the mesh needs no erosion. */
Owned<rcHeightfield> lay_floor(rcContext &context, const Scenario &scenario, float radius,
                               float cell)
{
    Box extent = extent_of(scenario);
    Vec2 size = vec_sub(extent.max, extent.min);
    if (cell == 0)
        cell = maxf(FINEST_CELL, maxf(size.x, size.y) / CELLS_ACROSS);
    Point low = {extent.min.x, -cell, extent.min.y}, high = {extent.max.x, 1, extent.max.y};
    Owned<rcHeightfield> field(rcAllocHeightfield(), rcFreeHeightField);
    require(rcCreateHeightfield(&context, *field, int(size.x / cell), int(size.y / cell),
                                low.data(), high.data(), cell, cell),
            "make a height field");

    Error error;
    Owned<Ground> ground(
        ground_create(scenario.obstacles.items, scenario.obstacles.count, nullptr, &error),
        ground_destroy);
    if (!ground)
        bench_fail("%s", error.message);
    for (int y = 0; y < field->height; y++) {
        for (int x = 0; x < field->width; x++) {
            Vec2 centre = vec_along(extent.min, vec(float(x) + .5f, float(y) + .5f), cell);
            if (!ground_is_solid(ground.get(), centre) &&
                ground_clearance(ground.get(), centre, radius + cell) >= radius)
                rcAddSpan(&context, *field, x, y, 0, 1, RC_WALKABLE_AREA, 1);
        }
    }
    return field;
}

Owned<rcPolyMesh> trace_polygons(const Scenario &scenario, float radius, float cell)
{
    const float edge_error_cells = 1.3f;
    const int least_region_cells = 8 * 8, merged_region_cells = 20 * 20;
    rcContext context(false);
    Owned<rcCompactHeightfield> floor(rcAllocCompactHeightfield(), rcFreeCompactHeightfield);
    Owned<rcContourSet> contours(rcAllocContourSet(), rcFreeContourSet);
    Owned<rcPolyMesh> polygons(rcAllocPolyMesh(), rcFreePolyMesh);
    require(rcBuildCompactHeightfield(&context, HEIGHT_CELLS, 1,
                                      *lay_floor(context, scenario, radius, cell), *floor) &&
                rcBuildDistanceField(&context, *floor) &&
                rcBuildRegions(&context, *floor, 0, least_region_cells, merged_region_cells) &&
                rcBuildContours(&context, *floor, edge_error_cells, 0, *contours) &&
                rcBuildPolyMesh(&context, *contours, DT_VERTS_PER_POLYGON, *polygons),
            "trace the floor");
    return polygons;
}

} // namespace

void mesh_build(dtNavMesh &mesh, const Scenario &scenario, float radius, float cell)
{
    Owned<rcPolyMesh> polygons = trace_polygons(scenario, radius, cell);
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
    params.walkableRadius = radius;
    params.walkableClimb = params.ch = polygons->ch;
    params.cs = polygons->cs;
    params.buildBvTree = true;

    unsigned char *data = nullptr;
    int size = 0;
    require(dtCreateNavMeshData(&params, &data, &size) &&
                dtStatusSucceed(mesh.init(data, size, DT_TILE_FREE_DATA)),
            "build a navigation mesh");
}
