/* Space-time prediction: everyone seen is taken to keep the velocity that it declares, and a set of
 * candidate velocities, one to a lane, is priced against them.
 *
 * A candidate costs its squared distance from the preferred velocity, which is the metabolic
 * effort that it wastes, plus, for each threat, the sideways speed still needed to clear it. Agents
 * take turns to choose and answer each other's choices, so a pair shares a detour and settles. */
#include "base/lanes.h"
#include "steer/hybrid/phases.h"
#include "steer/right_of_way.h"

#define WALL_REACH     1.5f /* m */
#define WALL_SECONDS   0.8f /* it does not choose to close on a wall sooner than this */
#define CORNER_SECONDS 6.0f
#define WALL_WEIGHT    6.0f
#define SOON           0.15f /* s; keeps the cost of an imminent collision finite */

#define DAWDLING     1.5f /* extra weight of slowing down, which makes knots, against going round */
#define FIRM_SECONDS 0.15f /* of its travel: more berth for one that will not swerve */
#define KEEP_RIGHT   0.3f  /* of their radii: a miss smaller than this is a tie */
#define OUT_OF_TURN  2.2f  /* weight of passing on the side that is not its own */
#define CUTTING_IN   1.4f  /* the same, among those who go one way */
#define FILE_SECONDS 4.0f
#define FILE_PACE    0.35f

/* Shares of the avoiding, where 1 is an even one. */
#define DUTY_AHEAD       0.45f /* towards one who follows it */
#define DUTY_BY_RANK     0.15f /* more for the lower rank, less for the higher */
#define DUTY_PRESSING    0.1f
#define DUTY_BEHIND      0.65f
#define INSIDE_WEIGHT    2.0f
#define DAWDLING_IN_LINE 0.0f
#define DUTY_INSIDE      0.15f
#define AT_CORNER        6.0f /* radii */
#define DUTY_ALL         4.0f

enum {
    WALL_CAPACITY = 6,
    COARSE = 32,
    FINE = 16,
    CANDIDATES = COARSE + FINE
};

/* Fractions of the walking speed, along the preferred direction and to its left. The right comes
 * first, and so wins ties. */
// clang-format off
static const float coarse_ahead[COARSE] = {
    1.00f, 0.99f, 0.99f, 0.97f, 0.97f, 0.91f, 0.91f, 0.80f, 0.80f, 0.60f, 0.60f,
    0.85f, 0.75f, 0.75f, 0.65f, 0.58f, 0.58f, 0.42f, 0.42f, 0.42f,
    0.22f, 0.25f, 0.25f, 0.00f, 0.00f, 0.00f, -0.2f, -0.2f,
    1.15f, 1.14f, 1.14f, 1.30f};
static const float coarse_left[COARSE] = {
    0.00f, -.10f, 0.10f, -.22f, 0.22f, -.37f, 0.37f, -.55f, 0.55f, -.70f, 0.70f,
    0.00f, -.20f, 0.20f, 0.00f, -.35f, 0.35f, 0.00f, -.20f, 0.20f,
    0.00f, -.50f, 0.50f, 0.00f, -.30f, 0.30f, -.20f, 0.20f,
    0.00f, -.18f, 0.18f, 0.00f};

/* Around the present course: a share of the way back to the preferred velocity, and a nudge. */
static const float fine_back[FINE] = {
    0, .25f, .5f, 0,     0,     0,     0,     0,     0,    0,     0,    0,     0,     0,     0,    .1f};
static const float fine_ahead[FINE] = {
    0, 0,    0,   0,     0,     -.04f, .04f,  0,     0,    -.1f,  .1f,  -.06f, -.06f, .06f,  .06f, 0};
static const float fine_left[FINE] = {
    0, 0,    0,   -.025f, .025f, 0,    0,     -.08f, .08f, 0,     0,    -.06f, .06f,  -.06f, .06f, 0};
// clang-format on

