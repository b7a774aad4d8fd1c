#include "testing.h"

#include "base/memory.h"
#include "base/random.h"
#include "space/necks.h"

enum {
    SHAPE_LIMIT = 200
};

typedef struct Sketch {
    Vec2 corners[SHAPE_LIMIT][4];
    Shape shapes[SHAPE_LIMIT];
    size_t count;
} Sketch;

static const Shape *draw_box(Sketch *sketch, float x0, float y0, float x1, float y1)
{
    Vec2 *corners = sketch->corners[sketch->count];
    for (int i = 0; i < 4; i++)
        corners[i] = vec(i == 1 || i == 2 ? x1 : x0, i < 2 ? y0 : y1);
    sketch->shapes[sketch->count] = (Shape){.vertices = corners, .vertex_count = 4};
    return &sketch->shapes[sketch->count++];
}

/* Boxes at any angle, many of which overlap. */
static void scatter_boxes(Sketch *sketch, Random *random, int count)
{
    for (int i = 0; i < count; i++) {
        Vec2 centre = vec(random_between(random, -30, 30), random_between(random, -30, 30));
        Vec2 turn = vec_from_angle(TAU * random_unit(random));
        draw_box(sketch, 0, 0, random_between(random, 0.2f, 9), random_between(random, 0.2f, 3));
        Vec2 *corners = sketch->corners[sketch->count - 1];
        for (int k = 0; k < 4; k++)
            corners[k] = vec_add(centre, vec_rotate(corners[k], turn));
    }
}

static Obstacles *create(const Shape *shapes, size_t count)
{
    Error error;
    Obstacles *obstacles = obstacles_create(shapes, count, &error);
    assert_non_null(obstacles);
    return obstacles;
}

static Vec2 anywhere(Random *random)
{
    return vec(random_between(random, -45, 45), random_between(random, -45, 45));
}

static float distance_to_shapes(const Obstacles *obstacles, Vec2 point)
{
    float least = INFINITY;
    for (ObstacleId id = 0; id < obstacles_id_limit(obstacles); id++)
        if (obstacles_shape(obstacles, id))
            least = minf(least, shape_distance(obstacles_shape(obstacles, id), point));
    return least;
}

static void check_points(const Obstacles *obstacles, Random *random, int count)
{
    for (int i = 0; i < count; i++) {
        Vec2 point = anywhere(random);
        float distance = distance_to_shapes(obstacles, point);
        if (fabsf(distance) < 1e-3f)
            continue;
        assert_int_equal(obstacles_contain(obstacles, point), distance < 0);
        ObstacleOverlap overlap;
        assert_int_equal(obstacles_overlapped(obstacles, point, 0.5f, &overlap, 1),
                         distance < 0.5f);
        if (distance < 0)
            continue;
        assert_float_equal(walls_clearance(obstacles_walls(obstacles), point, INFINITY), distance,
                           1e-3);
        Wall wall;
        assert_int_equal(walls_near(obstacles_walls(obstacles), point, 50, &wall, 1), 1);
        assert_float_equal(vec_distance(segment_nearest(wall.a, wall.b, point), point), distance,
                           1e-3);
    }
}

static void points_are_judged_as_by_measuring_every_shape(void **state)
{
    (void)state;
    Random random = random_stream(1, 0);
    Sketch sketch = {0};
    scatter_boxes(&sketch, &random, 150);
    Obstacles *obstacles = create(sketch.shapes, sketch.count);
    check_points(obstacles, &random, 3000);
    obstacles_destroy(obstacles);
}

