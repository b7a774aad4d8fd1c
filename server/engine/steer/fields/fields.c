
#include "steer/fields/fields.h"

#define ROW(...) PARAMETER_ROW(FieldsParameters, __VA_ARGS__)
static const Parameter parameter_table[] = {FIELDS_PARAMETERS(ROW){0}};

/* Seconds between decisions. */
#define DECISION_CALM  0.4f /* nothing was in its way last time */
#define DECISION_USUAL 0.25f

#define CRAWL 0.4f /* m/s */

#define CARE_SECONDS 0.2f   /* in which it may close a gap */
#define CARE_SKIN    0.004f /* m */
#define CARE_FOLLOW  0.7f   /* of the speed at which a gap opens, that it may add */

static bool open_fields(void *settings, const void *model, size_t model_size, Error *error)
{
    (void)model;
    (void)model_size;
    FieldsParameters *parameters = settings;
    int rings = (int)parameters->rings, nodes = (int)parameters->nodes;
    if ((float)rings != parameters->rings)
        return error_set(error, ERROR_INVALID, "fields.rings must be a whole number");
    if ((float)nodes != parameters->nodes)
        return error_set(error, ERROR_INVALID, "fields.nodes must be a whole number");
    lattice_build(&parameters->lattice, rings, nodes, parameters->reach);
    return true;
}

static void decide(const FieldsParameters *parameters, const AgentView *view, FieldsState *state)
{
    FieldInputs inputs;
    fields_gather_inputs(parameters, view, state, &inputs);
    Decision decision;
    decision.velocity = vec(inputs.speed, 0);
    bool clear = fields_all_clear(&parameters->lattice, &inputs);
    if (!clear)
        fields_decide(parameters, &inputs, view->top_speed, false, &decision);

    state->calm = clear && !inputs.in_line;
    state->course = vec_seen_along(view->aim, vec_rotate(decision.velocity, inputs.forward));
    state->course_aim = view->aim;
    state->course_speed = view->speed;
    float wait = state->calm && !inputs.wary ? DECISION_CALM : DECISION_USUAL;
    state->decision_frame = view_next_due(view, DECISION_USUAL, wait);
}

static Intent steer(const void *parameters, const AgentView *view, void *state, Random *random)
{
    (void)random;
    Vec2 choice = vec_scale(view->aim, view->speed);
    if (fields_is_walking(view)) {
        if (fields_decision_due(view, state))
            decide(parameters, view, state);
        choice = fields_held_course(view, state);
    }

    /* The fields keep the agent clear, unless right of way has it give way, press on or queue. */
    bool contending = view->give_way.cause != SLOT_NONE || view->public_state->pressing ||
                      view->public_state->following;
    return (Intent){choice, choice, .facing_bias = CRAWL, .keeps_distance = contending};
}

static TailParameters tail(const void *parameters)
{
    return (TailParameters){
        .acceleration = ((const FieldsParameters *)parameters)->acceleration,
        .agent_seconds = CARE_SECONDS,
        .cushion = CARE_SKIN,
        .follow = CARE_FOLLOW,
        .within_guard = true,
        .turns_at_once = true,
        .swerves = true,
        .pushes_along_course = true,
    };
}

const SteeringModule fields_module = {
    .name = "fields",
    .parameters = parameter_table,
    .parameters_size = sizeof(FieldsParameters),
    .state_size = sizeof(FieldsState),
    .steer = steer,
    .tail = tail,
    .open = open_fields,
    .inspect = fields_inspect,
};
