/* Holds what goes into a world to the operator's limits. */
#include "run/quotas.h"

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

static bool check_obstacle(const Limits *limits, const Obstacles *present, const Shape *added,
                           Error *error)
{
    size_t vertices = added->vertex_count;
    for (ObstacleId id = 0; id < obstacles_id_limit(present); id++) {
        const Shape *shape = obstacles_shape(present, id);
        vertices += shape ? shape->vertex_count : 0;
    }
    return check_box(limits, shape_bounds(added), error) &&
           limits_check(limits, LIMIT(vertices), (double)vertices, error);
}

static bool allows(const void *limits, ScenarioMeasure measure, double amount, Error *error)
{
    static const size_t limit_of[] = {
        [MEASURE_AGENTS] = LIMIT(agents),
        [MEASURE_VERTICES] = LIMIT(vertices),
        [MEASURE_COORDINATE] = LIMIT(coordinate),
        [MEASURE_NESTING] = LIMIT(nesting),
    };
    return limits_check(limits, limit_of[measure], amount, error);
}

ScenarioQuota quotas_of_scenario(const Limits *limits)
{
    return (ScenarioQuota){limits ? allows : NULL, limits};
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
        return check_obstacle(limits, world_obstacles(world), &command->add_obstacle, error);
    for (size_t i = 0; command->kind == COMMAND_ORDER && i < command->order.count; i++) {
        const Order *order = &command->order.orders[i];
        if (!check_goals(limits, order->goals, order->goal_count, error))
            return error_prefix(error, "order %zu", i);
    }
    return true;
}
