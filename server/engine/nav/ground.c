/* The ground as obstacles on a plane, with navigation data for each radius class in use.
 *
 * Walls, necks and the planner's graphs are mended change by change, so their last bits depend on
 * the order of the changes. The ground therefore logs its changes, and is saved as that log. */
#include "nav/ground.h"

#include "base/serializer.h"
#include "nav/planner.h"
#include "space/necks.h"

#define RADIUS_LIMIT 100.0f /* m */
#define LEAST_RADIUS 0.001f /* m */

/* A leg may graze a blockade or a new obstacle by this share of the radius, and still be clear. */
#define GRAZE 0.02f

enum {
    /* A class on a map with more walls than this is costly, so its classes are wider. */
    LARGE_MAP_WALLS = 20000,
    CLASS_LIMIT = 256,
    LARGE_MAP_CLASS_LIMIT = 12
};

typedef enum LoggedChange {
    LOGGED_END, /* of a saved log */
    LOGGED_PREPARE,
    LOGGED_ADD,
    LOGGED_REMOVE,
    LOGGED_BLOCKADES,
} LoggedChange;

typedef struct RadiusClasses {
    ARRAY(NavData *) data;
    bool large_map;
} RadiusClasses;

typedef struct LatestChange {
    Box added, removed; /* an obstacle's bounds, or BOX_NOWHERE */
    Blockades new_blockades;
    bool lifted_blockades;
} LatestChange;

struct Ground {
    Obstacles *obstacles;
    const Walls *walls; /* of the obstacles, as are the necks */
    const Necks *necks;
    Blockades blockades;
    Jobs *jobs;
    RadiusClasses prepared;
    LatestChange latest;

    Serializer log;
    bool blockades_unlogged; /* they are logged only before something is built around them */

    /* For ground_path, until the next change. Preparing its radii could change agents' routes. */
    RadiusClasses temporary;
    NavScratch *scratch;
};

static void truncate_classes(RadiusClasses *classes, size_t count)
{
    while (classes->data.count > count)
        nav_data_destroy(classes->data.items[--classes->data.count]);
}

/* Forgets the last change, and the temporary classes, which do not follow changes. */
static void begin_change(Ground *ground)
{
    blockades_free(&ground->latest.new_blockades);
    ground->latest = (LatestChange){.added = BOX_NOWHERE, .removed = BOX_NOWHERE};
    truncate_classes(&ground->temporary, 0);
    ground->temporary.large_map = ground->walls->sides.count > LARGE_MAP_WALLS;
}

Ground *ground_create(const Shape *shapes, size_t count, Jobs *jobs, Error *error)
{
    Obstacles *obstacles = obstacles_create(shapes, count, error);
    if (!obstacles)
        return NULL;
    Ground *ground = NEW(Ground, 1);
    *ground = (Ground){.obstacles = obstacles,
                       .walls = obstacles_walls(obstacles),
                       .necks = obstacles_necks(obstacles),
                       .jobs = jobs,
                       .scratch = nav_scratch_create()};
    begin_change(ground);
    ground->prepared.large_map = ground->temporary.large_map;
    shapes_write(&ground->log, shapes, count);
    return ground;
}

void ground_destroy(Ground *ground)
{
    if (!ground)
        return;
    truncate_classes(&ground->prepared, 0);
    truncate_classes(&ground->temporary, 0);
    ARRAY_FREE(&ground->prepared.data);
    ARRAY_FREE(&ground->temporary.data);
    blockades_free(&ground->blockades);
    blockades_free(&ground->latest.new_blockades);
    nav_scratch_destroy(ground->scratch);
    obstacles_destroy(ground->obstacles);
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
    return walls_clearance(ground->walls, point, limit);
}

float ground_ray(const Ground *ground, Vec2 from, Vec2 direction, float limit)
{
    return walls_ray(ground->walls, from, direction, limit);
}

int ground_walls_near(const Ground *ground, Vec2 point, float reach, Wall *walls, int capacity)
{
    return walls_near(ground->walls, point, reach, walls, capacity);
}

bool ground_sweep_clear(const Ground *ground, Vec2 from, Vec2 to, float radius)
{
    return walls_sweep_clear(ground->walls, from, to, radius);
}

