/* From the protocol's messages to the world's types. */
#include "run/translate.h"

#include "run/quotas.h"
#include "steer/learned/model.h"

#define DEFAULT_FRAME_SECONDS 0.05f
#define DEFAULT_SPEED         1.3f /* m/s */
#define DEFAULT_INPUT_SECONDS 0.5f
#define DEFAULT_STEERING      "hybrid"

static const GoalKind goal_kinds[] = {
    [PB(GOAL_KIND, SEEK_POINT)] = GOAL_SEEK_POINT,
    [PB(GOAL_KIND, SEEK_BOX)] = GOAL_SEEK_BOX,
    [PB(GOAL_KIND, SEEK_AGENT)] = GOAL_SEEK_AGENT,
    [PB(GOAL_KIND, SEEK_GROUP)] = GOAL_SEEK_GROUP,
    [PB(GOAL_KIND, FLEE_POINT)] = GOAL_FLEE_POINT,
    [PB(GOAL_KIND, FLEE_AGENT)] = GOAL_FLEE_AGENT,
    [PB(GOAL_KIND, FLOW)] = GOAL_FLOW,
    [PB(GOAL_KIND, FOLLOW_CROWD)] = GOAL_FOLLOW_CROWD,
    [PB(GOAL_KIND, WANDER)] = GOAL_WANDER,
    [PB(GOAL_KIND, IDLE)] = GOAL_IDLE,
};

static float or_default(float value, float fallback)
{
    return value == 0 ? fallback : value;
}

static Vec2 point_of(const PbPoint *point)
{
    return point ? vec(point->x, point->y) : vec(0, 0);
}

static Box box_of(const PbBox *box)
{
    return (Box){{box->min_x, box->min_y}, {box->max_x, box->max_y}};
}

static bool check_enum(const ProtobufCEnumDescriptor *type, int value, Error *error)
{
    return protobuf_c_enum_descriptor_get_value(type, value) ||
           error_set(error, ERROR_INVALID, "%d is not a known %s", value, type->short_name);
}

bool translate_world_def(const PbWorldDef *message, Arena *arena, WorldDef *def, Error *error)
{
    if (!check_enum(&throng__v1__mode__descriptor, message->mode, error) ||
        !check_enum(&throng__v1__detail__descriptor, message->detail, error) ||
        !check_enum(&throng__v1__arrival__descriptor, message->arrival, error))
        return false;
    if (message->model.len > 0 && !model_check(message->model.data, message->model.len, error))
        return error_prefix(error, "%s", *message->model_name ? message->model_name : "model");

    Setting *settings = ARENA_NEW(arena, Setting, message->n_settings);
    for (size_t i = 0; i < message->n_settings; i++)
        settings[i] = (Setting){message->settings[i]->name, message->settings[i]->value};
    bool proxy = message->detail == PB(DETAIL, DEFAULT) ? message->mode == PB(MODE, REAL_TIME)
                                                        : message->detail == PB(DETAIL, PROXY);

    *def = world_def_default();
    def->seed = message->seed;
    def->frame_seconds = or_default(message->frame_seconds, DEFAULT_FRAME_SECONDS);
    def->steering = *message->steering ? message->steering : DEFAULT_STEERING;
    def->settings = settings;
    def->setting_count = message->n_settings;
    def->model = message->model.len > 0 ? message->model.data : NULL;
    def->model_size = message->model.len;
    def->detail = proxy ? DETAIL_PROXY : DETAIL_FULL;
    def->guard = !message->guard_off;
    def->agents_stay = message->arrival == PB(ARRIVAL, DEFAULT)
                           ? message->mode != PB(MODE, BATCH)
                           : message->arrival == PB(ARRIVAL, STAY);
    return true;
}

static ScenarioFile file_of(const char *name, ProtobufCBinaryData content)
{
    return (ScenarioFile){name, content.len > 0 ? (const void *)content.data : "", content.len};
}

static bool read_scenario(const PbScenarioSource *message, uint64_t seed, ScenarioQuota quota,
                          Scenario *scenario, Error *error)
{
    if (*message->builtin && message->content.len > 0)
        return error_set(error, ERROR_INVALID,
                         "a scenario is either a built-in name or a file's content, not both");
    if (*message->builtin)
        return scenario_builtin_within(scenario, message->builtin, seed, quota, error);

    ScenarioSource source = {
        .main = file_of(*message->file_name ? message->file_name : "scenario", message->content),
        .cell_size = message->cell_size,
        .seed = seed,
        .quota = quota,
    };
    if (*message->companion_name || message->companion.len > 0)
        source.companion =
            file_of(*message->companion_name ? message->companion_name : "map", message->companion);
    return scenario_read_source(scenario, &source, error);
}

