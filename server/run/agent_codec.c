#include "run/agent_codec.h"

#include "agent/fields.h"

_Static_assert((int)GOAL_IDLE == (int)PB(GOAL_KIND, IDLE), "the kinds have the protocol's numbers");

static bool goal_decode(const PbGoal *message, Goal *goal, Error *error)
{
    if ((unsigned)message->kind >= GOAL_KIND_COUNT)
        return error_set(error, ERROR_INVALID, "%d is not a known GoalKind", message->kind);
    *goal = (Goal){
        .kind = (GoalKind)message->kind,
        .speed = or_default(message->speed, GOAL_SPEED_DEFAULT),
        .duration = or_default(message->duration, INFINITY),
    };
    GoalTarget target = goal_target(goal->kind);
    if (target == TARGET_AGENT) {
        goal->agent = message->agent;
    } else if (target == TARGET_BOX) {
        if (!message->box)
            return error_set(error, ERROR_INVALID, "its box is missing");
        goal->box = box_decode(message->box);
    } else if (target != TARGET_NONE) {
        if (!message->point)
            return error_set(error, ERROR_INVALID, "its point is missing");
        goal->point = point_decode(message->point);
    }
    return true;
}

const Goal *goals_decode(PbGoal *const *messages, size_t count, Arena *arena, Error *error)
{
    Goal *goals = ARENA_NEW(arena, Goal, count);
    for (size_t i = 0; i < count; i++)
        if (!goal_decode(messages[i], &goals[i], error)) {
            error_prefix(error, "goal %zu", i);
            return NULL;
        }
    return goals;
}

PbGoal **goals_encode(const Goal *goals, size_t count, Arena *arena)
{
    PbGoal **messages = PB_LIST(arena, count);
    for (size_t i = 0; i < count; i++) {
        const Goal *goal = &goals[i];
        PbGoal *message = messages[i] = PB_NEW(arena, goal);
        message->kind = (Throng__V1__GoalKind)goal->kind;
        message->speed = unless_default(goal->speed, GOAL_SPEED_DEFAULT);
        message->duration = unless_default(goal->duration, INFINITY);
        GoalTarget target = goal_target(goal->kind);
        if (target == TARGET_AGENT)
            message->agent = goal->agent;
        else if (target == TARGET_BOX)
            message->box = box_encode(goal->box, arena);
        else if (target != TARGET_NONE)
            message->point = point_encode(goal->point, arena);
    }
    return messages;
}

/* A number or a flag of a message, described as a record's field is. */
static RecordField number_in(const ProtobufCFieldDescriptor *field)
{
    ValueType type = field->type == PROTOBUF_C_TYPE_FLOAT    ? VALUE_F32
                     : field->type == PROTOBUF_C_TYPE_UINT32 ? VALUE_U32
                                                             : VALUE_I32;
    return (RecordField){.type = type, .offset = field->offset};
}

static RecordField field_of_def(const AgentField *field)
{
    return number_in(protobuf_c_message_descriptor_get_field(&throng__v1__agent_def__descriptor,
                                                             field->member.tag));
}

bool agent_decode(const PbAgentDef *message, Arena *arena, AgentDef *def, Error *error)
{
    *def = agent_def_default();
    for (const AgentField *field = AGENT_FIELDS; field->name; field++) {
        RecordField sent = field_of_def(field);
        void *from = record_member(&sent, message), *to = record_member(&field->member, def);
        if (field->member.type == VALUE_POINT)
            *(Vec2 *)to = point_decode(*(PbPoint **)from);
        else if (field->member.type == VALUE_TEXT)
            *(const char **)to = **(char **)from ? *(char **)from : NULL;
        else if (record_number(&sent, message) != 0 &&
                 !agent_field_set(field, def, record_number(&sent, message), error))
            return false;
    }
    def->goals = goals_decode(message->goals, message->n_goals, arena, error);
    def->goal_count = (uint32_t)message->n_goals;
    return def->goals != NULL;
}

PbAgentDef *agent_encode(const AgentDef *def, Arena *arena)
{
    PbAgentDef *message = PB_NEW(arena, agent_def);
    for (const AgentField *field = AGENT_FIELDS; field->name; field++) {
        if (agent_field_is_default(field, def))
            continue;
        RecordField sent = field_of_def(field);
        void *from = record_member(&field->member, def), *to = record_member(&sent, message);
        if (field->member.type == VALUE_POINT)
            *(PbPoint **)to = point_encode(*(Vec2 *)from, arena);
        else if (field->member.type == VALUE_TEXT)
            *(char **)to = *(char **)from;
        else
            record_set_number(&sent, message, record_number(&field->member, def));
    }
    message->goals = goals_encode(def->goals, def->goal_count, arena);
    message->n_goals = def->goal_count;
    return message;
}

void agent_encode_reported(AgentParams params, PbAgent *message)
{
    AgentDef def = {.params = params};
    for (const AgentField *field = AGENT_FIELDS; field->name; field++)
        if (field->flags & FIELD_REPORTED) {
            RecordField sent = number_in(protobuf_c_message_descriptor_get_field_by_name(
                message->base.descriptor, field->name));
            record_set_number(&sent, message, record_number(&field->member, &def));
        }
}
