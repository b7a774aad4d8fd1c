#include "driving.h"

#include "testing.h"

World *drive_create(Scenario *scenario, Detail detail, Jobs *jobs)
{
    WorldDef def = world_def_default();
    def.scenario = scenario;
    def.detail = detail;
    def.agents_stay = true;
    def.jobs = jobs;
    Error error;
    World *world = world_create(&def, &error);
    if (!world)
        fail_msg("%s", error.message);
    scenario_free(scenario);
    *scenario = (Scenario){0};
    return world;
}

uint32_t drive(World *world, Command command)
{
    uint32_t id = 0;
    Error error;
    if (!world_apply(world, &command, &id, &error))
        fail_msg("%s", error.message);
    return id;
}

void drive_view(World *world, ViewId id, Box box)
{
    drive(world, (Command){COMMAND_SET_VIEW, .view = {id, box}});
}

void drive_order(World *world, AgentId id, Goal goal)
{
    drive(world, (Command){COMMAND_ORDER, .order = {&(Order){&id, 1, &goal, 1, false, false}, 1}});
}

AgentDef *drive_add_stander(Scenario *scenario, Vec2 position, float radius, bool holds)
{
    AgentDef *def = scene_add_walker(scenario, position, position, radius, 1);
    def->goal_count = 0;
    def->params.holds = holds;
    return def;
}

void drive_for(World *world, float seconds)
{
    for (long frames = lroundf(seconds / world_def_default().frame_seconds); frames > 0; frames--)
        world_step(world);
}

float drive_to_end(World *world, float limit)
{
    float seconds = 0;
    while (world_stats(world).busy > 0) {
        world_step(world);
        seconds += world_def_default().frame_seconds;
        assert_between(seconds, 0, limit);
    }
    return seconds;
}

Vec2 drive_position(const World *world, AgentId id)
{
    return world_agent(world, id).position;
}
