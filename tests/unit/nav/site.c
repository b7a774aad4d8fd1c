#include "site.h"

#define TOUCH 0.001f /* in metres */

ObstacleId site_shape(Site *site, Shape shape)
{
    ObstacleId id = site->shapes.count;
    ARRAY_PUSH(&site->shapes, shape);
    Error error;
    if (site->ground)
        assert_true(ground_add_obstacle(site->ground, &shape, &id, &error));
    return id;
}

ObstacleId site_turned_box(Site *site, Vec2 centre, Vec2 half, Vec2 turn)
{
    Vec2 *corners = ARENA_NEW(&site->arena, Vec2, 4);
    for (int i = 0; i < 4; i++) {
        Vec2 corner = vec(i == 1 || i == 2 ? half.x : -half.x, i < 2 ? -half.y : half.y);
        corners[i] = vec_add(centre, vec_rotate(corner, turn));
    }
    return site_shape(site, (Shape){.vertices = corners, .vertex_count = 4});
}

ObstacleId site_box(Site *site, float x0, float y0, float x1, float y1)
{
    return site_turned_box(site, vec((x0 + x1) / 2, (y0 + y1) / 2),
                           vec((x1 - x0) / 2, (y1 - y0) / 2), vec(1, 0));
}

static Vec2 point_within(Random *random, float half)
{
    float x = random_between(random, -half, half);
    return vec(x, random_between(random, -half, half));
}

void site_scatter(Site *site, Random *random, int count, float half, float size)
{
    for (int i = 0; i < count; i++) {
        Vec2 centre = point_within(random, half);
        Vec2 extent = vec(random_between(random, 0.2f, 1) * size, size / 4);
        site_turned_box(site, centre, extent, vec_from_angle(TAU * random_unit(random)));
    }
}

void site_enclose(Site *site, float half)
{
    Vec2 turn = vec(1, 0);
    for (int side = 0; side < 4; side++, turn = vec_left(turn))
        site_turned_box(site, vec_scale(turn, half + 0.5f), vec(0.5f, half + 1), turn);
}

void site_open(Site *site, float radius, int threads)
{
    Error error;
    site->radius = radius;
    site->jobs = jobs_create(threads);
    site->ground = ground_create(site->shapes.items, site->shapes.count, site->jobs, &error);
    assert_non_null(site->ground);
    assert_true(ground_prepare_radius(site->ground, radius, &error));
    site->scratch = nav_scratch_create();
}

void site_remove(Site *site, ObstacleId id)
{
    Error error;
    assert_true(ground_remove_obstacle(site->ground, id, &error));
}

void site_apply_blockades(Site *site)
{
    ground_set_blockades(site->ground, site->blockades.items, site->blockades.count);
}

void site_close(Site *site)
{
    nav_scratch_destroy(site->scratch);
    ground_destroy(site->ground);
    jobs_destroy(site->jobs);
    ARRAY_FREE(&site->shapes);
    ARRAY_FREE(&site->blockades);
    arena_free(&site->arena);
}

static bool leg_clear(const Site *site, Vec2 from, Vec2 to, float radius)
{
    if (!ground_sweep_clear(site->ground, from, to, radius))
        return false;
    for (size_t i = 0; i < site->blockades.count; i++) {
        Blockade disc = site->blockades.items[i];
        if (vec_distance(segment_nearest(from, to, disc.centre), disc.centre) <
            disc.radius + radius)
            return false;
    }
    return true;
}

static bool point_free(const Site *site, Vec2 point, float radius)
{
    return leg_clear(site, point, point, radius) && !ground_is_solid(site->ground, point);
}

Vec2 site_free_point(const Site *site, Random *random, float half)
{
    for (;;) {
        Vec2 point = point_within(random, half);
        if (point_free(site, point, 1.06f * site->radius + 0.01f))
            return point;
    }
}

Route site_route(const Site *site, Vec2 from, Vec2 to)
{
    Route route;
    ground_route(site->ground, site->scratch, &(RouteRequest){from, to, site->radius}, &route);
    assert_in_range(route.count, 1, ROUTE_CAPACITY);
    return route;
}