bool translate_scenario(const PbScenarioSource *source, uint64_t seed, const Limits *limits,
                        Scenario *scenario, Error *error)
{
    *scenario = (Scenario){0};
    if (!source)
        return true;
    size_t size = source->content.len + source->companion.len;
    if ((limits && !limits_check(limits, LIMIT(scenario_bytes), (double)size, error)) ||
        !read_scenario(source, seed, quotas_of_scenario(limits), scenario, error))
        return false;
    if (source->quarter_turns % 4 != 0 || source->mirror)
        scenario_transform(scenario, (int)(source->quarter_turns % 4), source->mirror);
    return true;
}

bool translate_check_radius(float radius, Error *error)
{
    return radius == 0 || (radius >= AGENT_RADIUS_MIN && radius <= AGENT_RADIUS_MAX) ||
           error_set(error, ERROR_INVALID, "radius must be from %g to %g m, not %g",
                     AGENT_RADIUS_MIN, AGENT_RADIUS_MAX, radius);
}

bool translate_view(const PbBox *message, Box *box, Error *error)
{
    if (!message)
        return error_set(error, ERROR_INVALID, "the view is missing");
    *box = box_of(message);
    if (!isfinite(box->min.x) || !isfinite(box->min.y) || !isfinite(box->max.x) ||
        !isfinite(box->max.y))
        return error_set(error, ERROR_INVALID, "the view's corners must be finite");
    if (box->min.x > box->max.x || box->min.y > box->max.y)
        return error_set(error, ERROR_INVALID, "the view's minimum is past its maximum");
    return true;
}

bool translate_shape(const PbShape *message, Arena *arena, Shape *shape, Error *error)
{
    if (message->n_vertices % 2 != 0)
        return error_set(error, ERROR_INVALID, "vertices are x, y pairs, but there are %zu numbers",
                         message->n_vertices);
    size_t count = message->n_vertices / 2, rings = message->n_ring_ends;
    for (size_t i = 0; i < rings; i++) {
        size_t end = message->ring_ends[i];
        if (i + 1 < rings ? end >= message->ring_ends[i + 1] : end != count)
            return error_set(error, ERROR_INVALID, "ring_ends must rise to the vertex count, %zu",
                             count);
    }

    Vec2 *vertices = ARENA_NEW(arena, Vec2, count);
    for (size_t i = 0; i < count; i++)
        vertices[i] = vec(message->vertices[2 * i], message->vertices[2 * i + 1]);
    *shape = (Shape){
        .vertices = count > 0 ? vertices : NULL,
        .vertex_count = (uint32_t)count,
        .ring_ends = rings > 0 ? message->ring_ends : NULL,
        .ring_count = (uint32_t)rings,
        .centre = point_of(message->centre),
        .radius = message->radius,
    };
    return true;
}

static bool translate_goal(const PbGoal *message, Goal *goal, Error *error)
{
    if ((size_t)message->kind >= COUNT_OF(goal_kinds))
        return error_set(error, ERROR_INVALID, "%d is not a known GoalKind", message->kind);
    *goal = (Goal){
        .kind = goal_kinds[message->kind],
        .speed = or_default(message->speed, DEFAULT_SPEED),
        .duration = or_default(message->duration, INFINITY),
    };
    switch (goal_target(goal->kind)) {
    case TARGET_POINT:
    case TARGET_DIRECTION:
        if (!message->point)
            return error_set(error, ERROR_INVALID, "its point is missing");
        goal->point = point_of(message->point);
        break;
    case TARGET_BOX:
        if (!message->box)
            return error_set(error, ERROR_INVALID, "its box is missing");
        goal->box = box_of(message->box);
        break;
    case TARGET_AGENT:
        goal->agent = message->agent;
        break;
    case TARGET_NONE:
        break;
    }
    return true;
}

static const Goal *translate_goals(PbGoal *const *messages, size_t count, Arena *arena,
                                   Error *error)
{
    Goal *goals = ARENA_NEW(arena, Goal, count);
    for (size_t i = 0; i < count; i++) {
        if (!translate_goal(messages[i], &goals[i], error)) {
            error_prefix(error, "goal %zu", i);
            return NULL;
        }
    }
    return goals;
}

static bool check_priority(int32_t priority, Error *error)
{
    return (priority >= INT8_MIN && priority <= INT8_MAX) ||
           error_set(error, ERROR_INVALID, "priority must be from %d to %d, not %d", INT8_MIN,
                     INT8_MAX, priority);
}

static bool translate_agent(const PbAgentDef *message, Arena *arena, AgentDef *def, Error *error)
{
    *def = (AgentDef){
        .position = point_of(message->position),
        .direction = point_of(message->direction),
        .radius = or_default(message->radius, DEFAULT_RADIUS),
        .speed = message->speed,
        .spawn_time = message->spawn_time,
        .despawn_time = or_default(message->despawn_time, INFINITY),
        .priority = (int8_t)message->priority,
        .holds = message->holds,
        .scripted = message->scripted,
        .emitter = message->emitter,
        .steering = *message->steering ? message->steering : NULL,
        .goals = translate_goals(message->goals, message->n_goals, arena, error),
        .goal_count = (uint32_t)message->n_goals,
    };
    return def->goals && check_priority(message->priority, error);
}

