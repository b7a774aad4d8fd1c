#include "agent/fields.h"

#define MEMBER(tag, member) RECORD_FIELD(tag, AgentDef, member)
#define FAR                 COORDINATE_LIMIT

// clang-format off
const AgentField AGENT_FIELDS[] = {
    /* tag, member                name            JSON key       unit   low, high, default */
    {MEMBER(1, position),         "position",     "at",          "m",   -FAR, FAR, 0,
     FIELD_OPEN | FIELD_DRAWN},
    {MEMBER(2, direction),        "direction",    "facing",      "",    -INFINITY, INFINITY, 0,
     FIELD_OPEN | FIELD_DRAWN},
    /* Closed to players also because a new radius stalls the world while its routes are built. */
    {MEMBER(3, params.radius),    "radius",       "radius",      "m",
     AGENT_RADIUS_MIN, AGENT_RADIUS_MAX, AGENT_RADIUS_DEFAULT, FIELD_REPORTED | FIELD_DRAWN},
    {MEMBER(4, speed),            "speed",        "start_speed", "m/s", 0, AGENT_SPEED_MAX, 0,
     FIELD_OPEN},
    {MEMBER(6, spawn_time),       "spawn_time",   "spawn_time",  "s",   0, 1e7, 0, 0},
    {MEMBER(7, despawn_time),     "despawn_time", "despawn_time", "s",  0, INFINITY, INFINITY,
     FIELD_OPEN},
    {MEMBER(8, params.priority),  "priority",     "priority",    "",    INT8_MIN, INT8_MAX, 0, 0},
    {MEMBER(9, params.holds),     "holds",        "holds",       "",    0, 1, 0, 0},
    {MEMBER(10, params.scripted), "scripted",     "scripted",    "",    0, 1, 0, 0},
    {MEMBER(11, emitter),         "emitter",      "emitter",     "",    0, 1, 0, 0},
    {MEMBER(12, steering),        "steering",     "steering",    "",    0, 0, 0, 0},
    {.name = NULL},
};
// clang-format on

AgentDef agent_def_default(void)
{
    AgentDef def = {0};
    for (const AgentField *field = AGENT_FIELDS; field->name; field++)
        if (field->usual != 0)
            record_set_number(&field->member, &def, field->usual);
    return def;
}

bool agent_field_is_default(const AgentField *field, const AgentDef *def)
{
    AgentDef usual = agent_def_default();
    return record_field_equal(&field->member, def, &usual);
}

bool agent_field_set(const AgentField *field, AgentDef *def, double value, Error *error)
{
    if (field->member.type != VALUE_F32 && !(value >= field->low && value <= field->high))
        return error_set(error, ERROR_INVALID, "%s must be from %.0f to %.0f, not %.0f",
                         field->name, field->low, field->high, value);
    record_set_number(&field->member, def, value);
    return true;
}

static bool check_field(const AgentField *field, const AgentDef *def, Error *error)
{
    const void *value = record_member(&field->member, def);
    if (field->member.type == VALUE_POINT)
        return isinf(field->high) ? check_direction(*(const Vec2 *)value, error)
                                  : check_point(field->name, *(const Vec2 *)value, error);
    return field->member.type == VALUE_TEXT ||
           check_range(field->name, record_number(&field->member, def), field->low, field->high,
                       field->unit, error);
}

bool agent_def_check(const AgentDef *def, Error *error)
{
    for (const AgentField *field = AGENT_FIELDS; field->name; field++)
        if (!check_field(field, def, error))
            return false;
    if (!check_range("despawn_time", def->despawn_time, def->spawn_time, INFINITY, "s", error))
        return false;
    for (uint32_t i = 0; i < def->goal_count; i++)
        if (!goal_check(&def->goals[i], error))
            return error_prefix(error, "goal %u", i);
    return true;
}
