/* Saving and restoring. The first test is the one that fails when new state is left out of a
 * checkpoint: it plays every kind of command at a world, and at copies restored along the way. */
#include "scenes.h"
#include "space/cells.h"
#include "steer/steering.h"
#include "testing.h"
#include "world/checkpoint.h"
#include "world/state.h"

enum {
    FRAMES = 160,
    FRAMES_BETWEEN_RESTORES = 23
};

static Error error;

typedef World *Restorer(const WorldDef *, Serializer *, Error *);

/* Each size of agent has a chart, which every change to the obstacles builds again. */
static World *start(WorldDef def, Scenario *scenario)
{
    for (size_t i = 0; i < scenario->agents.count; i++)
        scenario->agents.items[i].params.radius = 0.15f;
    return scene_start(def, scenario);
}

static World *copy_of(const World *world, const WorldDef *def, bool exact)
{
    Serializer saved = {0};
    (exact ? world_save_exact : world_save_portable)(world, &saved);
    Serializer serializer = serializer_reading(saved.bytes, saved.size);
    World *copy = (exact ? world_restore_exact : world_restore_portable)(def, &serializer, &error);
    if (!copy)
        fail_msg("%s", error.message);
    assert_int_equal(serializer.at, serializer.size);
    free(saved.bytes);
    return copy;
}

static Vec2 draw_place(const World *world, Random *random, float spread)
{
    Vec2 near = world_agent(world, random_below(random, world_stats(world).agents)).position;
    return vec_add(near, vec(random_between(random, -spread, spread),
                             random_between(random, -spread, spread)));
}

static Goal draw_goal(const World *world, Random *random)
{
    Goal goal = {.kind = random_below(random, GOAL_KIND_COUNT), .speed = 2};
    goal.duration = random_between(random, 0, 2);
    Vec2 place = draw_place(world, random, 2);
    goal.box = box_around(place, 1);
    if (goal_target(goal.kind) == TARGET_AGENT)
        goal.agent = random_below(random, world_stats(world).agents);
    return goal;
}

/* Gives both worlds the same command, which both may refuse. `twin` may be null. */
static void meddle(World *world, World *twin, Random *random)
{
    AgentId agent = random_below(random, world_stats(world).agents);
    Goal goals[] = {draw_goal(world, random), draw_goal(world, random)};
    Order order = {&agent, 1, goals, random_below(random, 3), .queue = random_below(random, 2)};
    AgentDef def = agent_def_default();
    def.position = draw_place(world, random, 2);
    def.params.radius = random_below(random, 8) ? 0.15f : 0.25f;
    def.spawn_time = (float)random_below(random, 2);
    def.despawn_time = random_between(random, 2, 9);
    def.emitter = random_below(random, 2);
    def.goals = goals;
    def.goal_count = 1;
    ObstacleId obstacles = obstacles_id_limit(world_obstacles(world));
    const Command commands[] = {
        {COMMAND_SPAWN, .spawn = {&def, 1}},
        {COMMAND_ORDER, .order = {&order, 1}},
        {COMMAND_ORDER, .order = {&order, 1}},
        {COMMAND_SET_CONDUCT, &agent, 1, .conduct = {1, true}},
        {COMMAND_SET_VIEW, .view = {agent % 2, box_around(def.position, 3)}},
        {COMMAND_DROP_VIEW, .view = {.id = agent % 2}},
        /* These are rarer. */
        {COMMAND_REMOVE, .agents = &agent, .agent_count = 1},
        {COMMAND_ADD_OBSTACLE, .add_obstacle = {.centre = def.position, .radius = 0.2f}},
        {COMMAND_REMOVE_OBSTACLE, .remove_obstacle = obstacles - 1 - agent % 3},
    };
    const Command *command =
        &commands[random_below(random, random_below(random, 12) ? 6 : COUNT_OF(commands))];
    bool accepted = world_apply(world, command, NULL, &error);
    if (twin)
        assert_int_equal(world_apply(twin, command, NULL, &error), accepted);
}

