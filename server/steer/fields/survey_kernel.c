/* Gathers the neighbours and walls that an agent's fields are filled from. */
#include "base/lanes.h"
#include "steer/fields/phases.h"
#include "steer/right_of_way.h"

#define SIGHT_SPEED    2.0f /* of its own speed: how fast it expects anyone to come closer */
#define SIGHT_MIN      6.0f /* m */
#define SIGHT_MAX      40.0f
#define FIRM_SECONDS   0.15f /* of its travel: more berth for one that will not swerve */
#define WALL_SKIN      0.01f /* m */
#define WALL_RANGE_MIN 1.0f  /* s of walking */
#define BODY_SKIN      0.02f /* m */
#define CLOSE_GAP      0.5f  /* m within which what another does counts over what it means to */
#define INSISTENCE     0.6f  /* of its desired velocity, that one who goes first is expected at */

/* Shares of the avoiding, where 1 is an even one. */
#define DUTY_FOLLOWED 0.3f
#define DUTY_BY_RANK  0.3f /* more for the lower rank, less for the higher */
#define DUTY_ALL      2.0f

enum {
    WALLS_MAX = 24
};

static Vec2 egocentric(const Survey *survey, Vec2 v)
{
    return vec(vec_dot(survey->forward, v), vec_cross(survey->forward, v));
}

/* Of two whose ways meet. Both reach the same verdict. */
static bool goes_first(const Body *other, const Body *own)
{
    const Stance *its = &other->stance;
    if (its->priority != own->stance.priority)
        return its->priority > own->stance.priority;
    return its->rank != own->stance.rank ? its->rank > own->stance.rank : other->id < own->id;
}

static float share_of_duty(const Body *own, const Body *other, Relation relation)
{
    const Stance *its = &other->stance;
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
    const Stance *its = &other->stance;
    Vec2 velocity = vec_lerp(other->velocity, its->intent, clampf(gap / CLOSE_GAP, 0, 1));
    if (relation != RELATION_MEETING || its->stopped || its->queuing ||
        !goes_first(other, situation_body(situation)))
        return velocity;
    float lacking = INSISTENCE * situation->speed - vec_length(velocity);
    return vec_along(velocity, its->aim, maxf(lacking, 0));
}

static Neighbour observe(const FieldsParameters *parameters, const Situation *situation,
                         const Survey *survey, uint32_t slot)
{
    const Body *other = &situation->scene->crowd->body[slot];
    Vec2 offset = vec_sub(other->position, situation->position);
    float radii = situation->radius + other->radius, gap = vec_length(offset) - radii;
    Relation relation = right_of_way_relation(situation_body(situation), other);
    Vec2 velocity = expected_velocity(situation, other, gap, relation);
    float berth = parameters->berth * situation->radius;
    if (other->stance.firm)
        berth += FIRM_SECONDS * vec_length(velocity);
    return (Neighbour){
        .slot = slot,
        .offset = egocentric(survey, offset),
        .velocity = parameters->dynamic != 0 ? egocentric(survey, velocity) : vec(0, 0),
        .contact = radii + BODY_SKIN,
        .room = radii + BODY_SKIN + berth,
        .duty = share_of_duty(situation_body(situation), other, relation),
        .horizon = other->stance.horizon,
    };
}

void KERNEL(fields_survey_neighbours)(const FieldsParameters *parameters,
                                      const Situation *situation, float *sight, Survey *survey)
{
    Seen seen;
    float range = SIGHT_SPEED * situation->walker->errand.speed * survey->horizon;
    KERNEL(senses_look)
    (situation, clampf(range, SIGHT_MIN, SIGHT_MAX), survey->horizon, sight, &seen);
    survey->wary = seen.hidden;
    survey->count = seen.count;
    for (int i = 0; i < seen.count; i++)
        survey->neighbours[i] = observe(parameters, situation, survey, seen.slot[i]);
}

/* How far a disc at the origin can go along each direction before it touches a point. */
static Lanes clear_of_corner(LaneVec direction, Vec2 corner, float radius)
{
    Lanes along = lanevec_dot(direction, lanevec_of(corner));
    Lanes aside = lanevec_cross(direction, lanevec_of(corner));
    Lanes bite = radius * radius - aside * aside;
    return lanes_select((along > 0) & (bite > 0), along - lanes_sqrt(lanes_abs(bite)),
                        lanes_of(INFINITY));
}

/* Likewise for the face of a wall, between its corners. */
static Lanes clear_of_face(LaneVec direction, Wall wall, float radius)
{
    Vec2 span = vec_sub(wall.b, wall.a), inward = vec_left(vec_unit_or(span, vec(1, 0)));
    float gap = vec_dot(wall.a, inward) - radius;
    Lanes closing = lanevec_dot(direction, lanevec_of(inward));
    Lanes distance = maxf(gap, 0) / lanes_max(closing, lanes_of(1e-6f));
    Lanes place = distance * lanevec_dot(direction, lanevec_of(span)) - vec_dot(wall.a, span);
    LaneMask hits = (closing > 1e-4f) & (place >= 0) & (place <= vec_length_squared(span));
    return lanes_select(hits, distance, lanes_of(INFINITY));
}

void KERNEL(fields_survey_walls)(const Lattice *lattice, const Situation *situation, Survey *survey)
{
    float to_target = vec_distance(situation->walker->way.target, situation->position);
    float walked = survey->speed * minf(survey->horizon, survey->arrival);
    survey->wall_range = minf(maxf(to_target, WALL_RANGE_MIN * survey->speed), walked);
    for (int i = 0; i < lattice->spokes; i += LANE_COUNT)
        lanes_store(survey->clear + i, lanes_of(INFINITY));

    Wall walls[WALLS_MAX];
    int count = obstacles_walls_near(situation->scene->obstacles, situation->position,
                                     situation->radius + survey->wall_range, walls, WALLS_MAX);
    float radius = situation->radius + WALL_SKIN;
    for (int w = 0; w < count; w++) {
        Wall wall = {egocentric(survey, vec_sub(walls[w].a, situation->position)),
                     egocentric(survey, vec_sub(walls[w].b, situation->position))};
        for (int i = 0; i < lattice->spokes; i += LANE_COUNT) {
            LaneVec direction = lanevec_load(lattice->x + i, lattice->y + i);
            Lanes clear = lanes_min(clear_of_corner(direction, wall.a, radius),
                                    clear_of_corner(direction, wall.b, radius));
            clear = lanes_min(clear, clear_of_face(direction, wall, radius));
            lanes_store(survey->clear + i, lanes_min(lanes_load(survey->clear + i), clear));
        }
    }
}
