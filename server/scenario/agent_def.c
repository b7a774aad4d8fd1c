/* The ranges that every agent and goal keeps to, whichever way it came in. */
#include "scenario/agent_def.h"

AgentDef agent_def_default(void)
{
    return (AgentDef){.radius = 0.5f, .despawn_time = INFINITY};
}

static bool check_range(const char *field, float value, float low, float high, const char *unit,
                        Error *error)
{
    if (value >= low && value <= high)
        return true;
    if (isinf(high))
        return error_set(error, ERROR_INVALID, "%s is %g; it must be at least %g %s", field, value,
                         low, unit);
    return error_set(error, ERROR_INVALID, "%s is %g; it must be from %g to %g %s", field, value,
                     low, high, unit);
}

static bool check_point(const char *field, Vec2 point, Error *error)
{
    if (fabsf(point.x) <= COORDINATE_LIMIT && fabsf(point.y) <= COORDINATE_LIMIT)
        return true;
    return error_set(error, ERROR_INVALID, "%s is (%g, %g); coordinates must be within %g m of 0",
                     field, point.x, point.y, COORDINATE_LIMIT);
}

static bool check_direction(Vec2 direction, Error *error)
{
    return isfinite(vec_length_squared(direction)) ||
           error_set(error, ERROR_INVALID, "direction is (%g, %g); its length must be finite",
                     direction.x, direction.y);
}

static bool check_box(Box box, Error *error)
{
    if (!check_point("box", box.min, error) || !check_point("box", box.max, error))
        return false;
    return (box.min.x <= box.max.x && box.min.y <= box.max.y) ||
           error_set(error, ERROR_INVALID, "box has its minimum (%g, %g) past its maximum (%g, %g)",
                     box.min.x, box.min.y, box.max.x, box.max.y);
}

static bool check_target(const Goal *goal, Error *error)
{
    switch (goal_target(goal->kind)) {
    case TARGET_POINT:
        return check_point("point", goal->point, error);
    case TARGET_BOX:
        return check_box(goal->box, error);
    case TARGET_AGENT:
        return goal->agent != AGENT_NONE || error_set(error, ERROR_INVALID, "agent is missing");
    case TARGET_DIRECTION:
        return check_direction(goal->point, error) &&
               (vec_length_squared(goal->point) > 0 ||
                error_set(error, ERROR_INVALID, "direction is zero; a flow needs one"));
    case TARGET_NONE:
        break;
    }
    return true;
}

GoalTarget goal_target(GoalKind kind)
{
    static const GoalTarget targets[GOAL_KIND_COUNT] = {
        [GOAL_SEEK_POINT] = TARGET_POINT, [GOAL_SEEK_BOX] = TARGET_BOX,
        [GOAL_SEEK_AGENT] = TARGET_AGENT, [GOAL_SEEK_GROUP] = TARGET_POINT,
        [GOAL_FLEE_POINT] = TARGET_POINT, [GOAL_FLEE_AGENT] = TARGET_AGENT,
        [GOAL_FLOW] = TARGET_DIRECTION,   [GOAL_WANDER] = TARGET_BOX,
    };
    return targets[kind];
}

bool goal_check(const Goal *goal, Error *error)
{
    if ((unsigned)goal->kind >= GOAL_KIND_COUNT)
        return error_set(error, ERROR_INVALID, "kind %u is not a kind of goal", goal->kind);
    float slowest = goal->kind == GOAL_IDLE ? 0 : GOAL_SPEED_MIN;
    return check_range("speed", goal->speed, slowest, AGENT_SPEED_MAX, "m/s", error) &&
           check_range("duration", goal->duration, 0, INFINITY, "s", error) &&
           check_target(goal, error);
}

static bool check_lifetime(const AgentDef *def, Error *error)
{
    return check_range("spawn_time", def->spawn_time, 0, AGENT_SPAWN_TIME_MAX, "s", error) &&
           check_range("despawn_time", def->despawn_time, def->spawn_time, INFINITY, "s", error);
}

bool agent_def_check(const AgentDef *def, Error *error)
{
    if (!check_point("position", def->position, error) || !check_direction(def->direction, error) ||
        !check_range("radius", def->radius, AGENT_RADIUS_MIN, AGENT_RADIUS_MAX, "m", error) ||
        !check_range("speed", def->speed, 0, AGENT_SPEED_MAX, "m/s", error) ||
        !check_lifetime(def, error))
        return false;
    for (uint32_t i = 0; i < def->goal_count; i++)
        if (!goal_check(&def->goals[i], error))
            return error_prefix(error, "goal %u", i);
    return true;
}