static void sweeps_and_rays_stop_where_small_steps_do(void **state)
{
    (void)state;
    Random random = random_stream(2, 0);
    Sketch sketch = {0};
    scatter_boxes(&sketch, &random, 40);
    Obstacles *obstacles = create(sketch.shapes, sketch.count);
    for (int i = 0; i < 300; i++) {
        Vec2 from = anywhere(&random),
             ahead = vec_from_angle(TAU * (i % 2 ? random_unit(&random) : i / 8.0));
        if (distance_to_shapes(obstacles, from) < 0.6f)
            continue;
        float hit = walls_ray(obstacles_walls(obstacles), from, ahead, 60), least = INFINITY;
        if (hit < 60)
            assert_float_equal(distance_to_shapes(obstacles, vec_along(from, ahead, hit)), 0, 1e-3);
        assert_true(walls_sweep_clear(obstacles_walls(obstacles), from,
                                      vec_along(from, ahead, hit - 0.01f), 0));
        assert_int_equal(
            walls_sweep_clear(obstacles_walls(obstacles), from, vec_along(from, ahead, 60), 0),
            hit == 60);

        for (int step = 0; step <= 300; step++)
            least =
                minf(least, distance_to_shapes(obstacles, vec_along(from, ahead, step * 0.05f)));
        if (fabsf(least - 0.5f) > 0.01f)
            assert_int_equal(walls_sweep_clear(obstacles_walls(obstacles), from,
                                               vec_along(from, ahead, 15), 0.5f),
                             least > 0.5f);
    }
    obstacles_destroy(obstacles);
}

static void an_empty_world_stops_nothing(void **state)
{
    (void)state;
    Obstacles *obstacles = create(NULL, 0);
    assert_false(obstacles_contain(obstacles, vec(0, 0)));
    assert_true(walls_sweep_clear(obstacles_walls(obstacles), vec(-9, -9), vec(9, 9), 1));
    assert_true(isinf(walls_clearance(obstacles_walls(obstacles), vec(0, 0), INFINITY)));
    assert_true(isinf(walls_ray(obstacles_walls(obstacles), vec(0, 0), vec(1, 0), INFINITY)));
    obstacles_destroy(obstacles);
}

static void the_seam_between_touching_boxes_is_no_wall(void **state)
{
    (void)state;
    Sketch sketch = {0};
    draw_box(&sketch, 0, 0, 2, 1);
    draw_box(&sketch, 2, 0, 4, 1);
    Obstacles *obstacles = create(sketch.shapes, sketch.count);
    Wall walls[8];
    assert_int_equal(walls_near(obstacles_walls(obstacles), vec(2, -1), 3, walls, 8), 1);
    assert_float_equal(walls[0].a.x, 0, 0);
    assert_float_equal(walls[0].b.x, 4, 0);
    ObstacleOverlap overlaps[4];
    assert_int_equal(obstacles_overlapped(obstacles, vec(2, -0.25f), 0.5f, overlaps, 4), 2);
    assert_float_equal(overlaps[1].depth, 0.25, 1e-6);
    obstacles_destroy(obstacles);
}

static void rings_fill_by_the_even_odd_rule_even_if_they_cross(void **state)
{
    (void)state;
    const Vec2 vertices[] = {{-9, -9}, {9, -9}, {9, 9},  {-9, 9},
                             {-4, -4}, {4, 4},  {4, -4}, {-4, 4}};
    const uint32_t ends[] = {4, 8};
    Obstacles *obstacles = create(&(Shape){vertices, ends, 8, 2, .radius = 0}, 1);
    assert_false(obstacles_contain(obstacles, vec(3, 0)));
    assert_false(obstacles_contain(obstacles, vec(-3, 0)));
    assert_true(obstacles_contain(obstacles, vec(0, 3)));
    assert_true(obstacles_contain(obstacles, vec(-6, 4)));
    assert_true(obstacles_contain(obstacles, vec(-6, -4)));
    obstacles_destroy(obstacles);
}

static void a_box_of_no_width_is_a_fence_and_a_disc_is_held_closely(void **state)
{
    (void)state;
    Sketch sketch = {0};
    draw_box(&sketch, 0, -5, 0, 5);
    sketch.shapes[sketch.count++] = (Shape){.centre = {20, 0}, .radius = 3};
    Obstacles *obstacles = create(sketch.shapes, sketch.count);
    assert_false(walls_sweep_clear(obstacles_walls(obstacles), vec(-1, 0), vec(1, 0), 0));
    for (int i = 0; i < 100; i++) {
        Vec2 point = vec_along(vec(20, 0), vec_from_angle(i), 4);
        assert_between(walls_clearance(obstacles_walls(obstacles), point, 9), 0.994, 1.0001);
    }
    obstacles_destroy(obstacles);
}