Path site_path(const Site *site, Vec2 from, Vec2 to)
{
    Path path;
    Error error;
    assert_true(ground_path(site->ground, &(RouteRequest){from, to, site->radius}, &path, &error));
    for (size_t i = 1; i < path.count; i++)
        assert_true(
            leg_clear(site, path.points[i - 1], path.points[i], maxf(site->radius - TOUCH, 0)));
    assert_float_equal(vec_distance(path.points[0], from), 0, 0);
    assert_int_equal(vec_distance(path.points[path.count - 1], to) == 0, path.reaches);
    return path;
}

double site_walk(const Site *site, Vec2 from, Vec2 to, float stride, double limit)
{
    double walked = 0;
    for (int plans = 0; vec_distance(from, to) > 0; plans++) {
        Route route = site_route(site, from, to);
        assert_true(route.reaches && walked <= limit && plans < 10000);
        float left = stride;
        for (int i = 0; i < route.count && left > 0; i++) {
            float leg = vec_distance(from, route.points[i]);
            assert_true(leg_clear(site, from, route.points[i], site->radius - TOUCH));
            from = leg <= left ? route.points[i] : vec_lerp(from, route.points[i], left / leg);
            walked += minf(leg, left);
            left -= leg;
        }
    }
    return walked;
}

struct Oracle {
    const Site *site;
    float radius;
    ARRAY(Vec2) points;
    bool *visible; /* points by points */
};

static void add_polygon(Oracle *oracle, Vec2 centre, float radius, int sides)
{
    float reach = (radius + oracle->radius + 1e-4f) / vec_from_angle(TAU / 2 / sides).x;
    for (int i = 0; i < sides; i++) {
        Vec2 point = vec_along(centre, vec_from_angle(TAU * (i + 0.5) / sides), reach);
        if (point_free(oracle->site, point, oracle->radius))
            ARRAY_PUSH(&oracle->points, point);
    }
}

Oracle *oracle_create(const Site *site, float radius, int sides)
{
    Oracle *oracle = NEW(Oracle, 1);
    *oracle = (Oracle){.site = site, .radius = radius};
    for (ObstacleId id = 0; id < site->shapes.count; id++) {
        const Shape *shape = obstacles_shape(ground_obstacles(site->ground), id);
        for (uint32_t i = 0; shape && i < shape->vertex_count; i++)
            add_polygon(oracle, shape->vertices[i], 0, sides);
    }
    for (size_t i = 0; i < site->blockades.count; i++)
        add_polygon(oracle, site->blockades.items[i].centre, site->blockades.items[i].radius,
                    sides);

    size_t count = oracle->points.count;
    oracle->visible = NEW(bool, (count * count));
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < a; b++)
            oracle->visible[a * count + b] = oracle->visible[b * count + a] =
                leg_clear(site, oracle->points.items[a], oracle->points.items[b], radius);
    return oracle;
}

static double leg_length(const Oracle *oracle, Vec2 from, Vec2 to)
{
    return leg_clear(oracle->site, from, to, oracle->radius) ? vec_distance(from, to) : INFINITY;
}

double oracle_length(const Oracle *oracle, Vec2 from, Vec2 to)
{
    size_t count = oracle->points.count;
    const Vec2 *points = oracle->points.items;
    double *distances = NEW(double, count), best = leg_length(oracle, from, to);
    bool *done = NEW(bool, count);
    for (size_t i = 0; i < count; i++)
        distances[i] = leg_length(oracle, from, points[i]);
    for (;;) {
        size_t next = count;
        for (size_t i = 0; i < count; i++)
            if (!done[i] && distances[i] < (next < count ? distances[next] : best))
                next = i;
        if (next == count)
            break;
        done[next] = true;
        best = fmin(best, distances[next] + leg_length(oracle, points[next], to));
        for (size_t i = 0; i < count; i++)
            if (oracle->visible[next * count + i])
                distances[i] =
                    fmin(distances[i], distances[next] + vec_distance(points[next], points[i]));
    }
    free(distances);
    free(done);
    return best;
}

void oracle_destroy(Oracle *oracle)
{
    ARRAY_FREE(&oracle->points);
    free(oracle->visible);
    free(oracle);
}
