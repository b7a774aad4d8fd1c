#include "flows.h"

#include "scenes.h"

#define RADIUS 0.2f
#define SPEED  1.34f

float flow_weidmann_speed(float density)
{
    return SPEED * (1 - expf(-1.913f * (1 / density - 1 / 5.4f)));
}

/* Fills an area with agents at random, who are sent to each of the exits in turn. */
static void fill(Scenario *scenario, uint64_t seed, Box area, float density, const Box *exits,
                 int exit_count)
{
    Random random = random_stream(seed, 0);
    int count = (int)(density * (area.max.x - area.min.x) * (area.max.y - area.min.y));
    for (int i = 0; i < count; i++) {
        Vec2 spot;
        while (!scene_draw_free_spot(scenario, &random, area, RADIUS, true, &spot))
            continue;
        Goal *goal = (Goal *)scene_add_walker(scenario, spot, spot, RADIUS, SPEED)->goals;
        goal->kind = GOAL_SEEK_BOX;
        goal->box = exits[i % exit_count];
    }
}

static World *start_corridor(WorldDef def, float length, float width, float density, int ways)
{
    Scenario scenario = {0};
    scene_add_box(&scenario, -100, -1, length + 100, 0);
    scene_add_box(&scenario, -100, width, length + 100, width + 1);
    const Box exits[] = {{{length + 60, 0}, {length + 61, width}}, {{-61, 0}, {-60, width}}};
    fill(&scenario, def.seed, (Box){{0, 0}, {length, width}}, density, exits, ways);
    return scene_start(def, &scenario);
}

CorridorFlow flow_in_corridor(WorldDef def, float width, float density)
{
    const Box section = {{30, 0}, {45, width}};
    const int first = 160, last = 400;
    World *world = start_corridor(def, 60, width, density, 1);
    double samples = 0, speed = 0;
    for (int step = 0; step < last; step++) {
        world_step(world);
        Frame frame = world_frame(world);
        for (size_t i = 0; step >= first && i < frame.count; i++)
            if (box_contains(section, frame.position[i])) {
                samples++;
                speed += frame.velocity[i].x;
            }
    }
    world_destroy(world);
    return (CorridorFlow){(float)samples / (float)(last - first) / (15 * width),
                          (float)(speed / samples)};
}

float flow_through_door(WorldDef def, float width)
{
    Scenario scenario = {0};
    scene_add_box(&scenario, 0, -20, 0.2f, -width / 2);
    scene_add_box(&scenario, 0, width / 2, 0.2f, 20);
    fill(&scenario, def.seed, (Box){{-10, -5}, {0, 5}}, 2, &(Box){{8, -1}, {9, 1}}, 1);
    World *world = scene_start(def, &scenario);

    uint32_t total = world_stats(world).agents, passed = 0;
    float first = 0, seconds = 0;
    while (passed < total * 9 / 10 && seconds < 600) {
        world_step(world);
        seconds += def.frame_seconds;
        Frame frame = world_frame(world);
        passed = total;
        for (size_t i = 0; i < frame.count; i++)
            passed -= frame.position[i].x < 0.1f;
        if (passed < total / 10)
            first = seconds;
    }
    world_destroy(world);
    return ((float)passed - (float)total / 10) / (seconds - first) / width;
}

/* The mean over agents of ((with - against) / (with + against))^2, counting agents within 1.5 radii
 * to either side and 5 m along. Even ids walk one way and odd ones the other. */
static float lane_order(const Frame *frame, Box section)
{
    float sum = 0, agents = 0;
    for (size_t i = 0; i < frame->count; i++) {
        if (!box_contains(section, frame->position[i]))
            continue;
        float balance = 0, count = 0;
        for (size_t k = 0; k < frame->count; k++) {
            Vec2 offset = vec_sub(frame->position[k], frame->position[i]);
            if (fabsf(offset.y) < 1.5f * RADIUS && fabsf(offset.x) < 5) {
                balance += frame->id[k] % 2 ? 1 : -1;
                count++;
            }
        }
        sum += squaref(balance / count);
        agents++;
    }
    return sum / agents;
}

CounterFlow flow_both_ways(WorldDef def, float width, float density)
{
    const Box section = {{30, 0}, {50, width}};
    World *world = start_corridor(def, 80, width, density, 2);
    Frame frame = world_frame(world);
    CounterFlow flow = {.order_before = lane_order(&frame, section)};
    for (int step = 0; step < 400; step++)
        world_step(world);
    frame = world_frame(world);
    flow.order_after = lane_order(&frame, section);
    float agents = 0;
    for (size_t i = 0; i < frame.count; i++)
        if (box_contains(section, frame.position[i])) {
            flow.speed += frame.id[i] % 2 ? -frame.velocity[i].x : frame.velocity[i].x;
            agents++;
        }
    flow.speed /= agents;
    world_destroy(world);
    return flow;
}

/* Runs a scenario, and adds the effort of each agent that is not scripted to `sum`. */
static bool add_effort(WorldDef def, const Scenario *scenario, float seconds, double *sum,
                       bool *all_arrived, Error *error)
{
    def.scenario = scenario;
    World *world = world_create(&def, error);
    if (!world)
        return false;
    while (world_stats(world).busy > 0 && world_frame(world).number * def.frame_seconds < seconds)
        world_step(world);
    for (AgentId id = 0; id < scenario->agents.count; id++) {
        AgentReport report = world_agent(world, id);
        if (!report.params.scripted) {
            *sum += tally_effort(&report.tally, def.frame_seconds);
            *all_arrived &= report.arrival_frame != FRAME_NEVER;
        }
    }
    world_destroy(world);
    return true;
}

bool effort_measure(WorldDef def, const Scenario *scenario, float seconds, Effort *effort,
                    Error *error)
{
    *effort = (Effort){.all_arrived = true};
    double count = 0;
    for (size_t i = 0; i < scenario->agents.count; i++) {
        AgentDef *agent = &scenario->agents.items[i];
        if (agent->params.scripted)
            continue;
        for (uint32_t goal = 0; goal < agent->goal_count; goal++)
            if (goal_target(agent->goals[goal].kind) == TARGET_AGENT)
                return error_set(error, ERROR_INVALID,
                                 "agent %zu has no lone walk: a goal names an agent", i);
        Scenario lone = *scenario;
        lone.agents.items = agent;
        lone.agents.count = 1;
        if (!add_effort(def, &lone, seconds, &effort->alone, &effort->all_arrived, error))
            return false;
        count++;
    }
    if (!add_effort(def, scenario, seconds, &effort->together, &effort->all_arrived, error))
        return false;
    effort->alone /= fmax(count, 1);
    effort->together /= fmax(count, 1);
    return true;
}
