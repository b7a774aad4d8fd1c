/* Works out what an agent's fields are filled from: the speed and direction that it would like, and
 * what it expects of each neighbour. */
#include "steer/fields/phases.h"
#include "steer/right_of_way.h"
#include "steer/wayfinding.h"

#define TURNED      0.7f /* cosine of the turn in its aim that calls for a new look at the crowd */
#define SIGHT_SPEED 2.0f /* of its own speed: how fast it expects anyone to come closer */
#define SIGHT_MIN   6.0f /* m */
#define SIGHT_MAX   40.0f

#define BODY_SKIN    0.02f /* m */
#define FIRM_SECONDS 0.15f /* of its travel: more berth for one that will not swerve */
#define CLOSE_GAP    0.5f  /* m within which what another does counts over what it means to */
#define INSISTENCE   0.6f  /* of the agent's speed, that one who goes first is expected at */

#define LINE_PACE  0.5f  /* of its desired speed, below which one ahead is held up */
#define LINE_WIDTH 0.8f  /* of their radii, to each side */
#define LINE_GAP   0.25f /* of their radii, when they stand */
#define HEADWAY    0.8f  /* s */
#define SHUFFLE    0.03f /* m/s; the lattice shrinks with the speed, and needs some */

/* Shares of the avoiding, where 1 is an even one. */
#define DUTY_FOLLOWED 0.3f
#define DUTY_BY_RANK  0.3f /* more for the lower rank, less for the higher */
#define DUTY_ALL      2.0f
#define DUTY_TRAFFIC  8.0f /* a far threat counts for little only because the other may yet turn */

/* Of two whose ways meet. Both reach the same verdict. */
static bool goes_first(const Body *other, const Body *own)
{
    const PublicState *its = &other->stance;
    if (its->priority != own->stance.priority)
        return its->priority > own->stance.priority;
    return its->rank != own->stance.rank ? its->rank > own->stance.rank : other->id < own->id;
}

static float share_of_duty(const Body *own, const Body *other, Relation relation)
{
    const PublicState *its = &other->stance;
    if (its->firm && !its->stopped)
        return DUTY_TRAFFIC;
    if (its->firm || its->priority > own->stance.priority)
        return DUTY_ALL;
    if (its->stopped || relation == RELATION_LEADER)
        return 1;
    if (relation == RELATION_FOLLOWER || its->priority < own->stance.priority)
        return DUTY_FOLLOWED;
    return goes_first(other, own) ? 1 + DUTY_BY_RANK : 1 - DUTY_BY_RANK;
}

/* One who goes first and is held up is expected to come on, so that standing in its way is unfit.
 */
static Vec2 expected_velocity(const Situation *situation, const Body *other, float gap,
                              Relation relation)
{
    const PublicState *its = &other->stance;
    Vec2 velocity = vec_lerp(other->velocity, its->intent, clampf(gap / CLOSE_GAP, 0, 1));
    if (relation != RELATION_MEETING || its->stopped || its->queuing ||
        !goes_first(other, situation_body(situation)))
        return velocity;
    float lacking = INSISTENCE * situation->speed - vec_length(velocity);
    return vec_along(velocity, its->aim, maxf(lacking, 0));
}

static Neighbour observe(const FieldsParameters *parameters, const Situation *situation,
                         const Survey *survey, const Body *other, Relation relation)
{
    Vec2 offset = vec_sub(other->position, situation->position);
    float radii = situation->radius + other->radius;
    Vec2 velocity = parameters->dynamic != 0
                        ? expected_velocity(situation, other, vec_length(offset) - radii, relation)
                        : vec(0, 0);
    float berth = parameters->berth * situation->radius;
    if (other->stance.firm)
        berth += FIRM_SECONDS * vec_length(velocity);
    return (Neighbour){
        .body = other,
        .offset = vec_seen_along(survey->forward, offset),
        .velocity = vec_seen_along(survey->forward, velocity),
        .contact = radii + BODY_SKIN,
        .room = radii + BODY_SKIN + berth,
        .duty = share_of_duty(situation_body(situation), other, relation),
        .horizon = other->stance.horizon,
    };
}