typedef struct Threat {
    Vec2 offset, velocity;
    float room;    /* m between centres that it wants at the closest */
    float nearing; /* turns the time of closest approach into that of first contact */
    float horizon;
    float weight;
    float strictness; /* the weight of passing on the other side */
    float side; /* the sign of cross(closing velocity, offset) when the right one goes first */
} Threat;

typedef struct Candidates {
    float x[CANDIDATES], y[CANDIDATES], cost[CANDIDATES];
} Candidates;

/* How much of the avoiding falls to this agent. */
static float share_of_duty(const Situation *situation, const Body *other, float side)
{
    const Stance *own = &situation->walker->stance, *its = &other->stance;
    if (its->firm || its->priority > own->priority)
        return DUTY_ALL;
    if (its->priority < own->priority && !its->stopped)
        return DUTY_PRESSING;
    Relation relation = right_of_way_relation(situation_body(situation), other);
    if (relation != RELATION_MEETING)
        return relation == RELATION_LEADER ? DUTY_BEHIND : DUTY_AHEAD;
    if (its->queuing && own->admitted)
        return DUTY_AHEAD;
    /* Its side is taken by a corner: it has the inside, and the other must go round. */
    const Way *way = &situation->walker->way;
    if (own->to_target < AT_CORNER * situation->radius &&
        side * vec_cross(own->aim, way->outward) > 0.3f)
        return DUTY_INSIDE;
    if (own->rank < its->rank)
        return 1 + DUTY_BY_RANK;
    return own->pressing ? DUTY_PRESSING : 1 - DUTY_BY_RANK;
}

static Threat assess(const HybridParameters *parameters, const Situation *situation,
                     const Body *other, Vec2 course)
{
    Vec2 offset = vec_sub(other->position, situation->position);
    float distance = maxf(vec_length(offset), 1e-3f), radii = situation->radius + other->radius;
    float berth = parameters->berth * situation->radius;
    if (other->stance.firm)
        berth += FIRM_SECONDS * vec_length(other->stance.intent);
    float room = minf(radii + berth, 0.999f * distance);

    /* Whoever would reach the crossing first goes first, which fixes the side on which they pass;
     * both reach the same verdict. Where it is close to a tie, each keeps to its right. */
    Vec2 closing = vec_sub(course, other->stance.intent);
    float lean = vec_cross(closing, offset) + KEEP_RIGHT * radii * vec_length(closing);

    float side = lean >= 0 ? 1 : -1;

    float leaves = minf(situation->walker->stance.horizon, other->stance.horizon);
    return (Threat){
        .offset = offset,
        .velocity = other->stance.intent,
        .room = room,
        .nearing = 1 - room / distance,
        .horizon = minf(parameters->horizon, leaves),
        .weight = share_of_duty(situation, other, side) / (2 * room),
        .strictness = vec_dot(situation->aim, other->stance.aim) < 0.1f ? OUT_OF_TURN : CUTTING_IN,
        .side = side,
    };
}

static bool threatens(const Threat *threat, Vec2 velocity)
{
    Vec2 closing = vec_sub(velocity, threat->velocity);
    float time = clampf(vec_dot(threat->offset, closing) / (vec_length_squared(closing) + 1e-6f), 0,
                        threat->horizon);
    return vec_length_squared(vec_along(threat->offset, closing, -time)) < squaref(threat->room);
}

