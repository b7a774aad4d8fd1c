#include <vector>

#include <DetourCommon.h>
#include <DetourNavMeshQuery.h>

#include "mesh.h"

extern "C" {
#include "path_detour.h"
}

namespace
{

constexpr int SEARCH_NODES = UINT16_MAX;
constexpr int PATH_LIMIT = 4096; /* polygons, and corners */
constexpr Point SNAP_RANGE = {2, 2, 2};

struct End {
    dtPolyRef polygon;
    Point point;
};

} // namespace

struct DetourPaths {
    dtNavMesh mesh;
    dtNavMeshQuery query;
    dtQueryFilter filter;
    std::vector<End> ends; /* each query's start, then its goal */
    std::array<dtPolyRef, PATH_LIMIT> corridor;
    std::array<Point, PATH_LIMIT> corners;
};

DetourPaths *detour_paths_create(const Scenario *scenario, float cell, const RouteRequest *queries,
                                 size_t count)
{
    auto *paths = new DetourPaths;
    mesh_build(paths->mesh, *scenario, queries[0].radius, cell);
    require(dtStatusSucceed(paths->query.init(&paths->mesh, SEARCH_NODES)), "make a query");
    for (size_t i = 0; i < count; i++) {
        for (Vec2 point : {queries[i].from, queries[i].to}) {
            End end = {};
            paths->query.findNearestPoly(lift(point).data(), SNAP_RANGE.data(), &paths->filter,
                                         &end.polygon, end.point.data());
            paths->ends.push_back(end);
        }
    }
    return paths;
}

void detour_paths_destroy(DetourPaths *paths)
{
    delete paths;
}

int detour_paths_polygons(const DetourPaths *paths)
{
    return paths->mesh.getTile(0)->header->polyCount;
}

double detour_paths_find(DetourPaths *paths, size_t query)
{
    const End &from = paths->ends[2 * query], &to = paths->ends[2 * query + 1];
    int polygons = 0, corners = 0;
    paths->query.findPath(from.polygon, to.polygon, from.point.data(), to.point.data(),
                          &paths->filter, paths->corridor.data(), &polygons, PATH_LIMIT);
    if (!polygons || paths->corridor[polygons - 1] != to.polygon)
        return NAN;
    paths->query.findStraightPath(from.point.data(), to.point.data(), paths->corridor.data(),
                                  polygons, paths->corners[0].data(), nullptr, nullptr, &corners,
                                  PATH_LIMIT);
    double length = 0;
    for (int i = 1; i < corners; i++)
        length += dtVdist2D(paths->corners[i - 1].data(), paths->corners[i].data());
    return length;
}
