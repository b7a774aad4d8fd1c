/* The commands that change a world: agents, their orders, and obstacles. */
#include <assert.h>

#include "client/client.h"
#include "client/request_arena.h"

#define COMMAND(CASE, field, body)                                                                 \
    ((Throng__V1__Command){WIRE_TYPE(command), .kind_case = THRONG__V1__COMMAND__KIND_##CASE,      \
                           .field = (body)})

static_assert(sizeof(ThrongVec2) == 2 * sizeof(float), "an array of vertices is sent as floats");

static const ThrongApplied *apply(ThrongClient *client, const char *world,
                                  Throng__V1__Command command, ThrongError *error)
{
    Throng__V1__Apply body = {WIRE_TYPE(apply), .world = wire_text(world), .command = &command};
    Throng__V1__Request request = WIRE_REQUEST(APPLY, apply, &body);
    return client_command(client, &request, error);
}

/* For a command whose parts are in an arena, which it releases. */
static const ThrongApplied *apply_if_built(ThrongClient *client, const char *world,
                                           Throng__V1__Command command, bool built,
                                           RequestArena *arena)
{
    const ThrongApplied *applied = built ? apply(client, world, command, arena->error) : NULL;
    request_release(arena);
    return applied;
}

static bool build_point(RequestArena *arena, ThrongVec2 point, Throng__V1__Point **field)
{
    Throng__V1__Point sent = wire_point(point);
    *field = request_copy(arena, &sent, sizeof sent);
    return *field;
}

static bool build_goal(RequestArena *arena, const void *given, size_t index, void *message)
{
    ThrongGoalDef def = throng_goal_def();
    if (!client_read_def(&def, given, index, arena->error))
        return false;
    Throng__V1__Goal *goal = message;
    goal->kind = (Throng__V1__GoalKind)def.kind;
    goal->agent = def.agent;
    goal->speed = def.speed;
    goal->duration = def.duration;
    if (def.kind != THRONG_GOAL_SEEK_BOX && def.kind != THRONG_GOAL_WANDER)
        return build_point(arena, def.point, &goal->point);
    Throng__V1__Box box = wire_box(def.box);
    goal->box = request_copy(arena, &box, sizeof box);
    return goal->box;
}

static bool build_agent(RequestArena *arena, const void *given, size_t index, void *message)
{
    ThrongAgentDef def = throng_agent_def();
    if (!client_read_def(&def, given, index, arena->error))
        return false;
    Throng__V1__AgentDef *agent = message;
    agent->radius = def.radius;
    agent->speed = def.speed;
    agent->spawn_time = def.spawn_time;
    agent->despawn_time = def.despawn_time;
    agent->priority = (int32_t)def.priority;
    agent->holds = def.holds;
    agent->scripted = def.scripted;
    agent->emitter = def.emitter;
    agent->steering = wire_text(def.steering);
    agent->n_goals = def.goal_count;
    agent->goals =
        request_list(arena, &throng__v1__goal__descriptor, build_goal, def.goals, def.goal_count);
    return agent->goals && build_point(arena, def.position, &agent->position) &&
           build_point(arena, def.direction, &agent->direction);
}

const ThrongApplied *throng_spawn(ThrongClient *client, const char *world,
                                  const ThrongAgentDef *agents, size_t count, ThrongError *error)
{
    RequestArena arena = {.error = error};
    Throng__V1__Spawn body = {WIRE_TYPE(spawn), .n_agents = count};
    body.agents =
        request_list(&arena, &throng__v1__agent_def__descriptor, build_agent, agents, count);
    return apply_if_built(client, world, COMMAND(SPAWN, spawn, &body), body.agents, &arena);
}

const ThrongApplied *throng_remove(ThrongClient *client, const char *world, const uint32_t *agents,
                                   size_t count, ThrongError *error)
{
    Throng__V1__Remove body = {WIRE_TYPE(remove), .agents = (uint32_t *)agents, .n_agents = count};
    return apply(client, world, COMMAND(REMOVE, remove, &body), error);
}

static bool build_order(RequestArena *arena, const void *given, size_t index, void *message)
{
    ThrongOrderDef def = throng_order_def();
    if (!client_read_def(&def, given, index, arena->error))
        return false;
    Throng__V1__Order *order = message;
    order->agents = (uint32_t *)def.agents;
    order->n_agents = def.agent_count;
    order->queue = def.queue;
    order->spread = def.spread;
    order->n_goals = def.goal_count;
    order->goals =
        request_list(arena, &throng__v1__goal__descriptor, build_goal, def.goals, def.goal_count);
    return order->goals;
}

const ThrongApplied *throng_order(ThrongClient *client, const char *world,
                                  const ThrongOrderDef *orders, size_t count, ThrongError *error)
{
    RequestArena arena = {.error = error};
    Throng__V1__Orders body = {WIRE_TYPE(orders), .n_orders = count};
    body.orders = request_list(&arena, &throng__v1__order__descriptor, build_order, orders, count);
    return apply_if_built(client, world, COMMAND(ORDER, order, &body), body.orders, &arena);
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
    Throng__V1__Shape body = {WIRE_TYPE(shape),
                              .vertices = (float *)shape->vertices,
                              .n_vertices = 2 * shape->vertex_count,
                              .ring_ends = (uint32_t *)shape->ring_ends,
                              .n_ring_ends = shape->ring_count,
                              .centre = &centre,
                              .radius = shape->radius};
    return apply(client, world, COMMAND(ADD_OBSTACLE, add_obstacle, &body), error);
}

const ThrongApplied *throng_remove_obstacle(ThrongClient *client, const char *world,
                                            uint32_t obstacle, ThrongError *error)
{
    Throng__V1__RemoveObstacle body = {WIRE_TYPE(remove_obstacle), .id = obstacle};
    return apply(client, world, COMMAND(REMOVE_OBSTACLE, remove_obstacle, &body), error);
}

const ThrongApplied *throng_assign(ThrongClient *client, const char *world, const uint32_t *agents,
                                   size_t count, const char *player, ThrongError *error)
{
    Throng__V1__Assign body = {WIRE_TYPE(assign), .agents = (uint32_t *)agents, .n_agents = count,
                               .player = wire_text(player)};
    return apply(client, world, COMMAND(ASSIGN, assign, &body), error);
}

static bool build_input(RequestArena *arena, const void *given, size_t index, void *message)
{
    ThrongInputDef def = throng_input_def();
    if (!client_read_def(&def, given, index, arena->error))
        return false;
    Throng__V1__Input *input = message;
    input->agent = def.agent;
    input->sequence = def.sequence;
    input->velocity_x = def.velocity.x;
    input->velocity_y = def.velocity.y;
    input->seconds = def.seconds;
    return true;
}

const ThrongApplied *throng_drive(ThrongClient *client, const char *world,
                                  const ThrongInputDef *inputs, size_t count, ThrongError *error)
{
    RequestArena arena = {.error = error};
    Throng__V1__Drive body = {WIRE_TYPE(drive), .n_inputs = count};
    body.inputs = request_list(&arena, &throng__v1__input__descriptor, build_input, inputs, count);
    return apply_if_built(client, world, COMMAND(DRIVE, drive, &body), body.inputs, &arena);
}
