#include "agent/goal.h"

bool check_range(const char *field, double value, double low, double high, const char *unit,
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

bool check_point(const char *field, Vec2 point, Error *error)
{
    if (fabsf(point.x) <= COORDINATE_LIMIT && fabsf(point.y) <= COORDINATE_LIMIT)
        return true;
    return error_set(error, ERROR_INVALID, "%s is (%g, %g); coordinates must be within %g m of 0",
                     field, point.x, point.y, COORDINATE_LIMIT);
}

bool check_direction(Vec2 direction, Error *error)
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