bool ground_blockaded(const Ground *ground, Vec2 from, Vec2 to, float radius)
{
    return !blockades_sweep_clear(&ground->blockades, from, to, radius * (1 - GRAZE));
}

uint32_t ground_neck_limit(const Ground *ground)
{
    return ground->necks->all.count;
}

const Neck *ground_neck(const Ground *ground, uint32_t index)
{
    return &ground->necks->all.items[index];
}

int ground_necks_crossed(const Ground *ground, Vec2 from, Vec2 to, float width,
                         NeckCrossing *crossings, int capacity)
{
    return necks_crossed(ground->necks, from, to, width, crossings, capacity);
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

static void write_blockades(const Ground *ground, Serializer *serializer)
{
    serialize_u8(serializer, &(uint8_t){LOGGED_BLOCKADES});
    SERIALIZE_ARRAY(serializer, &((Ground *)ground)->blockades.discs);
}

static void log_blockades(Ground *ground)
{
    if (ground->blockades_unlogged)
        write_blockades(ground, &ground->log);
    ground->blockades_unlogged = false;
}

/* The caller adds the change's details. */
static Serializer *log_change(Ground *ground, LoggedChange change)
{
    log_blockades(ground);
    serialize_u8(&ground->log, &(uint8_t){change});
    return &ground->log;
}

/* Rounds up to two significant digits; on a large map, to a second digit of 0 or 5. */
static float class_radius(const RadiusClasses *classes, float radius)
{
    double wanted = maxf(radius, LEAST_RADIUS), scale = 1;
    while (wanted * scale < 9.999)
        scale *= 10;
    scale /= classes->large_map ? 5 : 1;
    return (float)(ceil(wanted * scale - 1e-3) / scale);
}

static const NavData *find_class(const RadiusClasses *classes, float radius)
{
    float wanted = class_radius(classes, radius);
    for (size_t i = 0; i < classes->data.count; i++)
        if (classes->data.items[i]->radius == wanted)
            return classes->data.items[i];
    return NULL;
}

static bool check_radius(float radius, Error *error)
{
    return (radius >= 0 && radius <= RADIUS_LIMIT) ||
           error_set(error, ERROR_INVALID, "a radius must be from 0 to %g m, not %g", RADIUS_LIMIT,
                     radius);
}

static bool check_point(const char *name, Vec2 point, Error *error)
{
    return box_contains(BOX_WORLD, point) ||
           error_set(error, ERROR_INVALID, "the %s (%g, %g) is not within %g m of the origin", name,
                     point.x, point.y, COORDINATE_LIMIT);
}

/* Null if there is no room for another class. */
static const NavData *add_class(const Ground *ground, RadiusClasses *classes, float radius,
                                Error *error)
{
    size_t limit = classes->large_map ? LARGE_MAP_CLASS_LIMIT : CLASS_LIMIT;
    if (classes->data.count == limit) {
        error_set(error, ERROR_LIMIT,
                  "this map has room for %zu sizes of agent, and radius %g would be one more",
                  limit, radius);
        return NULL;
    }
    NavData *nav = nav_data_create(class_radius(classes, radius), ground->obstacles,
                                   &ground->blockades, ground->jobs);
    ARRAY_PUSH(&classes->data, nav);
    return nav;
}

bool ground_prepare_radius(Ground *ground, float radius, Error *error)
{
    if (!check_radius(radius, error))
        return false;
    if (find_class(&ground->prepared, radius))
        return true;
    if (!add_class(ground, &ground->prepared, radius, error))
        return false;
    serialize_f32(log_change(ground, LOGGED_PREPARE), &radius);
    return true;
}

bool ground_prepare(Ground *ground, const float *radii, size_t count, size_t *refused, Error *error)
{
    Ground before = *ground;
    for (size_t i = 0; i < count; i++) {
        if (!ground_prepare_radius(ground, radii[i], error)) {
            truncate_classes(&ground->prepared, before.prepared.data.count);
            ground->log.size = before.log.size;
            ground->blockades_unlogged = before.blockades_unlogged;
            *refused = i;
            return false;
        }
    }
    return true;
}

void ground_route(const Ground *ground, NavScratch *scratch, const RouteRequest *request,
                  Route *route)
{
    plan_route(find_class(&ground->prepared, request->radius), scratch, request, route);
}

bool ground_path(Ground *ground, const RouteRequest *request, Path *path, Error *error)
{
    float radius = request->radius;
    if (!check_point("start", request->from, error) || !check_point("goal", request->to, error) ||
        !check_radius(radius, error))
        return false;
    const NavData *nav = find_class(&ground->prepared, radius);
    if (!nav)
        nav = find_class(&ground->temporary, radius);
    if (!nav && !(nav = add_class(ground, &ground->temporary, radius, error)))
        return false;
    if (ground_is_solid(ground, request->from))
        return error_set(error, ERROR_INVALID, "the start (%g, %g) is inside an obstacle",
                         request->from.x, request->from.y);
    *path = plan_path(nav, ground->scratch, request);
    return true;
}

static void follow_obstacle_change(Ground *ground, ObstacleId id, Box bounds)
{
    begin_change(ground);
    bounds = box_grow(bounds, 5 * CELL_SLACK);
    *(obstacles_shape(ground->obstacles, id) ? &ground->latest.added : &ground->latest.removed) =
        bounds;
    for (size_t i = 0; i < ground->prepared.data.count; i++)
        nav_data_obstacle_changed(ground->prepared.data.items[i], id, bounds);
}

bool ground_add_obstacle(Ground *ground, const Shape *shape, ObstacleId *id, Error *error)
{
    if (!obstacles_add(ground->obstacles, shape, id, error))
        return false;
    follow_obstacle_change(ground, *id, shape_bounds(shape));
    shapes_write(log_change(ground, LOGGED_ADD), shape, 1);
    return true;
}

bool ground_remove_obstacle(Ground *ground, ObstacleId id, Error *error)
{
    const Shape *shape = obstacles_shape(ground->obstacles, id);
    Box bounds = shape ? shape_bounds(shape) : BOX_NOWHERE;
    if (!obstacles_remove(ground->obstacles, id, error))
        return false;
    follow_obstacle_change(ground, id, bounds);
    serialize_u32(log_change(ground, LOGGED_REMOVE), &id);
    return true;
}

void ground_set_blockades(Ground *ground, const Blockade *blockades, size_t count)
{
    LatestChange *latest = &ground->latest;
    begin_change(ground);
    latest->lifted_blockades =
        blockades_replace(&ground->blockades, blockades, count, &latest->new_blockades);
    ground->blockades_unlogged = true;
    if (!latest->lifted_blockades && !latest->new_blockades.discs.count)
        return;
    for (size_t i = 0; i < ground->prepared.data.count; i++)
        if (nav_data_blockades_changed(ground->prepared.data.items[i]))
            log_blockades(ground);
}

bool ground_route_touched(const Ground *ground, const Route *route, int next, Vec2 position,
                          float radius)
{
    const LatestChange *change = &ground->latest;
    bool removed = isfinite(change->removed.min.x);
    if ((route->waits && change->lifted_blockades) || (removed && !route->reaches))
        return true;

    float length = 0, slim = radius * (1 - GRAZE);
    Vec2 from = position;
    for (; next < route->count; from = route->points[next++]) {
        Vec2 to = route->points[next];
        length += vec_distance(from, to);
        if (!blockades_sweep_clear(&change->new_blockades, from, to, slim) ||
            (box_near_segment(change->added, from, to, radius) &&
             (!ground_sweep_clear(ground, from, to, slim) || ground_is_solid(ground, to))))
            return true;
    }
    if (!removed)
        return false;
    Box opening = box_grow(change->removed, radius);
    return box_distance(opening, position) + box_distance(opening, from) < length - CELL_SLACK;
}

void ground_save(const Ground *ground, Serializer *serializer)
{
    serialize_raw(serializer, ground->log.bytes, ground->log.size);
    write_blockades(ground, serializer);
    serialize_u8(serializer, &(uint8_t){LOGGED_END});
}

static bool repeat_change(Ground *ground, LoggedChange change, Serializer *log, Arena *arena,
                          Error *error)
{
    if (change == LOGGED_PREPARE) {
        float radius = 0;
        serialize_f32(log, &radius);
        return ground_prepare_radius(ground, radius, error);
    }
    if (change == LOGGED_BLOCKADES) {
        ARRAY(Blockade) blockades = {0};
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