static void expect_same_agents(const World *world, const World *twin, bool unseen_too)
{
    WorldStats stats = world_stats(world), twins = world_stats(twin);
    assert_true(stats.agents == twins.agents && stats.present == twins.present);
    assert_true(stats.busy == twins.busy && stats.had_proxy_time == twins.had_proxy_time);
    assert_true(stats.agent_steps == twins.agent_steps && stats.guard_trims == twins.guard_trims);
    assert_int_equal(world_checksum(world), world_checksum(twin));
    for (AgentId id = 0; id < stats.agents; id++) {
        AgentReport a = world_agent(world, id), b = world_agent(twin, id);
        assert_true(a.status == b.status && a.params.radius == b.params.radius &&
                    a.goals_left == b.goals_left);
        assert_true(a.spawn_frame == b.spawn_frame && a.arrival_frame == b.arrival_frame);
        assert_true(a.goals_missed == b.goals_missed && a.encounters == b.encounters);
        assert_true(a.collisions.count == b.collisions.count && a.tally.energy == b.tally.energy);
        if (unseen_too || !stats.had_proxy_time)
            assert_memory_equal(&a.position, &b.position, sizeof(Vec2));
        if (unseen_too || (a.steered && b.steered))
            assert_memory_equal(&a.velocity, &b.velocity, sizeof(Vec2));
    }
}

static void expect_same_frame(const World *world, const World *twin)
{
    expect_same_agents(world, twin, true);
    Frame a = world_frame(world), b = world_frame(twin);
    assert_true(a.number == b.number && a.count == b.count && a.event_count == b.event_count);
    assert_memory_equal(a.id, b.id, a.count * sizeof *a.id);
    assert_memory_equal(a.heading, b.heading, a.count * sizeof *a.heading);
    assert_memory_equal(a.events, b.events, a.event_count * sizeof *a.events);
}

/* The twin is restored from itself, so whatever a checkpoint loses stays lost. */
static void play_with_a_twin(WorldDef def, Scenario *scenario, Jobs *twins_jobs)
{
    Random random = random_stream(def.seed, 0);
    World *world = start(def, scenario);
    def.jobs = twins_jobs;
    World *twin = copy_of(world, &def, true);
    for (int frame = 0; frame < FRAMES; frame++) {
        meddle(world, twin, &random);
        if (frame % FRAMES_BETWEEN_RESTORES == 0) {
            World *restored = copy_of(twin, &def, true);
            world_destroy(twin);
            twin = restored;
            expect_same_frame(world, twin);
        }
        meddle(world, twin, &random);
        world_step(world);
        world_step(twin);
        expect_same_frame(world, twin);
    }
    world_destroy(twin);
    world_destroy(world);
}

static void a_restored_world_goes_on_bit_for_bit(void **state)
{
    (void)state;
    static const char *const builtins[] = {"one-wide-bridge", "crowded-door", "town-30", NULL};
    Jobs *jobs = jobs_create(2);
    WorldDef def = world_def_default();
    for (uint8_t module = 0; steering_module_name(module); module++)
        for (size_t i = 0; i < 2 * COUNT_OF(builtins); i++) {
            const char *builtin = builtins[i / 2];
            def.seed++;
            def.steering = steering_module_name(module);
            def.detail = i % 2 ? DETAIL_PROXY : DETAIL_FULL;
            def.agents_stay = def.seed % 3 > 0;
            def.guard = def.seed % 5 > 0;
            def.frame_seconds = 0.1f;
            if (module > 0 && (i + module) % 3 != 0)
                continue;
            Scenario scenario = {0};
            if (builtin)
                assert_true(scenario_builtin(&scenario, builtin, def.seed, &error));
            else
                scene_random_rooms(&scenario, def.seed);
            play_with_a_twin(def, &scenario, module == 0 && i == 1 ? jobs : NULL);
        }
    jobs_destroy(jobs);
}

static void a_restored_world_still_walks_round_a_standing_group(void **state)
{
    (void)state;
    Scenario scenario = {0};
    for (int row = 0; row < 12; row++) {
        for (int column = 0; column < 12; column++) {
            Vec2 spot = vec(0.35f * (float)column, 0.35f * (float)row);
            scene_add_walker(&scenario, spot, spot, 0.15f, 1)->goal_count = 0;
        }
        scene_add_walker(&scenario, vec(-3 - (float)row, 2), vec(20, 2), 0.15f, 1.3f);
    }
    play_with_a_twin(world_def_default(), &scenario, NULL);
}

static World *busy_world(WorldDef *def, Detail detail)
{
    *def = world_def_default();
    def->detail = detail;
    Scenario scenario = {0};
    scene_random_rooms(&scenario, 3);
    World *world = start(*def, &scenario);
    Random random = random_stream(3, 0);
    for (int frame = 0; frame < FRAMES; frame++) {
        meddle(world, NULL, &random);
        world_step(world);
    }
    return world;
}