static void a_corridor_has_a_neck_at_each_end(void **state)
{
    (void)state;
    Sketch sketch = {0};
    draw_box(&sketch, 0, 1, 10, 9);
    draw_box(&sketch, 0, -9, 10, -0.5f);
    Obstacles *obstacles = create(sketch.shapes, sketch.count);
    const Necks *necks = obstacles_necks(obstacles);
    assert_int_equal(necks->all.count, 2);
    NeckCrossing met[4], back[4];
    assert_int_equal(necks_crossed(necks, vec(-5, 0), vec(15, 0), 2, met, 4), 2);
    assert_float_equal(met[0].share, 0.25, 1e-6);
    assert_float_equal(necks->all.items[met[0].neck].width, 1.5, 1e-6);
    assert_int_equal(necks_crossed(necks, vec(15, 0), vec(-5, 0), 2, back, 1), 1);
    assert_int_equal(back[0].neck, met[1].neck);
    assert_int_not_equal(back[0].forward, met[1].forward);
    assert_int_equal(necks_crossed(necks, vec(-5, 0), vec(15, 0), 1.4f, met, 4), 0);

    ObstacleId door;
    Error error;
    assert_true(obstacles_add(obstacles, draw_box(&sketch, 9, -1, 10, 2), &door, &error));
    assert_int_equal(necks_crossed(necks, vec(-5, 0), vec(15, 0), 2, back, 4), 1);
    assert_int_equal(back[0].neck, met[0].neck);
    obstacles_destroy(obstacles);
}

static int count_necks(const Obstacles *obstacles)
{
    int count = 0;
    for (uint32_t i = 0; i < obstacles_necks(obstacles)->all.count; i++)
        count += isfinite(obstacles_necks(obstacles)->all.items[i].width) != 0;
    return count;
}

static void changes_leave_what_building_afresh_would(void **state)
{
    (void)state;
    Random random = random_stream(3, 0);
    Sketch sketch = {0};
    scatter_boxes(&sketch, &random, 120);
    Obstacles *obstacles = create(sketch.shapes, 80);
    Error error;
    for (ObstacleId gone = 0, id; gone < 40; gone++) {
        assert_true(obstacles_add(obstacles, &sketch.shapes[80 + gone], &id, &error));
        assert_int_equal(id, 80 + gone);
        assert_true(obstacles_remove(obstacles, gone, &error));
        check_points(obstacles, &random, 100);
    }
    Obstacles *fresh = create(sketch.shapes + 40, 80);
    assert_int_equal(count_necks(obstacles), count_necks(fresh));
    assert_false(obstacles_remove(obstacles, 0, &error));
    assert_int_equal(error.code, ERROR_NOT_FOUND);
    obstacles_destroy(fresh);
    obstacles_destroy(obstacles);
}

static void a_bad_shape_is_refused_by_number(void **state)
{
    (void)state;
    const Vec2 nan[] = {{0, 0}, {1, NAN}, {1, 1}}, far[] = {{0, 0}, {9000, 0}, {1, 1}};
    const Shape bad[] = {{.vertices = nan, .vertex_count = 3},
                         {.vertices = far, .vertex_count = 3},
                         {.vertices = far, .vertex_count = 1},
                         {.radius = -1}};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        Error error;
        assert_null(obstacles_create((Shape[]){{.radius = 1}, bad[i]}, 2, &error));
        assert_int_equal(error.code, ERROR_INVALID);
        assert_memory_equal(error.message, "obstacle 1: ", 12);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(points_are_judged_as_by_measuring_every_shape),
        cmocka_unit_test(sweeps_and_rays_stop_where_small_steps_do),
        cmocka_unit_test(an_empty_world_stops_nothing),
        cmocka_unit_test(the_seam_between_touching_boxes_is_no_wall),
        cmocka_unit_test(rings_fill_by_the_even_odd_rule_even_if_they_cross),
        cmocka_unit_test(a_box_of_no_width_is_a_fence_and_a_disc_is_held_closely),
        cmocka_unit_test(a_corridor_has_a_neck_at_each_end),
        cmocka_unit_test(changes_leave_what_building_afresh_would),
        cmocka_unit_test(a_bad_shape_is_refused_by_number),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
