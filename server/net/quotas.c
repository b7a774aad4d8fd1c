/* Holds what goes into a world to the operator's limits. */
#include "net/quotas.h"

#include "net/translate.h"
#include "space/cells.h"

static bool check_box(const Limits *limits, Box box, Error *error)
{
    float farthest = maxf(maxf(-box.min.x, box.max.x), maxf(-box.min.y, box.max.y));
    /* What is not a place at all is left for the world to refuse. */
    return !(farthest <= COORDINATE_LIMIT) ||
           limits_check(limits, LIMIT(coordinate), farthest, error);
}

static bool check_goals(const Limits *limits, const Goal *goals, size_t count, Error *error)
{
    for (const Goal *goal = goals; goal < goals + count; goal++) {
        GoalTarget target = goal_target(goal->kind);
        if ((target == TARGET_POINT && !check_box(limits, box_around(goal->point, 0), error)) ||
            (target == TARGET_BOX && !check_box(limits, goal->box, error)))
            return false;
    }
    return true;
}

static bool check_agents(const Limits *limits, size_t present, const AgentDef *defs, size_t count,
                         Error *error)
{
    if (!limits_check(limits, LIMIT(agents), (double)(present + count), error))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!check_box(limits, box_around(defs[i].position, 0), error) ||
            (defs[i].goal_count > 0 &&
             !check_goals(limits, defs[i].goals, defs[i].goal_count, error)))
            return error_prefix(error, "agent %zu", i);
    return true;
}

static bool check_shapes(const Limits *limits, size_t vertices, const Shape *shapes, size_t count,
                         Error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (!check_box(limits, shape_bounds(&shapes[i]), error))
            return error_prefix(error, "obstacle %zu", i);
        vertices += shapes[i].vertex_count;
    }
    return limits_check(limits, LIMIT(vertices), (double)vertices, error);
}

bool quotas_read_scenario(const Limits *limits, const PbScenarioSource *source, uint64_t seed,
                          Scenario *scenario, Error *error)
{
    if (!limits || !source)
        return translate_scenario(source, seed, scenario, error);
    *scenario = (Scenario){0};
    size_t size = source->content.len + source->companion.len;
    if (!limits_check(limits, LIMIT(scenario_bytes), (double)size, error) ||
        !translate_shallow_scenario(source, seed, (int)limits->nesting, scenario, error))
        return false;
    if (check_agents(limits, 0, scenario->agents.items, scenario->agents.count, error) &&
        check_shapes(limits, 0, scenario->obstacles.items, scenario->obstacles.count, error))
        return true;
    scenario_free(scenario);
    *scenario = (Scenario){0};
    return false;
}

static size_t count_vertices(const Obstacles *obstacles)
{
    size_t vertices = 0;
    for (ObstacleId id = 0; id < obstacles_id_limit(obstacles); id++) {
        const Shape *shape = obstacles_shape(obstacles, id);
        vertices += shape ? shape->vertex_count : 0;
    }
    return vertices;
}

bool quotas_check_command(const Limits *limits, const World *world, const Command *command,
                          Error *error)
{
    if (!limits)
        return true;
    if (command->kind == COMMAND_SPAWN) {
        WorldStats stats = world_stats(world); /* those who wait to appear are among the busy */
        return check_agents(limits, stats.present > stats.busy ? stats.present : stats.busy,
                            command->spawn.defs, command->spawn.count, error);
    }
    if (command->kind == COMMAND_ADD_OBSTACLE)
        return check_shapes(limits, count_vertices(world_obstacles(world)), &command->add_obstacle,
                            1, error);
    for (size_t i = 0; command->kind == COMMAND_ORDER && i < command->order.count; i++) {
        const Order *order = &command->order.orders[i];
        if (!check_goals(limits, order->goals, order->goal_count, error))
            return error_prefix(error, "order %zu", i);
    }
    return true;
}
