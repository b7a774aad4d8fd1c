#include "steer/hybrid/hybrid.h"

#include "base/phase.h"
#include "steer/hybrid/phases.h"
#include "steer/right_of_way.h"

static const Parameter parameter_table[] = {
    PARAMETER(HybridParameters, sight, 10, 2, 40),
    PARAMETER(HybridParameters, horizon, 6, 0.5f, 20),
    PARAMETER(HybridParameters, berth, 0.27f, 0, 4),
    PARAMETER(HybridParameters, caution, 3.5f, 0, 20),
    PARAMETER(HybridParameters, urgency, 1.3f, 0, 20),
    PARAMETER(HybridParameters, steadiness, 0.3f, 0, 10),
    PARAMETER(HybridParameters, acceleration, 4, 0.5f, 100),
    PARAMETER(HybridParameters, reaction_time, 0.2f, 0.05f, 2),
    PARAMETER(HybridParameters, headway, 0.35f, 0.01f, 5),
    PARAMETER(HybridParameters, crowding, 1, 0, 4),
    PARAMETER_CHOICE(HybridParameters, planner, 1, parameter_off_on),
    {0},
};

/* Seconds between runs of a phase. The static schedule has the usual ones. */
#define PERCEPTION_USUAL 0.7f
#define PERCEPTION_WARY  0.2f  /* a wall cuts off the view of someone who is near */
#define PERCEPTION_SLOW  1.05f /* at a crawl, or with no one in view, little changes */
#define PREDICTION_USUAL 0.35f
#define PREDICTION_CALM  0.7f /* nothing threatened last time */

/* Cosines of turns in its aim. */
#define NEW_AIM    0.97f /* calls for a new prediction */
#define LOOK_ROUND 0.7f  /* and for a new look */

#define CRAWL     0.4f /* m/s */
#define RESOLVE   0.4f /* how far it declares what it would like to do, over what it can */
#define WAY_ROUND 0.3f /* of its speed: progress that shows it has found a way round */

static void perceive(const HybridParameters *parameters, const Situation *situation,
                     HybridMind *mind)
{
    phase_enter(PHASE_PERCEPTION);
    Seen seen;
    KERNEL_CHOSEN(senses_look)
    (situation, parameters->sight, parameters->horizon, &mind->sight, &seen);
    mind->seen_count = (uint8_t)seen.count;
    for (int i = 0; i < seen.count; i++)
        mind->seen[i].id = situation->scene->crowd->id[seen.slot[i]];
    bool settled =
        mind->perception_frame > 0 && (seen.count == 0 || vec_length(situation->velocity) < CRAWL);
    float adaptive = seen.hidden ? PERCEPTION_WARY : settled ? PERCEPTION_SLOW : PERCEPTION_USUAL;
    mind->perception_frame = situation_next_turn(situation, PERCEPTION_USUAL, adaptive);
}

static void predict(const HybridParameters *parameters, const Situation *situation,
                    HybridMind *mind)
{
    phase_enter(PHASE_PREDICTION);
    bool first = mind->drift.pace == 0;
    drift_sense_density(&mind->drift, situation, parameters->crowding);

    Vec2 preferred = drift_velocity(&mind->drift, situation);
    Vec2 course = mind->state == HYBRID_NORMAL ? preferred : mind->course;
    mind->course = course =
        KERNEL_CHOSEN(hybrid_predict)(parameters, situation, mind, preferred, course);
    mind->course_aim = situation->aim;
    mind->course_speed = situation->speed;

    bool calm = course.x == preferred.x && course.y == preferred.y;
    mind->state = calm                         ? HYBRID_NORMAL
                  : vec_length(course) < CRAWL ? HYBRID_WAITING
                                               : HYBRID_PROACTIVE;
    mind->prediction_frame = situation_next_turn(
        situation, PREDICTION_USUAL, calm && !first ? PREDICTION_CALM : PREDICTION_USUAL);
}

/* Whether someone that it has not seen is close in front, as when they meet at a corner. */
static bool has_missed_someone(const Situation *situation, const HybridMind *mind)
{
    const Nearby *nearby = &situation->nearby;
    for (int i = 0; i < nearby->agents; i++) {
        uint32_t id = situation->scene->crowd->body[nearby->slot[i]].id;
        bool missed = vec_dot(nearby_normal(nearby, i), situation->aim) > 0;
        for (int k = 0; k < mind->seen_count; k++)
            missed &= mind->seen[k].id != id;
        if (missed)
            return true;
    }
    return false;
}

