#include "steer/hybrid/hybrid.h"

#include "steer/hybrid/phases.h"
#include "steer/right_of_way.h"

static const Parameter parameter_table[] = {
    PARAMETER(HybridParameters, sight, 10, 2, 40),
    PARAMETER(HybridParameters, horizon, 6.0f, 0.5f, 20),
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

/* Seconds between runs of a phase. */
#define PERCEPTION_USUAL 0.6f
#define PERCEPTION_WARY  0.2f /* a wall cuts off the view of someone who is near */
#define PERCEPTION_SLOW  1.0f /* at a crawl the view changes little */
#define PREDICTION_USUAL 0.35f
#define PREDICTION_CALM  0.4f /* nothing threatened last time */

#define PLANNING 2.0f

#define KNOT_RADII    6.0f /* how far a knot reaches */
#define ONCOMING      0.5f /* of its own speed: how fast it expects one that it yields to */
#define GOING_NOWHERE 1.0f /* s */
#define RESOLVE       0.4f
#define WAY_ROUND     0.3f
#define BACKING       0.1f
#define NEW_AIM       0.97f /* cosine of the turn in its aim that calls for a new prediction */
#define LOOK_ROUND    0.7f  /* and for a new look */
#define CRAWL         0.4f  /* m/s */

static void perceive(const HybridParameters *parameters, const Situation *situation,
                     HybridMind *mind)
{
    Seen seen;
    KERNEL_CHOSEN(senses_look)
    (situation, parameters->sight, parameters->horizon, &mind->sight, &seen);
    mind->seen_count = (uint8_t)seen.count;
    for (int i = 0; i < seen.count; i++)
        mind->seen[i] = situation->scene->crowd->id[seen.slot[i]];
    bool crawling = mind->perception_frame > 0 && vec_length(situation->velocity) < CRAWL;
    mind->perception_frame = situation_next_turn(situation, PERCEPTION_USUAL,
                                                 crawling      ? PERCEPTION_SLOW
                                                 : seen.hidden ? PERCEPTION_WARY
                                                               : PERCEPTION_USUAL);
}

static void predict(const HybridParameters *parameters, const Situation *situation,
                    HybridMind *mind)
{
    bool first = mind->drift.pace == 0;
    drift_sense_density(&mind->drift, situation, parameters->crowding);

    Vec2 preferred = drift_velocity(&mind->drift, situation);
    Vec2 course = first || mind->state == HYBRID_NORMAL
                      ? preferred
                      : vec_rotate(mind->course, mind->course_aim);
    course = KERNEL_CHOSEN(hybrid_predict)(parameters, situation, mind, preferred, course);
    mind->course = vec(vec_dot(situation->aim, course), vec_cross(situation->aim, course));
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
    for (int i = 0; i < nearby->agents && mind->seen_count < SEEN_CAPACITY; i++) {
        uint32_t id = situation->scene->crowd->body[nearby->slot[i]].id;
        bool missed = vec_dot(nearby_normal(nearby, i), situation->aim) > 0;
        for (int k = 0; k < mind->seen_count; k++)
            missed &= mind->seen[k] != id;
        if (missed)
            return true;
    }
    return false;
}

static Vec2 follow_route(const HybridParameters *parameters, const Situation *situation,
                         HybridMind *mind)
{
    uint32_t frame = situation->scene->frame;
    float kept = vec_dot(situation->aim, mind->course_aim);
    drift_sense_counterflow(&mind->drift, situation, kept < LOOK_ROUND);
    bool surprised =
        situation->nearby.agents > mind->nearby_count && has_missed_someone(situation, mind);
    mind->nearby_count = (uint8_t)situation->nearby.agents;
    if (frame >= mind->perception_frame || kept < LOOK_ROUND || surprised)
        perceive(parameters, situation, mind);
    if (frame >= mind->prediction_frame || kept < NEW_AIM || surprised ||
        mind->state > HYBRID_WAITING ||
        fabsf(situation->speed - mind->course_speed) > 0.25f * mind->course_speed)
        predict(parameters, situation, mind);
    if (mind->state == HYBRID_NORMAL)
        return drift_velocity(&mind->drift, situation);
    return vec_rotate(mind->course, mind->course_aim);
}

/* Fails if there are too many for a plan to hold. The one given way to is taken to come on, though
 * it cannot yet. */
static bool gather_knot(const Situation *situation, Knot *knot)
{
    const Grid *grid = situation->scene->grid;
    float range = KNOT_RADII * situation->radius;
    knot->count = 0;
    for (GridScan scan = grid_scan(grid, situation->position, range); grid_next(grid, &scan);)
        for (uint32_t entry = scan.begin; entry < scan.end; entry++) {
            uint32_t slot = grid->index[entry];
            const Body *other = &situation->scene->crowd->body[slot];
            if (slot == situation->slot ||
                vec_distance(other->position, situation->position) > range)
                continue;
            if (knot->count == KNOT_CAPACITY)
                return false;
            Vec2 velocity = other->stance.intent;
            if (slot == situation->give_way.cause)
                velocity =
                    vec_scale(other->stance.wish, ONCOMING * situation->walker->errand.speed);
            knot->movers[knot->count++] = (Mover){other->position, velocity, other->radius};
        }
    return true;
}

/* A deadlock is an agent that has to give way to one who does not go its way, or that gets nowhere
 * for all its pressing. */
static bool is_deadlocked(const Situation *situation)
{
    const Walker *walker = situation->walker;
    if (walker->stance.queuing || situation->give_way.cause == situation->slot)
        return false;
    if (!walker->stance.yielding)
        return walker->patience.stuck_seconds > GOING_NOWHERE;
    const Body *other = &situation->scene->crowd->body[situation->give_way.cause];
    return walker->patience.pace < -BACKING &&
           right_of_way_relation(situation_body(situation), other) == RELATION_MEETING;
}

/* A plan is dropped once no one is near in the direction that the agent would rather go. */
static bool is_still_knotted(const Situation *situation)
{
    for (int i = 0; i < situation->nearby.agents; i++)
        if (vec_dot(nearby_normal(&situation->nearby, i), situation->aim) > 0.5f)
            return true;
    return false;
}

static bool follow_plan(const HybridParameters *parameters, const Situation *situation,
                        HybridMind *mind, Vec2 *velocity)
{
    const Scene *scene = situation->scene;
    bool planned = mind->state == HYBRID_PLANNED && is_still_knotted(situation);
    if (scene->frame >= mind->planning_frame) {
        Knot knot;
        planned = false;
        if (parameters->planner != 0 && is_deadlocked(situation)) {
            mind->planning_frame = scene->frame + scene_frames(scene, PLANNING);
            planned =
                gather_knot(situation, &knot) && space_time_plan(situation, &knot, &mind->plan);
        }
    }
    return planned && space_time_follow(situation, &mind->plan, velocity);
}

/* The state machine: a plan comes before giving way, and giving way before the route. */
static Vec2 choose_velocity(const HybridParameters *parameters, const Situation *situation,
                            HybridMind *mind)
{
    Stance *stance = &situation->walker->stance;
    Vec2 velocity;
    if (stance->stopped)
        return vec(0, 0);
    if (!follow_plan(parameters, situation, mind, &velocity)) {
        velocity = follow_route(parameters, situation, mind);
        /* One that has found a way round asks only those in that way to move. */
        if (stance->pressing && !stance->yielding &&
            vec_dot(velocity, situation->aim) > WAY_ROUND * situation->speed)
            stance->wish = vec_unit_or(velocity, stance->wish);
        return velocity;
    }
    mind->state = HYBRID_PLANNED;
    stance->wish = vec_unit_or(velocity, stance->wish);
    mind->course = vec(vec_dot(mind->course_aim, velocity), vec_cross(mind->course_aim, velocity));
    return velocity;
}

static SteerCommand steer(const void *settings, const Situation *situation, void *memory)
{
    const HybridParameters *parameters = settings;
    HybridMind *mind = memory;
    const Stance *stance = &situation->walker->stance;
    Vec2 intent = choose_velocity(parameters, situation, mind);

    bool alone = situation->nearby.count == 0;
    Vec2 plan = intent;
    if (!alone) {
        intent = hybrid_react(parameters, situation, intent);
        if (mind->state != HYBRID_PLANNED)
            intent = right_of_way_obey(situation, intent);
        if (stance->yielding)
            plan = intent;
        intent = hybrid_keep_distance(parameters, situation, intent);
    }
    Vec2 change = vec_sub(intent, situation->velocity);
    Vec2 velocity = intent;
    bool turns_back = alone && vec_dot(intent, situation->velocity) < 0;
    float step = parameters->acceleration * situation->scene->frame_seconds;
    if (vec_length_squared(change) > step * step && !turns_back) {
        velocity = vec_add(situation->velocity, vec_limit(change, step));
        if (!alone)
            velocity = hybrid_keep_distance(parameters, situation, velocity);
    }

    /* It faces where it walks, but does not swing round for a shuffle. */
    Vec2 facing = vec_unit_or(vec_along(intent, stance->aim, CRAWL), situation->heading);
    return steer_command(facing, velocity, vec_lerp(intent, plan, RESOLVE));
}

const SteeringModule hybrid_module = {
    .name = "hybrid",
    .parameters = parameter_table,
    .parameters_size = sizeof(HybridParameters),
    .mind_size = sizeof(HybridMind),
    .steer = steer,
};
