/* Decides anew when that is due, and holds the chosen course in between. */

#include "steer/fields/fields.h"

#define ROW(...) PARAMETER_ROW(FieldsParameters, __VA_ARGS__)
static const Parameter parameter_table[] = {FIELDS_PARAMETERS(ROW){0}};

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
    course_set(&state->course, view,
               vec_seen_along(view->aim, vec_rotate(decision.velocity, inputs.forward)));
    float wait =
        state->calm && !inputs.wary ? fields_tuning.calm_period : fields_tuning.usual_period;
    state->decision_frame = view_next_due(view, fields_tuning.usual_period, wait);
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
    return (Intent){choice, choice, .facing_bias = course_tuning.crawl,
                    .keeps_distance = contending};
}

static TailParameters tail(const void *parameters)
{
    return (TailParameters){
        .acceleration = ((const FieldsParameters *)parameters)->acceleration,
        .agent_seconds = 0.2f,
        .cushion = 0.004f,
        .follow = 0.7f,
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
