/* The ground as obstacles on a plane, with a planner over them.
 *
 * Walls, necks and the planner's graphs are mended change by change, so their last bits depend on
 * the order of the changes. The ground therefore logs its changes, and is saved as that log. */
#include "nav/ground.h"

#include "space/cells.h"

typedef enum LoggedChange {
    LOGGED_END, /* of a saved log */
    LOGGED_PREPARE,
    LOGGED_ADD,
    LOGGED_REMOVE,
    LOGGED_BLOCKADES,
} LoggedChange;

typedef ARRAY(Blockade) BlockadeList;

struct Ground {
    Obstacles *obstacles;
    Nav *nav;
    Jobs *jobs;
    BlockadeList blockades;
    Serializer log;
    bool blockades_unlogged; /* they are logged only before something is built around them */

    /* For ground_path. Preparing `nav` for its radii could change the agents' routes. */
    Nav *spare_nav;
    NavScratch *scratch;
};

Ground *ground_create(const Shape *shapes, size_t count, Jobs *jobs, Error *error)
{
    Obstacles *obstacles = obstacles_create(shapes, count, error);
    if (!obstacles)
        return NULL;
    Ground *ground = NEW(Ground, 1);
    *ground = (Ground){.obstacles = obstacles,
                       .nav = nav_create(obstacles, jobs),
                       .jobs = jobs,
                       .scratch = nav_scratch_create()};
    shapes_write(&ground->log, shapes, count);
    return ground;
}

void ground_destroy(Ground *ground)
{
    if (!ground)
        return;
    nav_scratch_destroy(ground->scratch);
    nav_destroy(ground->spare_nav);
    nav_destroy(ground->nav);
    obstacles_destroy(ground->obstacles);
    ARRAY_FREE(&ground->blockades);
    free(ground->log.bytes);
    free(ground);
}

const Obstacles *ground_obstacles(const Ground *ground)
{
    return ground->obstacles;
}

bool ground_is_solid(const Ground *ground, Vec2 point)
{
    return obstacles_contain(ground->obstacles, point);
}

float ground_clearance(const Ground *ground, Vec2 point, float limit)
{
    return obstacles_clearance(ground->obstacles, point, limit);
}

float ground_ray(const Ground *ground, Vec2 from, Vec2 direction, float limit)
{
    return obstacles_ray(ground->obstacles, from, direction, limit);
}

int ground_walls_near(const Ground *ground, Vec2 point, float reach, Wall *walls, int capacity)
{
    return obstacles_walls_near(ground->obstacles, point, reach, walls, capacity);
}

bool ground_sweep_clear(const Ground *ground, Vec2 from, Vec2 to, float radius)
{
    return obstacles_sweep_clear(ground->obstacles, from, to, radius);
}

bool ground_blockaded(const Ground *ground, Vec2 from, Vec2 to, float radius)
{
    return nav_blockaded(ground->nav, from, to, radius);
}

uint32_t ground_neck_limit(const Ground *ground)
{
    return obstacles_neck_limit(ground->obstacles);
}

const Neck *ground_neck(const Ground *ground, uint32_t index)
{
    return obstacles_neck(ground->obstacles, index);
}

int ground_necks_crossed(const Ground *ground, Vec2 from, Vec2 to, float width,
                         NeckCrossing *crossings, int capacity)
{
    return obstacles_necks_crossed(ground->obstacles, from, to, width, crossings, capacity);
}

bool ground_is_wide(const Ground *ground, Vec2 point, Vec2 along, float width)
{
    Vec2 left = vec_left(along);
    return ground_ray(ground, point, left, width) +
               ground_ray(ground, point, vec_scale(left, -1), width) >=
           width;
}

bool ground_has_passing_place(const Ground *ground, Vec2 from, Vec2 to, float width)
{
    if (vec_distance(from, to) < width)
        return false;
    Vec2 along = vec_unit_or(vec_sub(to, from), vec(1, 0));
    int wide = 0;
    for (int quarter = 1; quarter < 4; quarter++) {
        Vec2 point = vec_lerp(from, to, (float)quarter / 4);
        wide += !ground_is_solid(ground, point) && ground_is_wide(ground, point, along, width);
    }
    return wide >= 2;
}

static void log_blockades(Ground *ground)
{
    if (!ground->blockades_unlogged)
        return;
    serialize_u8(&ground->log, &(uint8_t){LOGGED_BLOCKADES});
    SERIALIZE_ARRAY(&ground->log, &ground->blockades);
    ground->blockades_unlogged = false;
}

/* The caller adds the change's details. */
static Serializer *log_change(Ground *ground, LoggedChange change)
{
    log_blockades(ground);
    serialize_u8(&ground->log, &(uint8_t){change});
    return &ground->log;
}