/* In a packed crowd every way runs into someone, and standing is the fittest. So one who presses
 * leaves out of its fields those whom right of way will move. */
static bool will_make_way(const Situation *situation, const Body *other, Relation relation)
{
    const PublicState *own = &situation->walker->stance;
    if (!own->pressing || own->yielding || other->stance.firm || relation == RELATION_LEADER)
        return false;
    return relation == RELATION_FOLLOWER || !goes_first(other, situation_body(situation));
}

/* Behind a leader who is held up there is nothing to overtake, and milling about gains nothing. */
static float speed_in_line(const Situation *situation, uint32_t leader)
{
    const Crowd *crowd = situation->scene->crowd;
    const Body *other = &crowd->body[leader];
    Vec2 offset = vec_seen_along(situation->aim, vec_sub(other->position, situation->position));
    float radii = situation->radius + other->radius;
    float its_speed = vec_dot(other->velocity, situation->aim);
    if (offset.x <= 0 || fabsf(offset.y) >= LINE_WIDTH * radii ||
        its_speed >= LINE_PACE * crowd->walker[leader].target.speed)
        return INFINITY;
    float room = vec_length(offset) - (1 + LINE_GAP) * radii;
    return maxf(maxf(its_speed, 0) + room / HEADWAY, SHUFFLE);
}

static void survey_neighbours(const FieldsParameters *parameters, const Situation *situation,
                              float *sight, Survey *survey)
{
    const SteeredAgent *walker = situation->walker;
    float range =
        clampf(SIGHT_SPEED * walker->target.speed * survey->horizon, SIGHT_MIN, SIGHT_MAX);
    Seen seen;
    KERNEL_CHOSEN(senses_look)(situation, range, survey->horizon, sight, &seen);
    survey->wary = seen.hidden;
    survey->count = 0;
    float limit = INFINITY;
    for (int i = 0; i < seen.count; i++) {
        const Body *other = &situation->scene->crowd->body[seen.slot[i]];
        Relation relation = right_of_way_relation(situation_body(situation), other);
        if (relation == RELATION_LEADER && !walker->stance.pressing)
            limit = minf(limit, speed_in_line(situation, seen.slot[i]));
        if (!will_make_way(situation, other, relation))
            survey->neighbours[survey->count++] =
                observe(parameters, situation, survey, other, relation);
    }
    survey->in_line = walker->stance.following || limit < survey->speed;
    survey->speed = minf(survey->speed, limit);
}

/* Before a tight gap or a near bend, walls bar every spoke around the aim, and the fields would shy
 * away for ever. The route is known to lead through. */
static void trust_route(const Lattice *lattice, Survey *survey)
{
    for (int spoke = lattice->ahead - SWERVE_MAX; spoke <= lattice->ahead + SWERVE_MAX; spoke++)
        if (survey->clear[spoke] >= survey->wall_range)
            return;
    survey->clear[lattice->ahead] = INFINITY;
}

void fields_survey(const FieldsParameters *parameters, const Situation *situation, FieldsMind *mind,
                   Survey *survey)
{
    const SteeredAgent *walker = situation->walker;
    drift_sense_density(&mind->drift, situation, parameters->crowding);
    drift_sense_counterflow(&mind->drift, situation,
                            vec_dot(situation->aim, mind->course_aim) < TURNED);
    Vec2 preferred = drift_velocity(&mind->drift, situation);
    survey->forward = vec_unit_or(preferred, situation->aim);
    survey->speed = vec_length(preferred);
    survey->horizon = parameters->reach;
    survey->course = vec_seen_along(survey->forward, fields_held_course(situation, mind));
    survey_neighbours(parameters, situation, &mind->sight, survey);

    float way_left = walker->stance.horizon * walker->target.speed;
    if (corridor_on_last_leg(&walker->way.corridor))
        way_left = minf(way_left, vec_distance(walker->way.target, situation->position));
    survey->arrival = way_left / survey->speed;
    KERNEL_CHOSEN(fields_survey_walls)(&parameters->lattice, situation, survey);
    if (mind->drift.veer == 0)
        trust_route(&parameters->lattice, survey);
}
