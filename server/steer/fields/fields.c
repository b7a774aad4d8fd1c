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
    PARAMETER(FieldsParameters, steadiness, 0.5f, 0, 10),
    PARAMETER(FieldsParameters, acceleration, 4, 0.5f, 100),
    PARAMETER(FieldsParameters, crowding, 1, 0, 4),
    PARAMETER_CHOICE(FieldsParameters, dynamic, 1, parameter_off_on),
    {0},
};

/* Seconds between decisions. */
#define DECISION_CALM  0.4f /* nothing was in its way last time */
#define DECISION_USUAL 0.25f

#define NEW_AIM    0.97f  /* cosine of the turn in its aim that calls for a new decision */
#define NEW_SPEED  0.25f  /* and the share of change in its speed */
#define IMPENDING  0.3f   /* s to a touch that call for one in every frame, and for a sharp move */
#define GRAZE      0.003f /* m */
#define CRAWL      0.4f   /* m/s */
#define STANDSTILL 0.01f  /* m/s */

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

static Vec2 preferred_velocity(const Situation *situation, const FieldsMind *mind)
{
    (void)mind;
    return vec_scale(situation->aim, situation->speed);
}

static Vec2 held_course(const Situation *situation, const FieldsMind *mind)
{
    return mind->calm || mind->decision_frame == 0 ? preferred_velocity(situation, mind)
                                                   : vec_rotate(mind->course, mind->course_aim);
}

void fields_survey(const FieldsParameters *parameters, const Situation *situation, FieldsMind *mind,
                   Survey *survey)
{
    const Walker *walker = situation->walker;
    Vec2 preferred = preferred_velocity(situation, mind), course = held_course(situation, mind);
    survey->forward = vec_unit_or(preferred, situation->aim);
    survey->speed = vec_length(preferred);
    survey->horizon = parameters->reach;
    survey->arrival = walker->stance.horizon;
    if (way_on_last_leg(&walker->way))
        survey->arrival = minf(
            survey->arrival, vec_distance(walker->way.target, situation->position) / survey->speed);
    survey->course = vec(vec_dot(survey->forward, course), vec_cross(survey->forward, course));
    mind->sight =
        KERNEL_CHOSEN(fields_survey_neighbours)(parameters, situation, mind->sight, survey);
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
    float wait = mind->calm ? DECISION_CALM : DECISION_USUAL;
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

static SteerCommand steer(const void *settings, const Situation *situation, void *memory)
{
    const FieldsParameters *parameters = settings;
    Vec2 intent = right_of_way_obey(situation, choose_velocity(parameters, situation, memory));
    float step = parameters->acceleration * situation->scene->frame_seconds;
    Vec2 velocity =
        vec_add(situation->velocity, vec_limit(vec_sub(intent, situation->velocity), step));
    if (vec_dot(intent, situation->velocity) < 0 || touch_impends(situation, velocity))
        velocity = intent;

    /* It faces where it walks, but does not swing round for a shuffle. */
    Vec2 facing =
        vec_unit_or(vec_along(intent, situation->walker->stance.aim, CRAWL), situation->heading);
    return steer_command(facing, velocity, intent);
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
