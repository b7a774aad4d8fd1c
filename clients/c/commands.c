/* The commands that change a world: agents, their orders, and obstacles. */
#include <assert.h>

#include "client/client.h"
#include "client/draft.h"

#define COMMAND(CASE, field, body)                                                                 \
    (Throng__V1__Command)                                                                          \
    {                                                                                              \
        .base = PROTOBUF_C_MESSAGE_INIT(&throng__v1__command__descriptor),                         \
        .kind_case = THRONG__V1__COMMAND__KIND_##CASE, .field = (body)                             \
    }

static_assert(sizeof(ThrongVec2) == 2 * sizeof(float), "vertices are sent as they lie");

static const ThrongApplied *apply(ThrongClient *client, const char *world,
                                  Throng__V1__Command command, ThrongError *error)
{
    Throng__V1__Apply body = THRONG__V1__APPLY__INIT;
    body.world = wire_text(world);
    body.command = &command;
    Throng__V1__Request request = WIRE_REQUEST(APPLY, apply, &body);
    return client_command(client, &request, error);
}

static bool draft_point(Draft *draft, ThrongVec2 point, Throng__V1__Point **field)
{
    Throng__V1__Point sent = wire_point(point);
    *field = draft_copy(draft, &sent, sizeof sent);
    return *field;
}

static bool draft_goal(Draft *draft, const ThrongGoalDef *def, Throng__V1__Goal *goal)
{
    goal->kind = (Throng__V1__GoalKind)def->kind;
    goal->agent = def->agent;
    goal->speed = def->speed;
    goal->duration = def->duration;
    if (def->kind != THRONG_GOAL_SEEK_BOX && def->kind != THRONG_GOAL_WANDER)
        return draft_point(draft, def->point, &goal->point);
    Throng__V1__Box box = wire_box(def->box);
    goal->box = draft_copy(draft, &box, sizeof box);
    return goal->box;
}

static Throng__V1__Goal **draft_goals(Draft *draft, const ThrongGoalDef *given, size_t count)
{
    Throng__V1__Goal **goals = draft_list(draft, &throng__v1__goal__descriptor, count);
    for (size_t i = 0; goals && i < count; i++) {
        ThrongGoalDef def = throng_goal_def();
        if (!client_read_def(&def, given, i, draft->error) || !draft_goal(draft, &def, goals[i]))
            return NULL;
    }
    return goals;
}

static bool draft_agent(Draft *draft, const ThrongAgentDef *def, Throng__V1__AgentDef *agent)
{
    agent->radius = def->radius;
    agent->speed = def->speed;
    agent->spawn_time = def->spawn_time;
    agent->despawn_time = def->despawn_time;
    agent->priority = (int32_t)def->priority;
    agent->holds = def->holds;
    agent->scripted = def->scripted;
    agent->emitter = def->emitter;
    agent->steering = wire_text(def->steering);
    agent->n_goals = def->goal_count;
    agent->goals = draft_goals(draft, def->goals, def->goal_count);
    return agent->goals && draft_point(draft, def->position, &agent->position) &&
           draft_point(draft, def->direction, &agent->direction);
}

static bool draft_spawn(Draft *draft, const ThrongAgentDef *given, Throng__V1__Spawn *spawn)
{
    spawn->agents = draft_list(draft, &throng__v1__agent_def__descriptor, spawn->n_agents);
    for (size_t i = 0; spawn->agents && i < spawn->n_agents; i++) {
        ThrongAgentDef def = throng_agent_def();
        if (!client_read_def(&def, given, i, draft->error) ||
            !draft_agent(draft, &def, spawn->agents[i]))
            return false;
    }
    return spawn->agents;
}

const ThrongApplied *throng_spawn(ThrongClient *client, const char *world,
                                  const ThrongAgentDef *agents, size_t count, ThrongError *error)
{
    Draft draft = {.error = error};
    Throng__V1__Spawn spawn = THRONG__V1__SPAWN__INIT;
    spawn.n_agents = count;
    const ThrongApplied *applied = NULL;
    if (draft_spawn(&draft, agents, &spawn))
        applied = apply(client, world, COMMAND(SPAWN, spawn, &spawn), error);
    draft_release(&draft);
    return applied;
}

const ThrongApplied *throng_remove(ThrongClient *client, const char *world, const uint32_t *agents,
                                   size_t count, ThrongError *error)
{
    Throng__V1__Remove body = THRONG__V1__REMOVE__INIT;
    body.agents = (uint32_t *)agents;
    body.n_agents = count;
    return apply(client, world, COMMAND(REMOVE, remove, &body), error);
}