static void propose(const HybridParameters *parameters, const Situation *situation, Vec2 preferred,
                    Vec2 course, Candidates *candidates)
{
    float speed = situation->speed > 0 ? situation->speed : situation->walker->errand.speed;
    float pace = situation->speed > 0 ? vec_length(preferred) : speed;
    Vec2 direction = vec_unit_or(preferred, situation->aim);
    LaneVec ahead = lanevec_of(direction), left = lanevec_of(vec_left(direction));
    for (int i = 0; i < CANDIDATES; i += LANE_COUNT) {
        LaneVec velocity;
        if (i < COARSE) {
            velocity =
                lanevec_along(lanevec_of(vec(0, 0)), ahead, lanes_load(coarse_ahead + i) * pace);
            velocity = lanevec_along(velocity, left, lanes_load(coarse_left + i) * pace);
        } else {
            velocity = lanevec_along(lanevec_of(course), lanevec_of(vec_sub(preferred, course)),
                                     lanes_load(fine_back + i - COARSE));
            velocity = lanevec_along(velocity, ahead, lanes_load(fine_ahead + i - COARSE) * speed);
            velocity = lanevec_along(velocity, left, lanes_load(fine_left + i - COARSE) * speed);
        }
        LaneVec detour = lanevec_sub(velocity, lanevec_of(preferred));
        LaneVec change = lanevec_sub(velocity, lanevec_of(course));
        Lanes cost =
            lanevec_dot(detour, detour) + parameters->steadiness * lanevec_dot(change, change);
        Lanes lag = lanes_max(pace - lanes_sqrt(lanevec_dot(velocity, velocity)), lanes_of(0));
        if (situation->speed > 0)
            cost += (situation->walker->stance.following ? DAWDLING_IN_LINE : DAWDLING) * lag * lag;
        LaneMask too_fast = lanevec_dot(velocity, velocity) > squaref(1.01f * situation->top_speed);
        lanes_store(candidates->x + i, velocity.x);
        lanes_store(candidates->y + i, velocity.y);
        lanes_store(candidates->cost + i, lanes_select(too_fast, lanes_of(INFINITY), cost));
    }
}

static void charge_for_threat(const HybridParameters *parameters, const Threat *threat,
                              Candidates *candidates)
{
    LaneVec offset = lanevec_of(threat->offset);
    float fading = 1 / parameters->horizon;
    for (int i = 0; i < CANDIDATES; i += LANE_COUNT) {
        LaneVec closing = lanevec_sub(lanevec_load(candidates->x + i, candidates->y + i),
                                      lanevec_of(threat->velocity));
        Lanes time =
            lanes_clamp(lanevec_dot(offset, closing) / (lanevec_dot(closing, closing) + 1e-6f), 0,
                        threat->horizon);
        LaneVec miss = lanevec_along(offset, closing, -time);
        Lanes intrusion = lanes_max(squaref(threat->room) - lanevec_dot(miss, miss), lanes_of(0));

        Lanes contact = time * threat->nearing + SOON;
        Lanes price =
            (parameters->caution * (1 - contact * fading * 0.5f) * contact + parameters->urgency) /
            (contact * (time + SOON));
        LaneMask out_of_turn = lanevec_cross(closing, offset) * threat->side < 0;
        Lanes weight = lanes_select(out_of_turn, lanes_of(threat->weight * threat->strictness),
                                    lanes_of(threat->weight));
        lanes_store(candidates->cost + i,
                    lanes_load(candidates->cost + i) + weight * intrusion * price);
    }
}

/* The route is known to be clear, so whatever the preferred velocity does is free of charge. */
static void charge_for_walls(const Situation *situation, Vec2 preferred, Candidates *candidates)
{
    if (situation->walker->wall_gap > WALL_REACH)
        return;
    Wall walls[WALL_CAPACITY];
    int count = obstacles_walls_near(situation->scene->obstacles, situation->position,
                                     situation->radius + WALL_REACH, walls, WALL_CAPACITY);
    for (const Wall *wall = walls; wall < walls + count; wall++) {
        Vec2 towards =
            vec_sub(segment_nearest(wall->a, wall->b, situation->position), situation->position);
        Vec2 normal = vec_unit_or(towards, vec(0, 0));
        float gap = vec_length(towards) - situation->radius;
        float allowed = maxf(maxf(gap, 0) / WALL_SECONDS, vec_dot(preferred, normal));
        for (int i = 0; i < CANDIDATES; i += LANE_COUNT) {
            Lanes closing =
                lanevec_dot(lanevec_load(candidates->x + i, candidates->y + i), lanevec_of(normal));
            Lanes excess = lanes_max(closing - allowed, lanes_of(0));
            lanes_store(candidates->cost + i,
                        lanes_load(candidates->cost + i) + WALL_WEIGHT * excess);
        }
    }
}