static bool translate_spawn(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    size_t count = message->spawn->n_agents;
    AgentDef *defs = ARENA_NEW(arena, AgentDef, count);
    for (size_t i = 0; i < count; i++)
        if (!translate_agent(message->spawn->agents[i], arena, &defs[i], error))
            return error_prefix(error, "agent %zu", i);
    *command = (Command){.kind = COMMAND_SPAWN, .spawn = {defs, count}};
    return true;
}

static bool translate_orders(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    size_t count = message->order->n_orders;
    Order *orders = ARENA_NEW(arena, Order, count);
    for (size_t i = 0; i < count; i++) {
        const PbOrder *order = message->order->orders[i];
        orders[i] = (Order){
            .agents = order->agents,
            .agent_count = order->n_agents,
            .goals = translate_goals(order->goals, order->n_goals, arena, error),
            .goal_count = (uint32_t)order->n_goals,
            .queue = order->queue,
            .spread = order->spread,
        };
        if (!orders[i].goals)
            return error_prefix(error, "order %zu", i);
    }
    *command = (Command){.kind = COMMAND_ORDER, .order = {orders, count}};
    return true;
}

static void translate_drive(const Throng__V1__Drive *drive, Arena *arena, Command *command)
{
    Order *orders = ARENA_NEW(arena, Order, drive->n_inputs);
    Goal *goals = ARENA_NEW(arena, Goal, drive->n_inputs);
    for (size_t i = 0; i < drive->n_inputs; i++) {
        const Throng__V1__Input *input = drive->inputs[i];
        Vec2 velocity = vec(input->velocity_x, input->velocity_y);
        goals[i] = (Goal){
            .kind = GOAL_FLOW,
            .point = velocity,
            .speed = vec_length(velocity),
            .duration = or_default(input->seconds, DEFAULT_INPUT_SECONDS),
            .driven = true,
        };
        bool stops = goals[i].speed < GOAL_SPEED_MIN;
        orders[i] = (Order){&input->agent, 1, .goals = &goals[i], .goal_count = stops ? 0 : 1};
    }
    *command = (Command){.kind = COMMAND_ORDER, .order = {orders, drive->n_inputs}};
}

bool translate_command(const PbCommand *message, Arena *arena, Command *command, Error *error)
{
    switch (message ? message->kind_case : THRONG__V1__COMMAND__KIND__NOT_SET) {
    case THRONG__V1__COMMAND__KIND_SPAWN:
        return translate_spawn(message, arena, command, error);
    case THRONG__V1__COMMAND__KIND_REMOVE:
        *command = (Command){.kind = COMMAND_REMOVE,
                             .remove = {message->remove->agents, message->remove->n_agents}};
        return true;
    case THRONG__V1__COMMAND__KIND_ORDER:
        return translate_orders(message, arena, command, error);
    case THRONG__V1__COMMAND__KIND_DRIVE:
        translate_drive(message->drive, arena, command);
        return true;
    case THRONG__V1__COMMAND__KIND_ASSIGN:
        *command = (Command){.kind = COMMAND_ORDER, .order.orders = ARENA_NEW(arena, Order, 0)};
        return true;
    case THRONG__V1__COMMAND__KIND_SET_CONDUCT: {
        const Throng__V1__SetConduct *conduct = message->set_conduct;
        *command = (Command){.kind = COMMAND_SET_CONDUCT,
                             .conduct = {conduct->agents, conduct->n_agents,
                                         (int8_t)conduct->priority, conduct->holds}};
        return check_priority(conduct->priority, error);
    }
    case THRONG__V1__COMMAND__KIND_SET_VIEW:
        *command = (Command){.kind = COMMAND_SET_VIEW, .view.id = message->set_view->id};
        return translate_view(message->set_view->box, &command->view.box, error);
    case THRONG__V1__COMMAND__KIND_DROP_VIEW:
        *command = (Command){.kind = COMMAND_DROP_VIEW, .view.id = message->drop_view->id};
        return true;
    case THRONG__V1__COMMAND__KIND_ADD_OBSTACLE:
        *command = (Command){.kind = COMMAND_ADD_OBSTACLE};
        return translate_shape(message->add_obstacle, arena, &command->add_obstacle, error);
    case THRONG__V1__COMMAND__KIND_REMOVE_OBSTACLE:
        *command = (Command){.kind = COMMAND_REMOVE_OBSTACLE,
                             .remove_obstacle = message->remove_obstacle->id};
        return true;
    default:
        return error_set(error, ERROR_INVALID, "the command is missing, or of an unknown kind");
    }
}
