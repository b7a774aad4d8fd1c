#include "daemon/access/players.h"

#include <string.h>

#include "agent/fields.h"

enum {
    GOALS_A_COMMAND = 1 << 16 /* summed over its agents, since each gets a copy */
};

#define ROUNDING 1.001f /* a client's floats may be a little over what it meant */

bool players_check_agents(const Owners *owners, const Grant *grant, const AgentId *agents,
                          size_t count, Error *error)
{
    for (size_t i = 0; grant->role == ROLE_PLAYER && i < count; i++) {
        PlayerId owner = owners_of(owners, agents[i]);
        if (owner == PLAYER_NONE || strcmp(owners_name(owners, owner), grant->name) != 0)
            return error_set(error, ERROR_DENIED, "agent %u does not belong to player \"%s\"",
                             agents[i], grant->name);
    }
    return true;
}

bool players_check_kind(const Grant *grant, CommandKind kind, Error *error)
{
    return grant->role != ROLE_PLAYER ||
           (kind < COMMAND_KIND_COUNT && COMMAND_TYPES[kind].open_to_players) ||
           error_set(error, ERROR_DENIED, "a player may only order, drive, spawn and remove");
}

static bool check_speed(const Limits *limits, float speed, Error *error)
{
    return speed <= ROUNDING * (float)limits->player_speed ||
           limits_check(limits, LIMIT(player_speed), speed, error);
}

/* A goal that names no speed is within any limit. */
static bool check_goals(const Limits *limits, const Goal *goals, size_t count, Error *error)
{
    for (size_t i = 0; i < count; i++)
        if ((goals[i].driven || goals[i].speed != GOAL_SPEED_DEFAULT) &&
            !check_speed(limits, goals[i].speed, error))
            return false;
    return true;
}

static bool check_def(const Limits *limits, const AgentDef *def, Error *error)
{
    for (const AgentField *field = AGENT_FIELDS; field->name; field++)
        if (!(field->flags & FIELD_OPEN) && !agent_field_is_default(field, def))
            return error_set(error, ERROR_DENIED, "a player may not set an agent's %s",
                             field->name);
    return check_speed(limits, def->speed, error);
}

static bool claim_spawn(World *world, const Grant *grant, Command *command, Error *error)
{
    size_t owned =
        world_owned_agents(world, owners_player(world_owners(world), grant->name))->count;
    if (owned + command->spawn.count > grant->agents)
        return error_set(error, ERROR_DENIED,
                         "this token may spawn until it has %u agents, and it has %zu",
                         grant->agents, owned);
    if (*command->player && strcmp(command->player, grant->name) != 0)
        return error_set(error, ERROR_DENIED, "a player spawns only for itself");
    command->player = grant->name;
    return true;
}

bool players_check_command(World *world, const Limits *limits, const Grant *grant, Command *command,
                           Error *error)
{
    if (grant->role != ROLE_PLAYER)
        return true;
    if (!players_check_kind(grant, command->kind, error) ||
        (command->kind == COMMAND_SPAWN && !claim_spawn(world, grant, command, error)))
        return false;
    size_t goals = 0;
    CommandPart part;
    for (size_t i = 0; command_part(command, i, &part); i++) {
        const Order *order = &part.order;
        if (!players_check_agents(world_owners(world), grant, order->agents, order->agent_count,
                                  error) ||
            (part.def && !check_def(limits, part.def, error)) ||
            !check_goals(limits, order->goals, order->goal_count, error))
            return false;
        goals += order->agent_count * order->goal_count;
    }
    return goals <= GOALS_A_COMMAND ||
           error_set(error, ERROR_LIMIT, "a player's command gives at most %d goals in all",
                     GOALS_A_COMMAND);
}

bool players_check_view(const Limits *limits, const Grant *grant, Box view, Error *error)
{
    if (!grant_is_guest(grant))
        return true;
    Vec2 size = vec_sub(view.max, view.min);
    if (grant->role == ROLE_PLAYER && maxf(size.x, size.y) > ROUNDING * grant->view_size)
        return error_set(error, ERROR_DENIED,
                         "the view is %g by %g m, and this token's view_size is %g m", size.x,
                         size.y, grant->view_size);
    /* A sliver has its margin steered all the same. */
    return limits_check(limits, LIMIT(view_area), (double)maxf(size.x, 1) * maxf(size.y, 1), error);
}
