/* Lifts each foot in turn, and walks at the pace of the step that the policy chose. */
#include "steer/learned/learned.h"

#define ROW(...) PARAMETER_ROW(LearnedParameters, __VA_ARGS__)
static const Parameter parameter_table[] = {LEARNED_PARAMETERS(ROW){0}};

static StepChoice decide(const LearnedParameters *parameters, const AgentView *view, Foot foot)
{
    Observation observation;
    observation_take(&observation, view);
    Features features = features_of(&observation);
    if (parameters->hook) {
        StepQuery query = {view, &observation, &features, foot};
        int step = parameters->hook(parameters->hook_context, &query);
        if (step != STEP_OF_POLICY)
            return (StepChoice){step, FOOTSTEP_BEST};
    }
    PolicyScores scores;
    policy_score(&parameters->model, &features, foot, &scores);
    return policy_choose(parameters, &scores.steps, observation_safe_steps(&observation));
}

/* Footsteps vary in time, the first ones most, so that neighbours seldom decide in the same frame
 * and each answers what the other has chosen. */
static uint32_t footstep_frames(const AgentView *view, Random *random, bool first)
{
    float share = first ? random_between(random, 0.2f, 1.2f)
                        : random_between(random, 1 - learned_tuning.cadence_spread,
                                         1 + learned_tuning.cadence_spread);
    return context_frames(view->context, share * STEP_SECONDS);
}

static void lift_foot(const LearnedParameters *parameters, const AgentView *view,
                      LearnedState *state, Random *random)
{
    const FrameContext *context = view->context;
    Foot foot = learned_next_foot(view, state);
    StepChoice choice = decide(parameters, view, foot);
    state->aim = view->aim;
    state->pace = step_pace(choice.step);

    /* A held-up agent shuffles on: right of way moves only the agents that it is up against. */
    if (choice.step == STEP_STAND && view->agent->progress.ticket && parameters->paper == 0) {
        state->pace = vec(learned_tuning.shuffle_pace, 0);
        choice.cause = FOOTSTEP_SHUFFLE;
    }

    uint32_t frames = footstep_frames(view, random, state->footstep.lift_frame == 0);
    Vec2 velocity = pace_velocity(view, state->pace);
    Vec2 facing = vec_unit_or(
        vec_along(velocity, view->aim, learned_tuning.facing_bias * view->speed), view->heading);
    Vec2 centre = vec_along(view->position, velocity, (float)frames * context->frame_seconds);
    float to_left =
        (foot == FOOT_LEFT ? learned_tuning.stance_width : -learned_tuning.stance_width) *
        view->radius;
    state->footstep = (Footstep){
        .place = vec_along(centre, vec_left(facing), to_left),
        .facing = facing,
        .lift_frame = context->frame,
        .land_frame = context->frame + frames,
        .foot = (uint8_t)foot,
        .cause = (uint8_t)choice.cause,
    };
}

static Intent steer(const void *settings, const AgentView *view, void *memory, Random *random)
{
    const LearnedParameters *parameters = settings;
    LearnedState *state = memory;
    if (learned_is_walking(view) && (view->context->frame >= state->footstep.land_frame ||
                                     vec_dot(view->aim, state->aim) < learned_tuning.new_aim))
        lift_foot(parameters, view, state, random);

    /* A swerve or a halt will not last, and others who counted on it would block the way back. */
    return (Intent){
        .velocity = pace_velocity(view, state->pace),
        .course = vec_scale(view->aim, view->speed),
        .course_share = view->public_state->yielding ? 0 : learned_tuning.course_share,
        .facing_bias = learned_tuning.facing_bias * view->speed,
        .keeps_distance = parameters->reflex != 0 && parameters->paper == 0,
    };
}

static TailParameters tail(const void *parameters)
{
    return (TailParameters){
        .acceleration = ((const LearnedParameters *)parameters)->acceleration,
        .agent_seconds = 0.18f,
        .cushion = 0.015f,
        .hugs_walls = true,
        .follow = 0.5f,
    };
}

static bool open_model(void *settings, const void *file, size_t size, Error *error)
{
    LearnedParameters *parameters = settings;
    if (file)
        return model_read(&parameters->model, file, size, error);
    model_builtin(&parameters->model);
    return true;
}

static void close_model(void *settings)
{
    model_free(&((LearnedParameters *)settings)->model);
}

const SteeringModule learned_module = {
    .name = "learned",
    .parameters = parameter_table,
    .parameters_size = sizeof(LearnedParameters),
    .state_size = sizeof(LearnedState),
    .steer = steer,
    .tail = tail,
    .open = open_model,
    .close = close_model,
    .inspect = learned_inspect,
    .has_footsteps = true,
};
