/* What a player may do in a world. */
#include "daemon/access/players.h"

#include <string.h>

#include "run/translate.h"

enum {
    GOALS_A_COMMAND = 1 << 16 /* summed over its agents, since each gets a copy */
};

#define ROUNDING 1.001f /* a client's floats may be a little over what it meant */

bool players_check_agents(const Simulation *simulation, const Grant *grant, const AgentId *agents,
                          size_t count, Error *error)
{
    const Owners *owners = &simulation->owners;
    for (size_t i = 0; grant->role == ROLE_PLAYER && i < count; i++) {
        PlayerId owner = owners_of(owners, agents[i]);
        if (owner == PLAYER_NONE || strcmp(owners_name(owners, owner), grant->name) != 0)
            return error_set(error, ERROR_DENIED, "agent %u does not belong to player \"%s\"",
                             agents[i], grant->name);
    }
    return true;
}

static bool check_speed(const Simulation *simulation, float speed, Error *error)
{
    return speed <= ROUNDING * (float)simulation->limits->player_speed ||
           limits_check(simulation->limits, LIMIT(player_speed), speed, error);
}

static bool check_goals(const Simulation *simulation, PbGoal *const *goals, size_t count,
                        Error *error)
{
    for (size_t i = 0; i < count; i++)
        if (!check_speed(simulation, goals[i]->speed, error))
            return false;
    return true;
}

static bool check_orders(Simulation *simulation, const Grant *grant, PbCommand *command,
                         Error *error)
{
    size_t goals = 0;
    for (size_t i = 0; i < command->order->n_orders; i++) {
        const PbOrder *order = command->order->orders[i];
        if (!players_check_agents(simulation, grant, order->agents, order->n_agents, error) ||
            !check_goals(simulation, order->goals, order->n_goals, error))
            return false;
        goals += order->n_agents * order->n_goals;
    }
    return goals <= GOALS_A_COMMAND ||
           error_set(error, ERROR_LIMIT, "a player's command gives at most %d goals in all",
                     GOALS_A_COMMAND);
}

static bool check_drive(Simulation *simulation, const Grant *grant, PbCommand *command,
                        Error *error)
{
    for (size_t i = 0; i < command->drive->n_inputs; i++) {
        const Throng__V1__Input *input = command->drive->inputs[i];
        float speed = vec_length(vec(input->velocity_x, input->velocity_y));
        if (!players_check_agents(simulation, grant, &input->agent, 1, error) ||
            !check_speed(simulation, speed, error))
            return false;
    }
    return true;
}

static bool check_remove(Simulation *simulation, const Grant *grant, PbCommand *command,
                         Error *error)
{
    return players_check_agents(simulation, grant, command->remove->agents,
                                command->remove->n_agents, error);
}

/* A new radius would also stall the world while its routes are prepared. */
static bool is_ordinary(const PbAgentDef *agent)
{
    return (agent->radius == 0 || agent->radius == DEFAULT_RADIUS) && agent->priority == 0 &&
           agent->spawn_time == 0 && !agent->holds && !agent->scripted && !agent->emitter &&
           !*agent->steering;
}

static bool check_spawn(Simulation *simulation, const Grant *grant, PbCommand *command,
                        Error *error)
{
    Throng__V1__Spawn *spawn = command->spawn;
    Owners *owners = &simulation->owners;
    size_t owned =
        owners_agents(owners, owners_player(owners, grant->name), simulation->world)->count;
    if (owned + spawn->n_agents > grant->agents)
        return error_set(error, ERROR_DENIED,
                         "this token may spawn until it has %u agents, and it has %zu",
                         grant->agents, owned);
    if (*spawn->player && strcmp(spawn->player, grant->name) != 0)
        return error_set(error, ERROR_DENIED, "a player spawns only for itself");
    for (size_t i = 0; i < spawn->n_agents; i++) {
        const PbAgentDef *agent = spawn->agents[i];
        if (!is_ordinary(agent))
            return error_set(error, ERROR_DENIED,
                             "a player gives an agent only a position, a direction, a speed, goals "
                             "and a despawn_time");
        if (!check_speed(simulation, agent->speed, error) ||
            !check_goals(simulation, agent->goals, agent->n_goals, error))
            return false;
    }
    spawn->player = (char *)grant->name;
    return true;
}

/* A kind that is not here is refused. */
static const struct {
    Throng__V1__Command__KindCase kind;
    bool (*check)(Simulation *simulation, const Grant *grant, PbCommand *command, Error *error);
} allowed[] = {
    {THRONG__V1__COMMAND__KIND_ORDER, check_orders},
    {THRONG__V1__COMMAND__KIND_DRIVE, check_drive},
    {THRONG__V1__COMMAND__KIND_SPAWN, check_spawn},
    {THRONG__V1__COMMAND__KIND_REMOVE, check_remove},
};

bool players_check_command(Simulation *simulation, const Grant *grant, PbCommand *command,
                           Error *error)
{
    if (grant->role != ROLE_PLAYER)
        return true;
    for (size_t i = 0; command && i < COUNT_OF(allowed); i++)
        if (allowed[i].kind == command->kind_case)
            return allowed[i].check(simulation, grant, command, error);
    return error_set(error, ERROR_DENIED, "a player may only order, drive, spawn and remove");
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
