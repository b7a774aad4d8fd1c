#include "daemon/access/quotas.h"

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
    for (size_t i = 0; i < count; i++) {
        const Goal *goal = &goals[i];
        GoalTarget target = goal_target(goal->kind);
        if ((target == TARGET_POINT && !check_box(limits, box_around(goal->point, 0), error)) ||
            (target == TARGET_BOX && !check_box(limits, goal->box, error)))
            return false;
    }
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
        [MEASURE_BYTES] = LIMIT(scenario_bytes), [MEASURE_AGENTS] = LIMIT(agents),
        [MEASURE_VERTICES] = LIMIT(vertices),    [MEASURE_COORDINATE] = LIMIT(coordinate),
        [MEASURE_NESTING] = LIMIT(nesting),
    };
    return limits_check(limits, limit_of[measure], amount, error);
}

ScenarioQuota quotas_of_scenario(const Limits *limits)
{
    return (ScenarioQuota){allows, limits};
}

bool quotas_check_command(const Limits *limits, const World *world, const Command *command,
                          Error *error)
{
    WorldStats stats = world_stats(world);
    size_t present =
        stats.present > stats.busy ? stats.present : stats.busy; /* the pending are busy */
    if (command->kind == COMMAND_SPAWN &&
        !limits_check(limits, LIMIT(agents), (double)(present + command->spawn.count), error))
        return false;
    CommandPart part;
    for (size_t i = 0; command_part(command, i, &part); i++)
        if ((part.def && !check_box(limits, box_around(part.def->position, 0), error)) ||
            !check_goals(limits, part.order.goals, part.order.goal_count, error))
            return command_blame_part(command, i, error);
    return command->kind != COMMAND_ADD_OBSTACLE ||
           check_obstacle(limits, world_obstacles(world), &command->add_obstacle, error);
}
