/* What an agent's sketch shows, and that drawing it leaves no trace. */
#include "testing.h"

#include <string.h>

#include "scenes.h"
#include "world/inspect.h"

static const char *const modules[] = {"hybrid", "fields", "learned"};

static World *start_rooms(uint64_t seed)
{
    Scenario scenario = {0};
    scene_random_rooms(&scenario, seed);
    for (size_t i = 0; i < scenario.agents.count; i++)
        scenario.agents.items[i].steering = modules[i % COUNT_OF(modules)];
    return scene_start(world_def_default(), &scenario);
}

static const Layer *find_layer(const Sketch *sketch, const char *name)
{
    for (size_t i = 0; i < sketch->layers.count; i++)
        if (strcmp(sketch->layers.items[i].name, name) == 0)
            return &sketch->layers.items[i];
    return NULL;
}

static const Mark *find_mark(const Sketch *sketch, const char *layer_name, Ink ink, MarkShape shape)
{
    const Layer *layer = find_layer(sketch, layer_name);
    for (size_t i = 0; layer && i < layer->marks.count; i++)
        if (layer->marks.items[i].ink == ink && layer->marks.items[i].shape == shape)
            return &layer->marks.items[i];
    return NULL;
}

static void inspecting_changes_no_bit_of_a_run(void **state)
{
    (void)state;
    World *watched = start_rooms(6), *alone = start_rooms(6);
    int drawn = 0;
    for (uint32_t frame = 0; frame < 400; frame++) {
        Sketch sketch = {0};
        Error error;
        drawn += world_inspect(watched, frame % world_stats(watched).agents, &sketch, &error);
        sketch_free(&sketch);
        world_step(watched);
        world_step(alone);
    }
    assert_true(drawn > 100);
    assert_int_equal(world_checksum(watched), world_checksum(alone));
    assert_int_equal(world_stats(watched).agent_steps, world_stats(alone).agent_steps);
    world_destroy(watched);
    world_destroy(alone);
}

static void the_move_that_is_drawn_is_the_one_then_made(void **state)
{
    (void)state;
    World *world = start_rooms(6);
    for (uint32_t frame = 0; frame < 400; frame++) {
        AgentId id = frame % world_stats(world).agents;
        Sketch sketch = {0};
        Error error;
        bool drawn = world_inspect(world, id, &sketch, &error);
        world_step(world);
        if (drawn) {
            const Mark *move = find_mark(&sketch, "scene", INK_CHOICE, MARK_ARROW);
            assert_non_null(move);
            Vec2 velocity = vec_sub(move->points[1], move->points[0]);
            assert_between(vec_distance(velocity, world_agent(world, id).velocity), 0, 1e-3);
        }
        sketch_free(&sketch);
    }
    world_destroy(world);
}

static void sketch_a_meeting(const char *module, int frames, Sketch *sketch)
{
    Scenario scenario = {0};
    scene_add_box(&scenario, -20, 2, 20, 3);
    scene_add_walker(&scenario, vec(-4, 0), vec(20, 0), 0.5f, 1.3f)->steering = module;
    scene_add_walker(&scenario, vec(4, 0), vec(-20, 0), 0.5f, 1.3f)->params.scripted = true;
    World *world = scene_start(world_def_default(), &scenario);
    while (frames-- > 0)
        world_step(world);
    Error error;
    assert_true(world_inspect(world, 0, sketch, &error));
    world_destroy(world);
}

static void the_fields_show_the_wall_the_oncoming_walker_and_the_way_past(void **state)
{
    (void)state;
    Sketch sketch = {0};
    sketch_a_meeting("fields", 1, &sketch);
    const Layer *walls = find_layer(&sketch, "static");
    assert_non_null(walls);
    assert_non_null(find_mark(&sketch, "static", INK_VALUE, MARK_AREA));
    for (const Mark *mark = walls->marks.items; mark < walls->marks.items + walls->marks.count;
         mark++)
        if (mark->ink == INK_VALUE)
            assert_true(mark->points[1].y > 1.4f);

    const Mark *threat = find_mark(&sketch, "dynamic", INK_VALUE, MARK_AREA);
    assert_non_null(threat);
    assert_between(threat->points[1].x, -2, 1); /* where they would meet, not where it is */
    const Mark *closing = find_mark(&sketch, "relative_velocity", INK_THREAT, MARK_ARROW);
    assert_non_null(closing);
    assert_between(closing->points[1].x - closing->points[0].x, -1.31, -1.2);
    const Mark *way = find_mark(&sketch, "spatial", INK_CHOICE, MARK_ARROW);
    assert_non_null(way);
    assert_true(way->points[way->point_count - 1].y < -0.9f);
    sketch_free(&sketch);
}

static void a_hybrid_agent_shows_its_path_threats_and_feelers(void **state)
{
    (void)state;
    Sketch sketch = {0};
    sketch_a_meeting("hybrid", 1, &sketch);
    const Mark *route = find_mark(&sketch, "scene", INK_ROUTE, MARK_LINE);
    assert_non_null(route);
    assert_between(vec_distance(route->points[route->point_count - 1], vec(20, 0)), 0, 1e-3);
    const Mark *threat = find_mark(&sketch, "threats", INK_THREAT, MARK_DISC);
    assert_non_null(threat);
    assert_string_equal(threat->label, "1");
    assert_non_null(find_mark(&sketch, "feelers", INK_SELF, MARK_LINE));
    sketch_free(&sketch);
}

static void an_agent_that_is_not_steered_is_refused_with_the_reason(void **state)
{
    (void)state;
    Scenario scenario = {0};
    scene_add_walker(&scenario, vec(0, 0), vec(100, 0), 0.5f, 1.3f);
    scene_add_walker(&scenario, vec(0, 5), vec(100, 5), 0.5f, 1.3f)->spawn_time = 50;
    scene_add_walker(&scenario, vec(0, 9), vec(1, 9), 0.5f, 1.3f);
    WorldDef def = world_def_default();
    def.detail = DETAIL_PROXY;
    World *world = scene_start(def, &scenario);
    for (int frame = 0; frame < 100; frame++)
        world_step(world);
    const char *const reasons[] = {"proxy", "not entered", "left", "no agent 3"};
    for (AgentId id = 0; id < COUNT_OF(reasons); id++) {
        Sketch sketch = {0};
        Error error;
        assert_false(world_inspect(world, id, &sketch, &error));
        assert_non_null(strstr(error.message, reasons[id]));
    }
    world_destroy(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inspecting_changes_no_bit_of_a_run),
        cmocka_unit_test(the_move_that_is_drawn_is_the_one_then_made),
        cmocka_unit_test(the_fields_show_the_wall_the_oncoming_walker_and_the_way_past),
        cmocka_unit_test(a_hybrid_agent_shows_its_path_threats_and_feelers),
        cmocka_unit_test(an_agent_that_is_not_steered_is_refused_with_the_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
