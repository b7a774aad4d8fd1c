/* The table of commands. A command is checked whole before any of it is applied. */
#include "world/admission.h"
#include "world/agents.h"
#include "world/detail.h"
#include "world/ground_changes.h"
#include "world/orders.h"

#define VIEW_LIMIT 65536u

/* Most commands give out no id, and cannot fail once they are checked. */
#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters)

static bool check_player(const World *world, const Command *command, Error *error)
{
    return !command->player || !*command->player || owners_check_name(command->player, error);
}

static bool check_spawn(const World *world, const Command *command, Error *error)
{
    if (command->spawn.count > WORLD_AGENT_LIMIT - world->agents.count)
        return error_set(error, ERROR_LIMIT, "a world gives out at most %u agent ids",
                         WORLD_AGENT_LIMIT);
    return check_player(world, command, error);
}

static bool spawn(World *world, const Command *command, uint32_t *id, Error *error)
{
    size_t count = command->spawn.count, refused;
    if (!agents_prepare(world, command->spawn.defs, count, &refused, error))
        return error_prefix(error, "agent %zu of %zu", refused, count);
    *id = (AgentId)world->agents.count;
    PlayerId player = owners_player(&world->owners, command->player);
    for (size_t i = 0; i < count; i++) {
        AgentId agent = agents_define(world, &command->spawn.defs[i]);
        owners_give(&world->owners, &agent, 1, player);
    }
    admit_agents(world, false);
    return true;
}

static bool spawn_part(const Command *command, size_t index, CommandPart *part)
{
    if (index >= command->spawn.count)
        return false;
    part->def = &command->spawn.defs[index];
    part->order = (Order){.goals = part->def->goals, .goal_count = part->def->goal_count};
    return true;
}

static bool remove_agents(World *world, const Command *command, uint32_t *id, Error *error)
{
    for (size_t i = 0; i < command->agent_count; i++)
        agents_remove(world, command->agents[i]);
    agents_drop_removed(world);
    return true;
}

static bool check_orders(const World *world, const Command *command, Error *error)
{
    return orders_check_queues(world, command->order.orders, command->order.count, error);
}

static bool give_orders(World *world, const Command *command, uint32_t *id, Error *error)
{
    CommandPart part;
    for (size_t i = 0; command_part(command, i, &part); i++)
        orders_give(world, &part.order);
    return true;
}

static bool order_part(const Command *command, size_t index, CommandPart *part)
{
    if (index >= command->order.count)
        return false;
    part->order = command->order.orders[index];
    part->is_order = true;
    return true;
}

static bool drive_part(const Command *command, size_t index, CommandPart *part)
{
    if (index >= command->drive.count)
        return false;
    const DriveInput *input = &command->drive.inputs[index];
    float speed = vec_length(input->velocity);
    part->made_goal =
        (Goal){GOAL_FLOW, speed, input->seconds, .point = input->velocity, .driven = true};
    part->order =
        (Order){&input->agent, 1, &part->made_goal, .goal_count = speed < GOAL_SPEED_MIN ? 0 : 1};
    part->is_order = true;
    return true;
}

static bool set_conduct(World *world, const Command *command, uint32_t *id, Error *error)
{
    for (size_t i = 0; i < command->agent_count; i++) {
        AgentParams params = world->agents.items[command->agents[i]].params;
        params.priority = command->conduct.priority;
        params.holds = command->conduct.holds;
        agents_set_params(world, command->agents[i], params);
    }
    return true;
}

static bool assign(World *world, const Command *command, uint32_t *id, Error *error)
{
    PlayerId player = owners_player(&world->owners, command->player);
    owners_give(&world->owners, command->agents, command->agent_count, player);
    return true;
}

static bool check_view(const World *world, const Command *command, Error *error)
{
    Box box = command->view.box;
    if (!(box.min.x <= box.max.x && box.min.y <= box.max.y))
        return error_set(error, ERROR_INVALID, "the view (%g, %g) to (%g, %g) is not a box",
                         box.min.x, box.min.y, box.max.x, box.max.y);
    return world->views.all.count < VIEW_LIMIT || views_find(&world->views, command->view.id) ||
           error_set(error, ERROR_LIMIT, "a world has at most %u views", VIEW_LIMIT);
}