/* Runs the phases that are due, or that something has made urgent. */
static Vec2 follow_route(const HybridParameters *parameters, const Situation *situation,
                         HybridMind *mind)
{
    uint32_t frame = situation->scene->frame;
    float kept = vec_dot(situation->aim, mind->course_aim);
    drift_sense_counterflow(&mind->drift, situation, kept < LOOK_ROUND);

    bool surprised = mind->seen_count < SEEN_CAPACITY &&
                     situation->nearby.agents > mind->nearby_count &&
                     has_missed_someone(situation, mind);
    mind->nearby_count = (uint8_t)situation->nearby.agents;
    bool look = frame >= mind->perception_frame || kept < LOOK_ROUND || surprised ||
                mind->state == HYBRID_PLANNED;
    if (look)
        perceive(parameters, situation, mind);

    bool new_speed = fabsf(situation->speed - mind->course_speed) > 0.25f * mind->course_speed;
    if (frame >= mind->prediction_frame || kept < NEW_AIM || new_speed ||
        (look && situation->schedule == SCHEDULE_ADAPTIVE) || mind->state == HYBRID_PLANNED)
        predict(parameters, situation, mind);
    phase_enter(PHASE_STEERING);
    return mind->state == HYBRID_NORMAL ? drift_velocity(&mind->drift, situation) : mind->course;
}

/* The state machine: a space-time plan comes before the route and its threats. */
static Vec2 choose_course(const HybridParameters *parameters, const Situation *situation,
                          HybridMind *mind)
{
    PublicState *stance = &situation->walker->stance;
    if (stance->stopped)
        return vec(0, 0);
    if (parameters->planner != 0 && hybrid_follow_plan(situation, mind, &mind->course)) {
        stance->wish = vec_unit_or(mind->course, stance->wish);
        return mind->course;
    }

    /* One that has found a way round asks only those in that way to move. */
    Vec2 course = follow_route(parameters, situation, mind);
    if (stance->pressing && !stance->yielding &&
        vec_dot(course, situation->aim) > WAY_ROUND * situation->speed)
        stance->wish = vec_unit_or(course, stance->wish);
    return course;
}

/* A change of velocity is gentle, except to keep its distance or to turn back. */
static Vec2 ease_into(const HybridParameters *parameters, const Situation *situation, Vec2 wanted)
{
    Vec2 change = vec_sub(wanted, situation->velocity);
    float step = parameters->acceleration * situation->scene->frame_seconds;
    bool alone = situation->nearby.count == 0;
    if (vec_length_squared(change) <= step * step ||
        (alone && vec_dot(wanted, situation->velocity) < 0))
        return wanted;
    Vec2 eased = vec_add(situation->velocity, vec_limit(change, step));
    return alone ? eased : hybrid_keep_distance(parameters, situation, eased);
}

static SteerCommand steer(const void *settings, const Situation *situation, void *memory)
{
    const HybridParameters *parameters = settings;
    const PublicState *stance = &situation->walker->stance;
    HybridMind *mind = memory;
    Vec2 course = choose_course(parameters, situation, mind), wanted = course;

    bool alone = situation->nearby.count == 0;
    if (!alone)
        wanted = hybrid_react(parameters, situation, wanted);
    if (mind->state != HYBRID_PLANNED || stance->stopped)
        wanted = right_of_way_obey(situation, wanted);
    if (stance->yielding)
        course = wanted;
    if (!alone)
        wanted = hybrid_keep_distance(parameters, situation, wanted);

    /* It faces where it walks, but does not swing round for a shuffle. */
    Vec2 facing = vec_unit_or(vec_along(wanted, stance->aim, CRAWL), situation->heading);
    return steer_command(facing, ease_into(parameters, situation, wanted),
                         vec_lerp(wanted, course, RESOLVE));
}

/* Those seen are kept by id, and ids are in no spatial order. */
static void foresee(const Situation *situation, const void *memory)
{
    const HybridMind *mind = memory;
    if (situation->scene->frame < mind->prediction_frame || mind->state == HYBRID_PLANNED)
        return;
    for (int i = 0; i < mind->seen_count; i++)
        __builtin_prefetch(situation->scene->crowd->slot_of.items + mind->seen[i].id);
}

const SteeringModule hybrid_module = {
    .name = "hybrid",
    .parameters = parameter_table,
    .parameters_size = sizeof(HybridParameters),
    .mind_size = sizeof(HybridMind),
    .steer = steer,
    .foresee = foresee,
    .inspect = hybrid_inspect,
};