static void the_portable_part_keeps_all_that_a_user_can_see(void **state)
{
    (void)state;
    for (Detail detail = DETAIL_FULL; detail <= DETAIL_PROXY; detail++) {
        WorldDef def;
        World *world = busy_world(&def, detail), *copy = copy_of(world, &def, false);
        expect_same_agents(world, copy, false);
        assert_int_equal(world_frame(copy).number, FRAMES);
        assert_int_equal(world_views(copy)->count, world_views(world)->count);
        const Obstacles *before = world_obstacles(world), *after = world_obstacles(copy);
        assert_int_equal(obstacles_id_limit(before), obstacles_id_limit(after));
        for (ObstacleId id = 0; id < obstacles_id_limit(before); id++)
            assert_int_equal(!obstacles_shape(before, id), !obstacles_shape(after, id));

        /* Such a world has exact checkpoints of its own. */
        World *twin = copy_of(copy, &def, true);
        for (int frame = 0; frame < 40; frame++) {
            world_step(copy);
            world_step(twin);
        }
        expect_same_frame(copy, twin);
        world_destroy(twin);
        world_destroy(copy);
        world_destroy(world);
    }
}

static void a_crowd_restored_from_the_portable_part_arrives_without_collisions(void **state)
{
    (void)state;
    Scenario scenario;
    WorldDef def = world_def_default();
    assert_true(scenario_builtin(&scenario, "two-way-corridor", 1, &error));
    World *world = scene_start(def, &scenario);
    for (int frame = 0; frame < 100; frame++)
        world_step(world);
    World *copy = copy_of(world, &def, false);
    Outcome outcome = scene_run(copy, 60);
    assert_int_equal(outcome.arrived, outcome.agents);
    assert_int_equal(outcome.collisions, 0);
    world_destroy(copy);
    world_destroy(world);
}

static void expect_refusal(Restorer *restore, const WorldDef *def, const Serializer *saved,
                           size_t size, const char *cause)
{
    Serializer serializer = serializer_reading(saved->bytes, size);
    assert_null(restore(def, &serializer, &error));
    if (!strstr(error.message, cause))
        fail_msg("\"%s\" does not say \"%s\"", error.message, cause);
}

static void a_cut_newer_or_foreign_checkpoint_is_refused(void **state)
{
    (void)state;
    WorldDef def;
    World *world = busy_world(&def, DETAIL_PROXY);
    Serializer portable = {0}, exact = {0};
    world_save_portable(world, &portable);
    world_save_exact(world, &exact);
    for (size_t size = 0; size < portable.size; size += portable.size / 6)
        expect_refusal(world_restore_portable, &def, &portable, size, "cut short");
    expect_refusal(world_restore_exact, &def, &exact, exact.size - 1, "cut short");
    portable.bytes[0]++;
    expect_refusal(world_restore_portable, &def, &portable, portable.size, "newer throng");
    exact.bytes[4] ^= 1;
    expect_refusal(world_restore_exact, &def, &exact, exact.size, "another build");
    free(portable.bytes);
    free(exact.bytes);
    world_destroy(world);
}

static void results_that_no_run_could_have_are_refused(void **state)
{
    (void)state;
    const Tally damaged[] = {
        {.energy = NAN}, {.velocity_change = INFINITY}, {.velocity = {7e24f, 0}}};
    WorldDef def;
    World *world = busy_world(&def, DETAIL_FULL);
    for (size_t i = 0; i < COUNT_OF(damaged); i++) {
        world->agents.items[0].tally = damaged[i];
        Serializer saved = {0};
        world_save_portable(world, &saved);
        expect_refusal(world_restore_portable, &def, &saved, saved.size, "agent 0: its results");
        free(saved.bytes);
    }
    world_destroy(world);
}

static void a_refused_spawn_leaves_no_trace_in_the_planner(void **state)
{
    (void)state;
    WorldDef def = world_def_default();
    World *world = world_create(&def, &error);
    Serializer before = {0}, after = {0};
    AgentDef defs[] = {agent_def_default(), agent_def_default()};
    defs[1].params.radius = -1;
    world_save_exact(world, &before);
    assert_false(world_apply(world, &(Command){COMMAND_SPAWN, .spawn = {defs, 2}}, NULL, &error));
    world_save_exact(world, &after);
    assert_int_equal(before.size, after.size);
    free(before.bytes);
    free(after.bytes);
    world_destroy(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_restored_world_goes_on_bit_for_bit),
        cmocka_unit_test(a_restored_world_still_walks_round_a_standing_group),
        cmocka_unit_test(the_portable_part_keeps_all_that_a_user_can_see),
        cmocka_unit_test(a_crowd_restored_from_the_portable_part_arrives_without_collisions),
        cmocka_unit_test(a_cut_newer_or_foreign_checkpoint_is_refused),
        cmocka_unit_test(results_that_no_run_could_have_are_refused),
        cmocka_unit_test(a_refused_spawn_leaves_no_trace_in_the_planner),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
