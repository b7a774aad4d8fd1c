#include "steer/fields/fields.h"

#include "steer/fields/phases.h"
#include "steer/right_of_way.h"

static const Parameter parameter_table[] = {
    PARAMETER(FieldsParameters, rings, 12, 6, RINGS_MAX),
    PARAMETER(FieldsParameters, nodes, 48, 16, SPOKES_MAX),
    PARAMETER(FieldsParameters, reach, 5, 1, 20),
    PARAMETER(FieldsParameters, berth, 0.2f, 0, 4),
    PARAMETER(FieldsParameters, caution, 1.5f, 0, 50),
    PARAMETER(FieldsParameters, urgency, 1, 0, 50),
    PARAMETER(FieldsParameters, steadiness, 0.9f, 0, 10),
    PARAMETER(FieldsParameters, acceleration, 4, 0.5f, 100),
    PARAMETER(FieldsParameters, crowding, 1, 0, 4),
    PARAMETER_CHOICE(FieldsParameters, dynamic, 1, parameter_off_on),
    {0},
};

/* Seconds between decisions. */
#define DECISION_CALM  0.4f /* nothing was in its way last time */
#define DECISION_USUAL 0.25f

#define NEW_AIM    0.97f  /* cosine of the turn in its aim that calls for a new decision */
#define NEW_SPEED  0.25f  /* or the share of change in its speed */
#define IMPENDING  0.3f   /* s to a touch that call for one in every frame, and for a sharp move */
#define GRAZE      0.003f /* m */
#define WAY_ROUND  0.3f   /* of its speed, along its aim: enough to be getting somewhere */
#define CRAWL      0.4f   /* m/s */
#define STANDSTILL 0.01f  /* m/s */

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

static void decide(const FieldsParameters *parameters, const Situation *situation, FieldsMind *mind)
{
    Survey survey;
    fields_survey(parameters, situation, mind, &survey);
    Decision decision;
    decision.velocity = vec(survey.speed, 0);
    bool clear = fields_all_clear(&parameters->lattice, &survey);
    if (!clear)
        fields_decide(parameters, &survey, situation->top_speed, false, &decision);

    mind->calm = clear && !survey.in_line;
    mind->course = vec_seen_along(situation->aim, vec_rotate(decision.velocity, survey.forward));
    mind->course_aim = situation->aim;
    mind->course_speed = situation->speed;
    float wait = mind->calm && !survey.wary ? DECISION_CALM : DECISION_USUAL;
    mind->decision_frame = situation_next_turn(situation, DECISION_USUAL, wait);
}

/* Whether a velocity would soon make it touch anything within reach. */
static bool touch_impends(const Situation *situation, Vec2 velocity)
{
    const Nearby *nearby = &situation->nearby;
    for (int i = 0; i < nearby->count; i++) {
        Vec2 normal = nearby_normal(nearby, i);
        Vec2 move = vec_scale(vec_sub(velocity, nearby_velocity(nearby, i)), IMPENDING);
        if (vec_dot(move, normal) <= maxf(nearby->gap[i], GRAZE))
            continue;
        if (i >= nearby->agents)
            return true;
        float radii = situation->radius + situation->scene->crowd->body[nearby->slot[i]].radius;
        Vec2 centre = vec_scale(normal, nearby->gap[i] + radii);
        if (vec_distance(segment_nearest(vec(0, 0), move, centre), centre) < radii + GRAZE)
            return true;
    }
    return false;
}

bool fields_has_way(const Situation *situation)
{
    return situation->speed >= STANDSTILL;
}

bool fields_decision_due(const Situation *situation, const FieldsMind *mind)
{
    return situation->scene->frame >= mind->decision_frame ||
           vec_dot(situation->aim, mind->course_aim) < NEW_AIM ||
           fabsf(situation->speed - mind->course_speed) > NEW_SPEED * mind->course_speed ||
           touch_impends(situation, fields_held_course(situation, mind));
}

static Vec2 choose_velocity(const FieldsParameters *parameters, const Situation *situation,
                            FieldsMind *mind)
{
    if (!fields_has_way(situation))
        return vec_scale(situation->aim, situation->speed);
    if (fields_decision_due(situation, mind))
        decide(parameters, situation, mind);
    return fields_held_course(situation, mind);
}

/* Right of way has it give way, press on or stand in line, none of which the fields decide. */
static bool is_contending(const Situation *situation)
{
    const PublicState *stance = &situation->walker->stance;
    return situation->give_way.cause != SLOT_NONE || stance->pressing || stance->following;
}

static Vec2 keep_distance(const Situation *situation, Vec2 velocity)
{
    float frame_seconds = situation->scene->frame_seconds;
    float rate = 1 / maxf(CARE_SECONDS, 2 * frame_seconds);
    const Allowance care = {rate, rate, CARE_SKIN, CARE_FOLLOW, .ceiling = 0.5f / frame_seconds};
    return KERNEL_CHOSEN(nearby_trim)(&situation->nearby, &care, velocity);
}

/* Changes are gentle unless that would be too late, or would carry it on the wrong way. */
static Vec2 ease_towards(const FieldsParameters *parameters, const Situation *situation,
                         Vec2 intent)
{
    float step = parameters->acceleration * situation->scene->frame_seconds;
    Vec2 eased =
        vec_add(situation->velocity, vec_limit(vec_sub(intent, situation->velocity), step));
    bool turns_back = situation->nearby.count == 0 && vec_dot(intent, situation->velocity) < 0;
    return turns_back || touch_impends(situation, eased) ? intent : eased;
}

static SteerCommand steer(const void *settings, const Situation *situation, void *memory)
{
    const FieldsParameters *parameters = settings;
    PublicState *stance = &situation->walker->stance;
    Vec2 choice = choose_velocity(parameters, situation, memory);

    /* One that has found a way round asks only those in that way to move. */
    if (stance->pressing && !stance->yielding &&
        vec_dot(choice, situation->aim) > WAY_ROUND * situation->speed)
        stance->wish = vec_unit_or(choice, stance->wish);

    Vec2 intent = right_of_way_obey(situation, choice);
    if (is_contending(situation))
        intent = keep_distance(situation, intent);

    /* It faces where it walks, but does not swing round for a shuffle. */
    Vec2 facing = vec_unit_or(vec_along(intent, stance->aim, CRAWL), situation->heading);
    return steer_command(facing, ease_towards(parameters, situation, intent), intent);
}

const SteeringModule fields_module = {
    .name = "fields",
    .parameters = parameter_table,
    .parameters_size = sizeof(FieldsParameters),
    .mind_size = sizeof(FieldsMind),
    .steer = steer,
    .open = open_fields,
    .inspect = fields_inspect,
};