static bool draft_order(Draft *draft, const ThrongOrderDef *def, Throng__V1__Order *order)
{
    order->agents = (uint32_t *)def->agents;
    order->n_agents = def->agent_count;
    order->queue = def->queue;
    order->spread = def->spread;
    order->n_goals = def->goal_count;
    order->goals = draft_goals(draft, def->goals, def->goal_count);
    return order->goals;
}

static bool draft_orders(Draft *draft, const ThrongOrderDef *given, Throng__V1__Orders *body)
{
    body->orders = draft_list(draft, &throng__v1__order__descriptor, body->n_orders);
    for (size_t i = 0; body->orders && i < body->n_orders; i++) {
        ThrongOrderDef def = throng_order_def();
        if (!client_read_def(&def, given, i, draft->error) ||
            !draft_order(draft, &def, body->orders[i]))
            return false;
    }
    return body->orders;
}

const ThrongApplied *throng_order(ThrongClient *client, const char *world,
                                  const ThrongOrderDef *orders, size_t count, ThrongError *error)
{
    Draft draft = {.error = error};
    Throng__V1__Orders body = THRONG__V1__ORDERS__INIT;
    body.n_orders = count;
    const ThrongApplied *applied = NULL;
    if (draft_orders(&draft, orders, &body))
        applied = apply(client, world, COMMAND(ORDER, order, &body), error);
    draft_release(&draft);
    return applied;
}

ThrongShape wire_shape(const Throng__V1__Shape *shape)
{
    return (ThrongShape){
        .vertices = (const ThrongVec2 *)shape->vertices,
        .vertex_count = shape->n_vertices / 2,
        .ring_ends = shape->ring_ends,
        .ring_count = shape->n_ring_ends,
        .centre =
            shape->centre ? (ThrongVec2){shape->centre->x, shape->centre->y} : (ThrongVec2){0},
        .radius = shape->radius,
    };
}

const ThrongApplied *throng_add_obstacle(ThrongClient *client, const char *world,
                                         const ThrongShape *shape, ThrongError *error)
{
    Throng__V1__Point centre = wire_point(shape->centre);
    Throng__V1__Shape body = THRONG__V1__SHAPE__INIT;
    body.vertices = (float *)shape->vertices;
    body.n_vertices = 2 * shape->vertex_count;
    body.ring_ends = (uint32_t *)shape->ring_ends;
    body.n_ring_ends = shape->ring_count;
    body.centre = &centre;
    body.radius = shape->radius;
    return apply(client, world, COMMAND(ADD_OBSTACLE, add_obstacle, &body), error);
}

const ThrongApplied *throng_remove_obstacle(ThrongClient *client, const char *world,
                                            uint32_t obstacle, ThrongError *error)
{
    Throng__V1__RemoveObstacle body = THRONG__V1__REMOVE_OBSTACLE__INIT;
    body.id = obstacle;
    return apply(client, world, COMMAND(REMOVE_OBSTACLE, remove_obstacle, &body), error);
}

const ThrongApplied *throng_assign(ThrongClient *client, const char *world, const uint32_t *agents,
                                   size_t count, const char *player, ThrongError *error)
{
    Throng__V1__Assign body = THRONG__V1__ASSIGN__INIT;
    body.agents = (uint32_t *)agents;
    body.n_agents = count;
    body.player = wire_text(player);
    return apply(client, world, COMMAND(ASSIGN, assign, &body), error);
}

static bool draft_drive(Draft *draft, const ThrongInputDef *given, Throng__V1__Drive *body)
{
    body->inputs = draft_list(draft, &throng__v1__input__descriptor, body->n_inputs);
    for (size_t i = 0; body->inputs && i < body->n_inputs; i++) {
        ThrongInputDef def = throng_input_def();
        if (!client_read_def(&def, given, i, draft->error))
            return false;
        Throng__V1__Input *input = body->inputs[i];
        input->agent = def.agent;
        input->sequence = def.sequence;
        input->velocity_x = def.velocity.x;
        input->velocity_y = def.velocity.y;
        input->seconds = def.seconds;
    }
    return body->inputs;
}

const ThrongApplied *throng_drive(ThrongClient *client, const char *world,
                                  const ThrongInputDef *inputs, size_t count, ThrongError *error)
{
    Draft draft = {.error = error};
    Throng__V1__Drive body = THRONG__V1__DRIVE__INIT;
    body.n_inputs = count;
    const ThrongApplied *applied = NULL;
    if (draft_drive(&draft, inputs, &body))
        applied = apply(client, world, COMMAND(DRIVE, drive, &body), error);
    draft_release(&draft);
    return applied;
}