/* Passing on the inside of the next corner would only lead into its wall. */
static void charge_for_corner(const Situation *situation, Candidates *candidates)
{
    const Walker *walker = situation->walker;
    float seconds = walker->stance.to_target / walker->errand.speed;
    float side = vec_cross(situation->aim, walker->way.outward);
    if (side == 0 || seconds > CORNER_SECONDS)
        return;
    LaneVec inward = lanevec_of(vec_scale(vec_left(situation->aim), side > 0 ? -1 : 1));
    float allowed = walker->way.offset / (seconds + SOON);
    float weight = INSIDE_WEIGHT * (1 - seconds / CORNER_SECONDS);
    for (int i = 0; i < CANDIDATES; i += LANE_COUNT) {
        Lanes drift = lanevec_dot(lanevec_load(candidates->x + i, candidates->y + i), inward);
        Lanes excess = lanes_max(drift - allowed, lanes_of(0));
        lanes_store(candidates->cost + i, lanes_load(candidates->cost + i) + weight * excess);
    }
}

static Vec2 cheapest(const Candidates *candidates)
{
    Lanes lowest = lanes_of(INFINITY);
    for (int i = 0; i < CANDIDATES; i += LANE_COUNT)
        lowest = lanes_min(lowest, lanes_load(candidates->cost + i));
    float least = lanes_least(lowest);
    for (int i = 0; i < CANDIDATES; i += LANE_COUNT) {
        uint32_t bits = lanes_bits(lanes_load(candidates->cost + i) == least);
        if (bits) {
            int best = i + lanes_next(&bits);
            return vec(candidates->x[best], candidates->y[best]);
        }
    }
    return vec(0, 0);
}

/* Two abreast in a corridor cannot pass anyone, and no one velocity shows a way out. The one on the
 * left drops back and falls in behind. */
static bool must_fall_in_behind(const Situation *situation, const Threat *threats, int count,
                                Vec2 choice)
{
    if (situation->walker->wall_gap > 2 * situation->radius || situation->speed == 0)
        return false;
    bool oncoming = false, abreast = false;
    for (const Threat *threat = threats; threat < threats + count; threat++) {
        float along = vec_dot(situation->aim, threat->offset),
              left = vec_cross(situation->aim, threat->offset);
        float its_pace = vec_dot(situation->aim, threat->velocity) / situation->speed;
        oncoming |= its_pace < -0.5f && along < (1 - its_pace) * situation->speed * FILE_SECONDS &&
                    threatens(threat, choice);
        abreast |= its_pace > 0.5f && left < -threat->room / 2 && left > -1.6f * threat->room &&
                   fabsf(along) < 0.8f * threat->room;
    }
    return oncoming && abreast;
}

Vec2 KERNEL(hybrid_predict)(const HybridParameters *parameters, const Situation *situation,
                            const HybridMind *mind, Vec2 preferred, Vec2 course)
{
    const Crowd *crowd = situation->scene->crowd;
    Threat threats[SEEN_CAPACITY];
    int count = 0;
    bool threatened = false;
    for (int i = 0; i < mind->seen_count; i++) {
        uint32_t slot = crowd_slot(crowd, mind->seen[i]);
        if (slot == SLOT_NONE)
            continue;
        threats[count] = assess(parameters, situation, &crowd->body[slot], course);
        threatened |= threatens(&threats[count++], preferred);
    }
    if (!threatened)
        return preferred;

    Candidates candidates;
    propose(parameters, situation, preferred, course, &candidates);
    for (int i = 0; i < count; i++)
        charge_for_threat(parameters, &threats[i], &candidates);
    charge_for_walls(situation, preferred, &candidates);
    charge_for_corner(situation, &candidates);
    Vec2 choice = cheapest(&candidates);
    if (must_fall_in_behind(situation, threats, count, choice))
        return vec_rotate(preferred, vec(FILE_PACE, -FILE_PACE));
    return choice;
}
