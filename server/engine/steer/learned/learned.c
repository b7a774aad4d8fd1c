#include "steer/learned/learned.h"

#include "steer/guard.h"
#include "steer/learned/policy.h"
#include "steer/right_of_way.h"

static const Parameter parameter_table[] = {
    PARAMETER(LearnedParameters, confidence, 0.12f, 0, 1),
    PARAMETER(LearnedParameters, tries, 4, 1, STEP_COUNT),
    PARAMETER(LearnedParameters, acceleration, 6, 0.5f, 100),
    PARAMETER_CHOICE(LearnedParameters, reflex, 1, parameter_off_on),
    {0},
};

#define NEW_AIM        0.9f  /* cosine of a turn in the route that cuts a footstep short */
#define CADENCE_SPREAD 0.1f  /* of a footstep's time, either way */
#define STANCE_WIDTH   0.25f /* of its radius, from its centre line to a foot */
#define FACING_AIM     0.3f  /* of its speed: it does not swing round for a sidestep */
#define SHUFFLE_PACE   0.6f  /* of its speed */
#define OVERRULED      0.1f /* of its speed: a larger change means that a step is not the policy's */
#define RESOLVE        0.35f  /* how far what it declares leans from its step back to its route */
#define CUSHION        0.015f /* m */
#define REFLEX_SECONDS 0.18f  /* in which it may close a gap */

static StepChoice decide(const LearnedParameters *parameters, const Situation *situation, Foot foot)
{
    Outlook outlook;
    outlook_take(&outlook, situation);
    Features features = features_of(&outlook);
    if (parameters->tutor) {
        Lesson lesson = {situation, &outlook, &features, foot};
        int step = parameters->tutor(parameters->tutor_context, &lesson);
        if (step != STEP_OF_POLICY)
            return (StepChoice){step, FOOTSTEP_BEST};
    }
    Opinion opinion;
    policy_consult(&parameters->model, &features, foot, &opinion);
    return policy_choose(parameters, &opinion.steps, outlook_safe_steps(&outlook));
}

static Vec2 step_velocity(const Situation *situation, const LearnedMind *mind)
{
    return vec_scale(vec_rotate(mind->pace, situation->aim), situation->speed);
}

static Vec2 facing_for(const Situation *situation, Vec2 velocity)
{
    return vec_unit_or(vec_along(velocity, situation->aim, FACING_AIM * situation->speed),
                       situation->heading);
}

/* Footsteps vary in time, the first ones most, so that neighbours seldom decide in the same frame
 * and each answers what the other has chosen. */
static uint32_t footstep_frames(const Situation *situation, bool first)
{
    Random *random = &situation->walker->random;
    float share = first ? random_between(random, 0.2f, 1.2f)
                        : random_between(random, 1 - CADENCE_SPREAD, 1 + CADENCE_SPREAD);
    return scene_frames(situation->scene, share * STEP_SECONDS);
}

static void lift_foot(const LearnedParameters *parameters, const Situation *situation,
                      LearnedMind *mind)
{
    const StepContext *scene = situation->scene;
    Foot foot = learned_next_foot(situation, mind);
    StepChoice choice = decide(parameters, situation, foot);
    mind->aim = situation->aim;
    mind->pace = step_pace(choice.step);

    /* Right of way moves only those whom it comes up against. */
    if (choice.step == STEP_STAND && situation->walker->patience.ticket) {
        mind->pace = vec(SHUFFLE_PACE, 0);
        choice.cause = FOOTSTEP_SHUFFLE;
    }

    uint32_t frames = footstep_frames(situation, mind->footstep.lift_frame == 0);
    Vec2 velocity = step_velocity(situation, mind), facing = facing_for(situation, velocity);
    Vec2 centre = vec_along(situation->position, velocity, (float)frames * scene->frame_seconds);
    float to_left = (foot == FOOT_LEFT ? STANCE_WIDTH : -STANCE_WIDTH) * situation->radius;
    mind->footstep = (Footstep){
        .place = vec_along(centre, vec_left(facing), to_left),
        .facing = facing,
        .lift_frame = scene->frame,
        .land_frame = scene->frame + frames,
        .foot = (uint8_t)foot,
        .cause = (uint8_t)choice.cause,
    };
}

static Vec2 keep_off(const LearnedParameters *parameters, const Situation *situation, Vec2 velocity)
{
    if (parameters->reflex == 0 || situation->nearby.count == 0)
        return velocity;
    float share = 1 / maxf(REFLEX_SECONDS, 2 * situation->scene->frame_seconds);
    const Allowance allowance = {
        .agent_share = share,
        .wall_share = share,
        .skin = CUSHION,
        .wall_leeway = CUSHION - GUARD_SKIN,
        .follow = 0.5f,
    };
    return KERNEL_CHOSEN(nearby_trim)(&situation->nearby, &allowance, velocity);
}

static Vec2 overrule(const Situation *situation, Footstep *footstep, FootstepCause cause,
                     Vec2 before, Vec2 after)
{
    if (cause > footstep->cause && situation->scene->frame < footstep->land_frame &&
        vec_length_squared(vec_sub(after, before)) > squaref(OVERRULED * situation->speed))
        footstep->cause = (uint8_t)cause;
    return after;
}

static SteerCommand steer(const void *settings, const Situation *situation, void *memory)
{
    const LearnedParameters *parameters = settings;
    LearnedMind *mind = memory;
    Footstep *footstep = &mind->footstep;
    if (learned_is_walking(situation) && (situation->scene->frame >= footstep->land_frame ||
                                          vec_dot(situation->aim, mind->aim) < NEW_AIM))
        lift_foot(parameters, situation, mind);

    Vec2 chosen = step_velocity(situation, mind);
    Vec2 obeyed = overrule(situation, footstep, FOOTSTEP_GAVE_WAY, chosen,
                           right_of_way_obey(situation, chosen));
    Vec2 intent = overrule(situation, footstep, FOOTSTEP_REFLEX, obeyed,
                           keep_off(parameters, situation, obeyed));

    Vec2 velocity = intent, change = vec_sub(intent, situation->velocity);
    float most = parameters->acceleration * situation->scene->frame_seconds;
    if (vec_length_squared(change) > most * most) {
        Vec2 eased = vec_add(situation->velocity, vec_limit(change, most));
        velocity = overrule(situation, footstep, FOOTSTEP_REFLEX, eased,
                            keep_off(parameters, situation, eased));
    }

    /* A swerve or a halt will not last, and others who counted on it would block the way back. */
    float resolve = situation->walker->stance.yielding ? 0 : RESOLVE;
    Vec2 declared = vec_lerp(intent, vec_scale(situation->aim, situation->speed), resolve);
    return steer_command(facing_for(situation, intent), velocity, declared);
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

static const Footstep *latest_footstep(const void *mind)
{
    return &((const LearnedMind *)mind)->footstep;
}

const SteeringModule learned_module = {
    .name = "learned",
    .parameters = parameter_table,
    .parameters_size = sizeof(LearnedParameters),
    .mind_size = sizeof(LearnedMind),
    .steer = steer,
    .open = open_model,
    .close = close_model,
    .inspect = learned_inspect,
    .footstep = latest_footstep,
};
