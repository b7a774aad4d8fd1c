#include "run/command_codec.h"

#include <string.h>

#include "run/agent_codec.h"
#include "run/report.h"
#include "run/scenario_codec.h"

#define DEFAULT_INPUT_SECONDS 0.5f

/* Most commands need no memory to be decoded, and cannot fail. */
#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters)

#define DECODE_AGENTS(command, body)                                                               \
    ((command)->agents = (body)->agents, (command)->agent_count = (body)->n_agents)
#define ENCODE_AGENTS(body, command)                                                               \
    ((body)->agents = (AgentId *)(command)->agents, (body)->n_agents = (command)->agent_count)

static bool decode_spawn(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    AgentDef *defs = ARENA_NEW(arena, AgentDef, message->spawn->n_agents);
    command->player = message->spawn->player;
    command->spawn.defs = defs;
    command->spawn.count = message->spawn->n_agents;
    for (size_t i = 0; i < command->spawn.count; i++)
        if (!agent_decode(message->spawn->agents[i], arena, &defs[i], error))
            return command_blame_part(command, i, error);
    return true;
}

static void *encode_spawn(const Command *command, Arena *arena)
{
    Throng__V1__Spawn *body = PB_NEW(arena, spawn);
    body->player = (char *)command->player;
    body->agents = PB_LIST(arena, command->spawn.count);
    for (; body->n_agents < command->spawn.count; body->n_agents++)
        body->agents[body->n_agents] = agent_encode(&command->spawn.defs[body->n_agents], arena);
    return body;
}

static bool decode_remove(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    DECODE_AGENTS(command, message->remove);
    return true;
}

static void *encode_remove(const Command *command, Arena *arena)
{
    Throng__V1__Remove *body = PB_NEW(arena, remove);
    ENCODE_AGENTS(body, command);
    return body;
}

static bool decode_order(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    Order *orders = ARENA_NEW(arena, Order, message->order->n_orders);
    command->order.orders = orders;
    command->order.count = message->order->n_orders;
    for (size_t i = 0; i < command->order.count; i++) {
        const PbOrder *order = message->order->orders[i];
        const Goal *goals = goals_decode(order->goals, order->n_goals, arena, error);
        if (!goals)
            return command_blame_part(command, i, error);
        orders[i] = (Order){order->agents, order->n_agents, goals, (uint32_t)order->n_goals,
                            order->queue,  order->spread};
    }
    return true;
}

static void *encode_order(const Command *command, Arena *arena)
{
    Throng__V1__Orders *body = PB_NEW(arena, orders);
    body->orders = PB_LIST(arena, command->order.count);
    for (; body->n_orders < command->order.count; body->n_orders++) {
        const Order *order = &command->order.orders[body->n_orders];
        PbOrder *sent = body->orders[body->n_orders] = PB_NEW(arena, order);
        ENCODE_AGENTS(sent, order);
        sent->goals = goals_encode(order->goals, order->goal_count, arena);
        sent->n_goals = order->goal_count;
        sent->queue = order->queue;
        sent->spread = order->spread;
    }
    return body;
}

static bool decode_drive(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    DriveInput *inputs = ARENA_NEW(arena, DriveInput, message->drive->n_inputs);
    command->drive.inputs = inputs;
    command->drive.count = message->drive->n_inputs;
    for (size_t i = 0; i < command->drive.count; i++) {
        const Throng__V1__Input *input = message->drive->inputs[i];
        inputs[i] =
            (DriveInput){input->agent, vec(input->velocity_x, input->velocity_y),
                         or_default(input->seconds, DEFAULT_INPUT_SECONDS), input->sequence};
    }
    return true;
}

static void *encode_drive(const Command *command, Arena *arena)
{
    Throng__V1__Drive *body = PB_NEW(arena, drive);
    body->inputs = PB_LIST(arena, command->drive.count);
    for (; body->n_inputs < command->drive.count; body->n_inputs++) {
        const DriveInput *input = &command->drive.inputs[body->n_inputs];
        Throng__V1__Input *sent = body->inputs[body->n_inputs] = PB_NEW(arena, input);
        sent->agent = input->agent;
        sent->velocity_x = input->velocity.x;
        sent->velocity_y = input->velocity.y;
        sent->seconds = unless_default(input->seconds, DEFAULT_INPUT_SECONDS);
        sent->sequence = input->sequence;
    }
    return body;
}

static bool decode_conduct(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    int32_t priority = message->set_conduct->priority;
    DECODE_AGENTS(command, message->set_conduct);
    command->conduct.priority = (int8_t)priority;
    command->conduct.holds = message->set_conduct->holds;
    return command->conduct.priority == priority ||
           error_set(error, ERROR_INVALID, "priority must be from %d to %d, not %d", INT8_MIN,
                     INT8_MAX, priority);
}