bool ground_prepare(Ground *ground, const float *radii, size_t count, size_t *refused, Error *error)
{
    Ground before = *ground;
    size_t first_class = nav_chart_count(ground->nav);
    for (size_t i = 0; i < count; i++) {
        size_t classes = nav_chart_count(ground->nav);
        if (!nav_prepare(ground->nav, radii[i], error)) {
            nav_keep_charts(ground->nav, first_class);
            ground->log.size = before.log.size;
            ground->blockades_unlogged = before.blockades_unlogged;
            *refused = i;
            return false;
        }
        if (nav_chart_count(ground->nav) > classes)
            serialize_f32(log_change(ground, LOGGED_PREPARE), &(float){radii[i]});
    }
    return true;
}

void ground_route(const Ground *ground, NavScratch *scratch, const RouteRequest *request,
                  Route *route)
{
    nav_route(ground->nav, scratch, request, route);
}

bool ground_path(Ground *ground, const RouteRequest *request, Path *path, Error *error)
{
    bool found = nav_path(ground->nav, ground->scratch, request, path, error);
    if (found || error->code != ERROR_STATE)
        return found;
    if (!ground->spare_nav) {
        ground->spare_nav = nav_create(ground->obstacles, ground->jobs);
        nav_set_blockades(ground->spare_nav, ground->blockades.items, ground->blockades.count);
    }
    return nav_prepare(ground->spare_nav, request->radius, error) &&
           nav_path(ground->spare_nav, ground->scratch, request, path, error);
}

static void drop_spare_nav(Ground *ground)
{
    nav_destroy(ground->spare_nav);
    ground->spare_nav = NULL;
}

bool ground_add_obstacle(Ground *ground, const Shape *shape, ObstacleId *id, Error *error)
{
    if (!obstacles_add(ground->obstacles, shape, id, error))
        return false;
    drop_spare_nav(ground);
    nav_obstacle_changed(ground->nav, *id, shape_bounds(shape));
    shapes_write(log_change(ground, LOGGED_ADD), shape, 1);
    return true;
}

bool ground_remove_obstacle(Ground *ground, ObstacleId id, Error *error)
{
    const Shape *shape = obstacles_shape(ground->obstacles, id);
    Box bounds = shape ? shape_bounds(shape) : BOX_NOWHERE;
    if (!obstacles_remove(ground->obstacles, id, error))
        return false;
    drop_spare_nav(ground);
    nav_obstacle_changed(ground->nav, id, bounds);
    serialize_u32(log_change(ground, LOGGED_REMOVE), &id);
    return true;
}

void ground_set_blockades(Ground *ground, const Blockade *blockades, size_t count)
{
    ground->blockades.count = 0;
    for (size_t i = 0; i < count; i++)
        ARRAY_PUSH(&ground->blockades, blockades[i]);
    drop_spare_nav(ground);
    uint64_t builds = nav_build_count(ground->nav);
    nav_set_blockades(ground->nav, blockades, count);
    ground->blockades_unlogged = true;
    if (nav_build_count(ground->nav) > builds)
        log_blockades(ground);
}

bool ground_route_touched(const Ground *ground, const Route *route, int next, Vec2 position,
                          float radius)
{
    return nav_route_touched(ground->nav, route, next, position, radius);
}

void ground_save(const Ground *ground, Serializer *serializer)
{
    serialize_raw(serializer, ground->log.bytes, ground->log.size);
    serialize_u8(serializer, &(uint8_t){LOGGED_BLOCKADES});
    SERIALIZE_ARRAY(serializer, (BlockadeList *)&ground->blockades);
    serialize_u8(serializer, &(uint8_t){LOGGED_END});
}

static bool repeat_change(Ground *ground, LoggedChange change, Serializer *log, Arena *arena,
                          Error *error)
{
    if (change == LOGGED_PREPARE) {
        float radius = 0;
        serialize_f32(log, &radius);
        return ground_prepare(ground, &radius, 1, &(size_t){0}, error);
    }
    if (change == LOGGED_BLOCKADES) {
        BlockadeList blockades = {0};
        SERIALIZE_ARRAY(log, &blockades);
        ground_set_blockades(ground, blockades.items, blockades.count);
        ARRAY_FREE(&blockades);
        return true;
    }
    ObstacleId id = 0;
    if (change == LOGGED_ADD) {
        size_t count;
        const Shape *shape = shapes_read(log, &count, arena);
        return !log->broken && ground_add_obstacle(ground, shape, &id, error);
    }
    serialize_u32(log, &id);
    return ground_remove_obstacle(ground, id, error);
}

Ground *ground_restore(Serializer *serializer, Jobs *jobs, Error *error)
{
    Arena arena = {0};
    size_t count;
    const Shape *shapes = shapes_read(serializer, &count, &arena);
    Ground *ground = ground_create(shapes, count, jobs, error);
    for (uint8_t change = 0; ground && (serialize_u8(serializer, &change), change != LOGGED_END);)
        if (!repeat_change(ground, change, serializer, &arena, error)) {
            ground_destroy(ground);
            ground = NULL;
        }
    arena_free(&arena);
    return ground;
}
