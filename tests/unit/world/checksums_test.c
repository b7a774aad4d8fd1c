/* Pins what the simulation computes, and so guards SIMULATION_VERSION.
 *
 * If a scene's checksum changes, stored runs no longer replay: either undo the change, or raise
 * SIMULATION_VERSION and put the checksums that the failures print in the table. */
#include <inttypes.h>
#include <string.h>

#include "scenes.h"
#include "space/cells.h"
#include "testing.h"

#define PINNED_VERSION 1

/* What is done to a scene's world as it runs, as bits. */
enum {
    MOVING_VIEWS = 1,
    OBSTACLE_CHANGES = 2,
    PLAYER_INPUT = 4,
    ORDERS = 8,       /* of every kind of goal, to one agent at a time */
    MASS_ORDERS = 16, /* to all at once, with and without spreading */
    SPAWNS = 32,      /* with removals, and changes of priority */
    STAY = 64,
    NO_GUARD = 128,
    UNSEEN = 256, /* the world has a proxy */
    GAME = UNSEEN | STAY | MOVING_VIEWS | OBSTACLE_CHANGES | PLAYER_INPUT | ORDERS | SPAWNS,
};

typedef struct PinnedScene {
    uint64_t checksum;
    const char *scenario; /* a built-in, or null for random rooms */
    const char *steering;
    int frames;
    unsigned options;
    Setting setting;
} PinnedScene;

static const PinnedScene SCENES[] = {
    {0x844c3a376f3e0ef9, "4-way-obstacle", "hybrid", 400, .options = 0},
    {0x27b0aa95cfedd524, "frogger-cars", "hybrid", 400, .options = 0},
    {0x5cdaaa36f56c55bb, "3-squeeze", "hybrid", 500, .options = NO_GUARD},
    {0xf28aa49a81e7ab63, "curves", "hybrid", 600, .options = 0},
    {0xd78343e655775472, "crowded-door", "hybrid", 600, .options = 0},
    {0x010d0879bf7cb722, "one-wide-bridge", "hybrid", 700, .options = STAY},
    {0x85eb908d86ada58b,
     "two-way-corridor",
     "hybrid",
     300,
     .options = 0,
     {"steer.schedule", "static"}},
    {0xea07899ada7ba8ec,
     "hallway-two-way",
     "hybrid",
     300,
     .options = 0,
     {"steer.right_of_way", "off"}},
    {0xd7034ca12e0a12ec, "evacuation", "hybrid", 900, .options = 0},
    {0x5d823d7c98a665ed, "open-600", "hybrid", 500, .options = STAY | MASS_ORDERS},
    {0xacaec2327480a368, "town-100", "hybrid", 400, .options = STAY | OBSTACLE_CHANGES | ORDERS},
    {0xf352a3b114ac3b8b, NULL, "hybrid", 600, .options = STAY | PLAYER_INPUT | SPAWNS},
    {0x4d96bda8e927804c, NULL, "hybrid", 1200, .options = 0},
    {0x17438c5bf4412381, "crossing-obstacle", "fields", 400, .options = 0},
    {0xb0d6912fdd4f4e62, "oncoming-groups-1", "fields", 400, .options = NO_GUARD},
    {0x7e575dd506da840b, "crowded-door", "fields", 200, .options = 0, {"fields.nodes", "24"}},
    {0x88b288e1c87c2f9e, NULL, "fields", 400, .options = STAY | ORDERS | PLAYER_INPUT},
    {0x114c0a93d7c59519, "town-60", "fields", 400, .options = GAME},
    {0x18499ee72dc64f7e, "4-way-confusion", "learned", 400, .options = 0},
    {0x7a85bf279988d833,
     "doorway-two-way",
     "learned",
     500,
     .options = NO_GUARD,
     {"learned.tries", "1"}},
    {0xc6ad19ae5c1015aa, "two-way-corridor", "learned", 300, .options = 0},
    {0xfe29e581feb84cb0, NULL, "learned", 400, .options = STAY | ORDERS | OBSTACLE_CHANGES},
    {0x46cef99482238087, "town-60", "learned", 400, .options = GAME},
    {0xfa00afdd6c0c4ad4, "open-2000", "hybrid", 600, .options = UNSEEN},
    {0xc47bedaf818ea152, "crowded-door", "hybrid", 1200, .options = UNSEEN},
    {0xacef70be4c9ac48b, "one-wide-bridge", "hybrid", 800, .options = UNSEEN | MOVING_VIEWS},
    {0x84d70782a0b39925,
     "town-500",
     "hybrid",
     900,
     .options = UNSEEN | STAY | MASS_ORDERS,
     {"proxy.plans", "40"}},
    {0xd74fa55121a08fdb, "wander-town-400", "hybrid", 500, .options = UNSEEN | MOVING_VIEWS},
    {0x3225955312a848d3, "town-300", "hybrid", 400, .options = UNSEEN | STAY | OBSTACLE_CHANGES},
    {0xf276e36b24ac99a2, "frogger-cars", "hybrid", 400, .options = UNSEEN | MOVING_VIEWS},
    {0xc39f6d5323584511, "town-200", "hybrid", 600, .options = GAME | MASS_ORDERS},
    {0x420ef0fd2ee89784, NULL, "hybrid", 600, .options = GAME},
    {0xf0f9d43a16863114, NULL, "hybrid", 1500, .options = 0, {"steer.schedule", "static"}},
    {0x66b64d7c47e3605d, "open-300", "hybrid", 1000, .options = STAY | ORDERS},
};