static void *encode_conduct(const Command *command, Arena *arena)
{
    Throng__V1__SetConduct *body = PB_NEW(arena, set_conduct);
    ENCODE_AGENTS(body, command);
    body->priority = (int32_t)command->conduct.priority;
    body->holds = command->conduct.holds;
    return body;
}

static bool decode_assign(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    DECODE_AGENTS(command, message->assign);
    command->player = message->assign->player;
    return true;
}

static void *encode_assign(const Command *command, Arena *arena)
{
    Throng__V1__Assign *body = PB_NEW(arena, assign);
    ENCODE_AGENTS(body, command);
    body->player = (char *)command->player;
    return body;
}

static bool decode_set_view(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    command->view.id = message->set_view->id;
    return view_decode(message->set_view->box, &command->view.box, error);
}

static void *encode_set_view(const Command *command, Arena *arena)
{
    Throng__V1__SetView *body = PB_NEW(arena, set_view);
    body->id = command->view.id;
    body->box = box_encode(command->view.box, arena);
    return body;
}

static bool decode_drop_view(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    command->view.id = message->drop_view->id;
    return true;
}

static void *encode_drop_view(const Command *command, Arena *arena)
{
    Throng__V1__DropView *body = PB_NEW(arena, drop_view);
    body->id = command->view.id;
    return body;
}

static bool decode_add_obstacle(const PbCommand *message, Arena *arena, Command *command,
                                Error *error)
{
    return shape_decode(message->add_obstacle, arena, &command->add_obstacle, error);
}

static void *encode_add_obstacle(const Command *command, Arena *arena)
{
    return report_obstacle(0, &command->add_obstacle, arena)->shape;
}

static bool decode_remove_obstacle(const PbCommand *message, Arena *arena, Command *command,
                                   Error *error)
{
    command->remove_obstacle = message->remove_obstacle->id;
    return true;
}

static void *encode_remove_obstacle(const Command *command, Arena *arena)
{
    Throng__V1__RemoveObstacle *body = PB_NEW(arena, remove_obstacle);
    body->id = command->remove_obstacle;
    return body;
}

// NOLINTEND(misc-unused-parameters)

/* A row goes with the member of the protocol's Command that has the name in COMMAND_TYPES. */
static const struct {
    bool (*decode)(const PbCommand *message, Arena *arena, Command *command, Error *error);
    void *(*encode)(const Command *command, Arena *arena); /* gives that member */
} CODECS[COMMAND_KIND_COUNT] = {
    [COMMAND_SPAWN] = {decode_spawn, encode_spawn},
    [COMMAND_REMOVE] = {decode_remove, encode_remove},
    [COMMAND_ORDER] = {decode_order, encode_order},
    [COMMAND_DRIVE] = {decode_drive, encode_drive},
    [COMMAND_SET_CONDUCT] = {decode_conduct, encode_conduct},
    [COMMAND_ASSIGN] = {decode_assign, encode_assign},
    [COMMAND_SET_VIEW] = {decode_set_view, encode_set_view},
    [COMMAND_DROP_VIEW] = {decode_drop_view, encode_drop_view},
    [COMMAND_ADD_OBSTACLE] = {decode_add_obstacle, encode_add_obstacle},
    [COMMAND_REMOVE_OBSTACLE] = {decode_remove_obstacle, encode_remove_obstacle},
};

static const ProtobufCFieldDescriptor *member_of(CommandKind kind)
{
    return protobuf_c_message_descriptor_get_field_by_name(&throng__v1__command__descriptor,
                                                           COMMAND_TYPES[kind].name);
}

CommandKind command_kind_of(const PbCommand *message)
{
    CommandKind kind = 0;
    while (kind < COMMAND_KIND_COUNT && !(message && member_of(kind)->id == message->kind_case))
        kind++;
    return kind;
}

bool command_decode(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    *command = (Command){.kind = command_kind_of(message)};
    if (command->kind == COMMAND_KIND_COUNT)
        return error_set(error, ERROR_INVALID, "the command is missing, or of an unknown kind");
    return CODECS[command->kind].decode(message, arena, command, error);
}

Blob command_pack(const Command *command, Arena *arena)
{
    PbCommand message = THRONG__V1__COMMAND__INIT;
    message.kind_case = member_of(command->kind)->id;
    message.spawn = CODECS[command->kind].encode(command, arena); /* the members are a union */
    ProtobufCBinaryData packed = message_pack(arena, &message);
    return (Blob){packed.data, packed.len};
}

bool command_unpack(Blob packed, Arena *arena, Command *command, Error *error)
{
    const PbCommand *message = PB_UNPACK(arena, command, packed.data, packed.size, error);
    return (message && command_decode(message, arena, command, error)) ||
           error_prefix(error, "the command log is damaged");
}