static bool set_view(World *world, const Command *command, uint32_t *id, Error *error)
{
    detail_set_view(world, command->view.id, command->view.box);
    return true;
}

static bool drop_view(World *world, const Command *command, uint32_t *id, Error *error)
{
    if (!views_find(&world->views, command->view.id))
        return error_set(error, ERROR_NOT_FOUND, "there is no view %u", command->view.id);
    views_drop(&world->views, command->view.id);
    return true;
}

static bool add_obstacle(World *world, const Command *command, uint32_t *id, Error *error)
{
    return world_add_obstacle(world, &command->add_obstacle, id, error);
}

static bool remove_obstacle(World *world, const Command *command, uint32_t *id, Error *error)
{
    return world_remove_obstacle(world, command->remove_obstacle, error);
}

// NOLINTEND(misc-unused-parameters)

const CommandType COMMAND_TYPES[COMMAND_KIND_COUNT] = {
    [COMMAND_SPAWN] = {"spawn", check_spawn, spawn, spawn_part, "agent", .open_to_players = true},
    [COMMAND_REMOVE] = {"remove", .apply = remove_agents, .open_to_players = true,
                        .log = LOG_FRAME_AND_COMMAND},
    [COMMAND_ORDER] = {"order", check_orders, give_orders, order_part, "order",
                       .open_to_players = true, .log = LOG_COMMAND_AND_EVENTS},
    [COMMAND_DRIVE] = {"drive", NULL, give_orders, drive_part, "input", .open_to_players = true,
                       .log = LOG_COMMAND_AND_EVENTS},
    [COMMAND_SET_CONDUCT] = {"set_conduct", .apply = set_conduct},
    [COMMAND_ASSIGN] = {"assign", check_player, assign, .takes_departed = true},
    [COMMAND_SET_VIEW] = {"set_view", check_view, .apply = set_view},
    [COMMAND_DROP_VIEW] = {"drop_view", .apply = drop_view},
    [COMMAND_ADD_OBSTACLE] = {"add_obstacle", .apply = add_obstacle},
    [COMMAND_REMOVE_OBSTACLE] = {"remove_obstacle", .apply = remove_obstacle},
};

bool command_part(const Command *command, size_t index, CommandPart *part)
{
    const CommandType *type = &COMMAND_TYPES[command->kind];
    *part =
        (CommandPart){.order = {.agents = command->agents, .agent_count = command->agent_count}};
    return type->part ? type->part(command, index, part) : index == 0;
}

bool command_blame_part(const Command *command, size_t index, Error *error)
{
    const char *name = COMMAND_TYPES[command->kind].part_name;
    return name && error_prefix(error, "%s %zu", name, index);
}

static bool check_part(const World *world, const CommandType *type, const CommandPart *part,
                       Error *error)
{
    const Order *order = &part->order;
    for (size_t i = 0; i < order->agent_count; i++) {
        AgentId id = order->agents[i];
        if (id >= world->agents.count)
            return error_set(error, ERROR_NOT_FOUND, "there is no agent %u", id);
        if (world->agents.items[id].status == AGENT_GONE && !type->takes_departed)
            return error_set(error, ERROR_NOT_FOUND, "agent %u has left the world", id);
    }
    /* A new agent's goals are checked with its definition, since they may name other new agents. */
    return part->def ||
           agents_check_goals(order->goals, order->goal_count, (AgentId)world->agents.count, error);
}

bool world_apply(World *world, const Command *command, uint32_t *id, Error *error)
{
    const CommandType *type = &COMMAND_TYPES[command->kind];
    CommandPart part;
    for (size_t i = 0; command_part(command, i, &part); i++)
        if (!check_part(world, type, &part, error))
            return command_blame_part(command, i, error);
    return (!type->check || type->check(world, command, error)) &&
           type->apply(world, command, id ? id : &(uint32_t){0}, error);
}