typedef struct Director {
    World *world;
    Random random;
    uint64_t checksum;
} Director;

static void mix(Director *director, uint64_t value)
{
    director->checksum = random_mix(director->checksum + 1) ^ value;
}

static void mix_point(Director *director, Vec2 point)
{
    uint64_t bits;
    memcpy(&bits, &point, sizeof bits);
    mix(director, bits);
}

/* A refusal is part of the behaviour too. */
static void apply(Director *director, Command command)
{
    Error error;
    mix(director, world_apply(director->world, &command, NULL, &error));
}

static AgentId draw_agent(Director *director)
{
    return random_below(&director->random, world_stats(director->world).agents);
}

static Vec2 draw_offset(Director *director, float spread)
{
    float x = random_between(&director->random, -spread, spread);
    return vec(x, random_between(&director->random, -spread, spread));
}

static Vec2 draw_place(Director *director)
{
    Vec2 near = world_agent(director->world, draw_agent(director)).position;
    return vec_add(near, draw_offset(director, 2));
}

static Goal draw_goal(Director *director)
{
    Goal goal = {.kind = random_below(&director->random, GOAL_IDLE + 1), .speed = 1.6f};
    goal.duration = random_between(&director->random, 0, 4);
    goal.box = box_around(draw_place(director), 1);
    if (goal_target(goal.kind) == TARGET_AGENT)
        goal.agent = draw_agent(director);
    return goal;
}

static void move_views(Director *director, int frame)
{
    Vec2 followed = world_agent(director->world, 1).position;
    apply(director, (Command){COMMAND_SET_VIEW, .view = {0, box_around(followed, 4)}});
    if (frame % 90 == 10)
        apply(director,
              (Command){COMMAND_SET_VIEW, .view = {1, box_around(draw_place(director), 8)}});
    if (frame % 90 == 50)
        apply(director, (Command){COMMAND_DROP_VIEW, .view = {.id = 1}});
}

static void change_obstacles(Director *director, int frame)
{
    Box box = box_around(draw_place(director), 0.4f);
    Vec2 corners[] = {box.min, {box.max.x, box.min.y}, box.max, {box.min.x, box.max.y}};
    Shape disc = {.centre = box.min, .radius = 0.3f},
          square = {.vertices = corners, .vertex_count = 4};
    ObstacleId last = obstacles_id_limit(world_obstacles(director->world)) - 1;
    if (frame % 150 == 100)
        apply(director, (Command){COMMAND_REMOVE_OBSTACLE, .remove_obstacle = last - 1});
    else
        apply(director,
              (Command){COMMAND_ADD_OBSTACLE, .add_obstacle = frame % 100 ? disc : square});
}

static void give_input(Director *director)
{
    DriveInput input = {1, draw_offset(director, 1.5f), .seconds = 0.5f};
    apply(director, (Command){COMMAND_DRIVE, .drive = {&input, 1}});
}

static void give_order(Director *director)
{
    AgentId agent = draw_agent(director);
    Goal goals[2];
    for (size_t i = 0; i < COUNT_OF(goals); i++)
        goals[i] = draw_goal(director);
    Order order = {.agents = &agent, .agent_count = 1, .goals = goals};
    order.goal_count = random_below(&director->random, 3);
    order.queue = random_below(&director->random, 2);
    apply(director, (Command){COMMAND_ORDER, .order = {&order, 1}});
}

static void order_everyone(Director *director, bool spread)
{
    ARRAY(AgentId) agents = {0};
    for (AgentId id = 0; id < world_stats(director->world).agents; id++)
        if (world_agent(director->world, id).status != AGENT_GONE)
            ARRAY_PUSH(&agents, id);
    Goal goal = {GOAL_SEEK_POINT, 1.4f, INFINITY, .point = draw_place(director)};
    Order order = {agents.items, agents.count, &goal, 1, .spread = spread};
    apply(director, (Command){COMMAND_ORDER, .order = {&order, 1}});
    ARRAY_FREE(&agents);
}

