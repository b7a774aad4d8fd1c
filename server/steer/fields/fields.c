#include "steer/fields/fields.h"

#include "steer/fields/phases.h"
#include "steer/right_of_way.h"
#include "steer/wayfinding.h"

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
#define TURNED     0.7f   /* and for a new look at the crowd beyond */
#define NEW_SPEED  0.25f  /* and the share of change in its speed */
#define IMPENDING  0.3f   /* s to a touch that call for one in every frame, and for a sharp move */
#define GRAZE      0.003f /* m */
#define WAY_ROUND  0.3f   /* of its speed, along its aim: enough to be getting somewhere */
#define CRAWL      0.4f   /* m/s */
#define STANDSTILL 0.01f  /* m/s */

#define YIELD_SECONDS 0.2f   /* in which it may close a gap while it gives way */
#define YIELD_SKIN    0.015f /* m */
#define YIELD_FOLLOW  0.7f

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

static Vec2 held_course(const Situation *situation, const FieldsMind *mind)
{
    return mind->calm || mind->decision_frame == 0 ? drift_velocity(&mind->drift, situation)
                                                   : vec_rotate(mind->course, mind->course_aim);
}

void fields_survey(const FieldsParameters *parameters, const Situation *situation, FieldsMind *mind,
                   Survey *survey)
{
    const Walker *walker = situation->walker;
    drift_sense_density(&mind->drift, situation, parameters->crowding);
    drift_sense_counterflow(&mind->drift, situation,
                            vec_dot(situation->aim, mind->course_aim) < TURNED);
    Vec2 preferred = drift_velocity(&mind->drift, situation), course = held_course(situation, mind);
    survey->forward = vec_unit_or(preferred, situation->aim);
    survey->speed = vec_length(preferred);
    survey->horizon = parameters->reach;
    survey->arrival = walker->stance.horizon;
    if (way_on_last_leg(&walker->way))
        survey->arrival = minf(
            survey->arrival, vec_distance(walker->way.target, situation->position) / survey->speed);
    survey->course = vec(vec_dot(survey->forward, course), vec_cross(survey->forward, course));
    KERNEL_CHOSEN(fields_survey_neighbours)(parameters, situation, &mind->sight, survey);
    KERNEL_CHOSEN(fields_survey_walls)(&parameters->lattice, situation, survey);
}

static void decide(const FieldsParameters *parameters, const Situation *situation, FieldsMind *mind)
{
    Survey survey;
    fields_survey(parameters, situation, mind, &survey);
    mind->calm = fields_all_clear(&parameters->lattice, &survey);
    mind->course = vec(survey.speed, 0);
    if (!mind->calm) {
        Decision decision;
        fields_decide(parameters, &survey, situation->top_speed, false, &decision);
        mind->course = decision.velocity;
    }
    Vec2 course = vec_rotate(mind->course, survey.forward);
    mind->course = vec(vec_dot(situation->aim, course), vec_cross(situation->aim, course));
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
           touch_impends(situation, held_course(situation, mind));
}

static Vec2 choose_velocity(const FieldsParameters *parameters, const Situation *situation,
                            FieldsMind *mind)
{
    if (!fields_has_way(situation))
        return vec_scale(situation->aim, situation->speed);
    if (fields_decision_due(situation, mind))
        decide(parameters, situation, mind);
    return held_course(situation, mind);
}

/* Giving way overrides the fields, so it needs a care of its own not to run into anything. */
static Vec2 give_way(const Situation *situation, Vec2 velocity)
{
    if (situation->give_way.cause == SLOT_NONE)
        return velocity;
    float frame_seconds = situation->scene->frame_seconds;
    float rate = 1 / maxf(YIELD_SECONDS, 2 * frame_seconds);
    const Allowance care = {rate, rate, YIELD_SKIN, YIELD_FOLLOW, 0.5f / frame_seconds};
    return KERNEL_CHOSEN(nearby_trim)(&situation->nearby, &care,
                                      right_of_way_obey(situation, velocity));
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
    Stance *stance = &situation->walker->stance;
    Vec2 choice = choose_velocity(parameters, situation, memory);

    /* One that has found a way round asks only those in that way to move. */
    if (stance->pressing && !stance->yielding &&
        vec_dot(choice, situation->aim) > WAY_ROUND * situation->speed)
        stance->wish = vec_unit_or(choice, stance->wish);

    /* It faces where it walks, but does not swing round for a shuffle. */
    Vec2 intent = give_way(situation, choice);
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
