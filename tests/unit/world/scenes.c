#include "scenes.h"

#include <stdio.h>

void scene_add_box(Scenario *scenario, float x0, float y0, float x1, float y1)
{
    Vec2 *corners = ARENA_NEW(&scenario->arena, Vec2, 4);
    corners[0] = vec(x0, y0);
    corners[1] = vec(x1, y0);
    corners[2] = vec(x1, y1);
    corners[3] = vec(x0, y1);
    ARRAY_PUSH(&scenario->obstacles, (Shape){.vertices = corners, .vertex_count = 4});
}

AgentDef *scene_add_walker(Scenario *scenario, Vec2 from, Vec2 to, float radius, float speed)
{
    Goal *goal = ARENA_NEW(&scenario->arena, Goal, 1);
    *goal = (Goal){.kind = GOAL_SEEK_POINT, .speed = speed, .duration = INFINITY, .point = to};
    AgentDef def = agent_def_default();
    def.position = from;
    def.params.radius = radius;
    def.goals = goal;
    def.goal_count = 1;
    ARRAY_PUSH(&scenario->agents, def);
    return &scenario->agents.items[scenario->agents.count - 1];
}

bool scene_draw_free_spot(const Scenario *scenario, Random *random, Box room, float radius,
                          bool avoid_agents, Vec2 *spot)
{
    for (int attempt = 0; attempt < 50; attempt++) {
        spot->x = random_between(random, room.min.x, room.max.x);
        spot->y = random_between(random, room.min.y, room.max.y);
        bool is_free = true;
        for (size_t i = 0; i < scenario->obstacles.count; i++)
            is_free &= shape_distance(&scenario->obstacles.items[i], *spot) > radius + 0.02f;
        for (size_t i = 0; avoid_agents && i < scenario->agents.count; i++) {
            const AgentDef *other = &scenario->agents.items[i];
            is_free &= vec_distance(other->position, *spot) > radius + other->params.radius + 0.02f;
        }
        if (is_free)
            return true;
    }
    return false;
}

/* A wall as thick as a door or as a corridor is long, with one or two openings. */
static float add_partition(Scenario *scenario, Random *random, float x, float height, float body)
{
    float length = random_below(random, 2) ? 0.2f : random_between(random, 1, 10) * body;
    uint32_t openings = 1 + (random_below(random, 4) == 0);
    float share = height / (float)openings, y = 0;
    for (uint32_t i = 0; i < openings; i++) {
        float width = body * random_between(random, 1.12f, random_below(random, 3) ? 1.9f : 3);
        float start = (float)i * share + random_between(random, 0.05f, share - width - 0.05f);
        scene_add_box(scenario, x, y - (i == 0), x + length, start);
        y = start + width;
    }
    scene_add_box(scenario, x, y, x + length, height + 1);
    return x + length;
}

static void add_pillar(Scenario *scenario, Random *random, Box room, float body)
{
    float radius = body * random_between(random, 0.2f, 0.9f);
    Box inside = box_grow(room, -radius - 1.3f * body);
    Vec2 centre;
    if (scene_draw_free_spot(scenario, random, inside, radius + 1.3f * body, false, &centre))
        ARRAY_PUSH(&scenario->obstacles, (Shape){.centre = centre, .radius = radius});
}

void scene_random_rooms(Scenario *scenario, uint64_t seed)
{
    Random random = random_stream(seed, 0);
    float largest = random_between(&random, 0.2f, 0.55f), body = 2 * largest;
    float smallest = largest * random_between(&random, 0.5f, 1);
    float height = body * random_between(&random, 7, 14), x = 0;

    Box rooms[4];
    uint32_t room_count = 2 + random_below(&random, 3);
    for (uint32_t i = 0; i < room_count; i++) {
        rooms[i] = (Box){{x, 0}, {x + body * random_between(&random, 6, 14), height}};
        x = rooms[i].max.x;
        if (i + 1 < room_count)
            x = add_partition(scenario, &random, x, height, body);
    }
    scene_add_box(scenario, -1, -1, x + 1, 0);
    scene_add_box(scenario, -1, height, x + 1, height + 1);
    scene_add_box(scenario, -1, 0, 0, height);
    scene_add_box(scenario, x, 0, x + 1, height);

    float cover = random_between(&random, 0.02f, 0.3f); /* of the floor, by bodies */
    for (uint32_t i = 0; i < room_count; i++)
        for (uint32_t pillars = random_below(&random, 3); pillars > 0; pillars--)
            add_pillar(scenario, &random, rooms[i], body);
    for (uint32_t i = 0; i < room_count; i++) {
        float area = (rooms[i].max.x - rooms[i].min.x) * height;
        for (int left = 1 + (int)(cover * area / (0.785f * body * body)); left > 0; left--) {
            float radius = random_between(&random, smallest, largest);
            float speed = random_between(&random, 0.8f, 1.8f);
            Box goal_room = rooms[random_below(&random, room_count)];
            Vec2 from, to;
            if (scene_draw_free_spot(scenario, &random, rooms[i], radius, true, &from) &&
                scene_draw_free_spot(scenario, &random, goal_room, radius, false, &to))
                scene_add_walker(scenario, from, to, radius, speed);
        }
    }
}

World *scene_start(WorldDef def, Scenario *scenario)
{
    Error error;
    def.scenario = scenario;
    World *world = world_create(&def, &error);
    scenario_free(scenario);
    if (!world) {
        fprintf(stderr, "the world was refused: %s\n", error.message);
        abort();
    }
    return world;
}

static float deepest_overlap(const World *world)
{
    const Obstacles *obstacles = world_obstacles(world);
    Frame frame = world_frame(world);
    float deepest = 0;
    for (size_t i = 0; i < frame.count; i++) {
        for (size_t k = 0; k < i; k++) {
            float radii = frame.radius[i] + frame.radius[k];
            Vec2 offset = vec_sub(frame.position[i], frame.position[k]);
            if (vec_length_squared(offset) < radii * radii)
                deepest = maxf(deepest, radii - vec_length(offset));
        }
        ObstacleOverlap overlap;
        if (obstacles_overlapped(obstacles, frame.position[i], frame.radius[i], &overlap, 1) > 0)
            deepest = maxf(deepest, overlap.depth);
    }
    return deepest;
}

Outcome scene_run(World *world, float patience)
{
    const float frame_seconds = world_def_default().frame_seconds;
    Outcome outcome = {0};
    float stall = 0;
    for (uint32_t busy = world_stats(world).busy; busy > 0 && stall < patience;) {
        world_step(world);
        outcome.seconds += frame_seconds;
        outcome.deepest = maxf(outcome.deepest, deepest_overlap(world));
        stall = world_stats(world).busy < busy ? 0 : stall + frame_seconds;
        busy = world_stats(world).busy;
        outcome.longest_stall = maxf(outcome.longest_stall, stall);
    }
    outcome.agents = world_stats(world).agents;
    for (AgentId id = 0; id < outcome.agents; id++) {
        AgentReport report = world_agent(world, id);
        outcome.arrived += report.arrival_frame != FRAME_NEVER;
        outcome.collisions += report.collisions.count;
    }
    return outcome;
}