static void spawn_and_remove(Director *director, int turn)
{
    Goal goal = {GOAL_SEEK_POINT, 1.3f, INFINITY, .point = draw_place(director)};
    AgentDef def = agent_def_default();
    def.position = draw_place(director);
    def.params.radius = turn % 3 ? 0.25f : 0.15f;
    def.spawn_time = (float)(turn % 2);
    def.despawn_time = turn % 4 ? INFINITY : 8;
    def.emitter = turn % 5 == 0;
    def.params.scripted = turn % 7 == 0;
    def.goals = &goal;
    def.goal_count = 1;
    apply(director, (Command){COMMAND_SPAWN, .spawn = {&def, 1}});

    AgentId agent = draw_agent(director);
    if (turn % 4 == 3 && agent != 1)
        apply(director, (Command){COMMAND_REMOVE, .agents = &agent, .agent_count = 1});
    else
        apply(director,
              (Command){COMMAND_SET_CONDUCT, &agent, 1, .conduct = {(int8_t)(turn % 3), true}});
}

static void direct(Director *director, unsigned options, int frame)
{
    if (options & MOVING_VIEWS)
        move_views(director, frame);
    if (options & OBSTACLE_CHANGES && frame % 50 == 0)
        change_obstacles(director, frame);
    if (options & PLAYER_INPUT && frame % 7 == 0 && frame % 100 < 80)
        give_input(director);
    if (options & ORDERS && frame % 3 == 0)
        give_order(director);
    if (options & MASS_ORDERS && frame % 250 == 20)
        order_everyone(director, frame > 250);
    if (options & SPAWNS && frame % 20 == 0)
        spawn_and_remove(director, frame / 20);
}

/* The world's own checksum covers positions and velocities. This adds events and results. */
static void mix_frame(Director *director)
{
    Frame frame = world_frame(director->world);
    mix(director, world_checksum(director->world));
    for (const Event *event = frame.events; event < frame.events + frame.event_count; event++) {
        mix(director, (uint64_t)event->kind << 32 | event->agent);
        mix_point(director, event->position);
    }
}

static void mix_results(Director *director)
{
    for (AgentId id = 0; id < world_stats(director->world).agents; id++) {
        AgentReport agent = world_agent(director->world, id);
        mix(director, agent.arrival_frame);
        mix(director, (uint64_t)agent.collisions.count << 32 | agent.encounters);
        mix_point(director, agent.position);
        mix_point(director, vec((float)agent.tally.energy, agent.tally.velocity_change));
    }
}

static uint64_t play(const PinnedScene *scene, uint64_t seed, Jobs *jobs)
{
    Scenario scenario = {0};
    Error error;
    if (scene->scenario)
        assert_true(scenario_builtin(&scenario, scene->scenario, seed, &error));
    else
        scene_random_rooms(&scenario, seed);
    WorldDef def = world_def_default();
    def.seed = seed;
    def.steering = scene->steering;
    def.settings = &scene->setting;
    def.setting_count = scene->setting.name != NULL;
    def.detail = scene->options & UNSEEN ? DETAIL_PROXY : DETAIL_FULL;
    def.guard = !(scene->options & NO_GUARD);
    def.agents_stay = scene->options & STAY;
    def.jobs = jobs;

    Director director = {.world = scene_start(def, &scenario), .random = random_stream(seed, 0)};
    for (int frame = 0; frame < scene->frames; frame++) {
        direct(&director, scene->options, frame);
        world_step(director.world);
        mix_frame(&director);
    }
    mix_results(&director);
    world_destroy(director.world);
    return director.checksum;
}

static void every_scene_gives_its_pinned_checksum(void **state)
{
    (void)state;
    Jobs *jobs = jobs_create(2);
    int changed = 0;
    for (size_t i = 0; i < COUNT_OF(SCENES); i++) {
        uint64_t checksum = play(&SCENES[i], i + 1, i % 8 == 1 ? jobs : NULL);
        if (checksum == SCENES[i].checksum)
            continue;
        changed++;
        print_error("scene %zu (%s, %s) gives 0x%016" PRIx64 "\n", i,
                    SCENES[i].scenario ? SCENES[i].scenario : "rooms", SCENES[i].steering,
                    checksum);
    }
    jobs_destroy(jobs);
    assert_int_equal(changed, 0);
}

static void the_checksums_are_those_of_this_version(void **state)
{
    (void)state;
    assert_int_equal(SIMULATION_VERSION, PINNED_VERSION);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_scene_gives_its_pinned_checksum),
        cmocka_unit_test(the_checksums_are_those_of_this_version),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
