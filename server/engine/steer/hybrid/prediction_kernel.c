/* Space-time prediction: everyone seen is taken to keep the velocity that it declares, and a set of
 * candidate velocities, one to a lane, is priced against them.
 *
 * A candidate costs its squared distance from the preferred velocity, which is the metabolic
 * effort that it wastes, plus, for each threat, the sideways speed still needed to clear it. Agents
 * take turns to choose and answer each other's choices, so a pair shares a detour and settles. */
#include "base/lanes.h"
#include "steer/hybrid/hybrid.h"
#include "steer/right_of_way.h"

#define PREDICTION_TUNING(X)                                                                       \
    X(soon, "s", 0.15f)        /* keeps the cost of an imminent collision finite */                \
    X(slowing, "weight", 1.5f) /* extra for slowing, which starts jams, over going round */        \
    X(slowing_for_traffic, "weight", -0.9f) /* the same, when a scripted agent crosses */          \
    X(keep_right, "of both radii", 0.3f)    /* a smaller miss is a tie */                          \
    X(out_of_turn, "weight", 2.2f)          /* of passing on the side that is not the agent's */   \
    X(cutting_in, "weight", 1.4f)           /* the same among agents who go one way */             \
    X(wall_reach, "m", 1.5f)                                                                       \
    X(wall_seconds, "s", 0.8f) /* closing on a wall sooner than this is charged for */             \
    X(wall_weight, "m/s", 6)                                                                       \
    X(corner_seconds, "s", 6) /* to a corner, within which passing on its inside costs extra */    \
    X(corner_weight, "m/s", 2)                                                                     \
    X(at_corner, "radii", 6)                                                                       \
    X(file_seconds, "s", 4)             /* before a meeting, from when two abreast go into file */ \
    X(file_pace, "of its speed", 0.35f) /* ahead and to the right, for the one who drops back */   \
    X(duty_all, "even shares", 4) /* of the avoiding, towards a firm agent or a higher priority */ \
    X(duty_behind, "even shares", 0.65f) /* towards a leader */                                    \
    X(duty_ahead, "even shares", 0.45f)  /* towards a follower */                                  \
    X(duty_inside, "even shares", 0.15f) /* on the inside of a corner */                           \
    X(duty_least, "even shares", 0.1f)                                                             \
    X(duty_by_rank, "even shares", 0.15f) /* more for the lower rank, less for the higher */       \
    X(outside, "sine", 0.3f) /* from the aim to a corner's outside, to count as a side */          \
    X(abreast_near, "of both radii", 0.5f) /* to the right, for a partner to be abreast */         \
    X(abreast_far, "of both radii", 1.6f)                                                          \
    X(abreast_along, "of both radii", 0.8f) /* ahead or behind, likewise */
TUNING(tuning, PREDICTION_TUNING);

enum {
    WALL_CAPACITY = 6,
    CANDIDATES = 32
};

/* A candidate starts some share of the way from the preferred velocity to the present course, and
 * adds fractions of the walking speed ahead and to the left. The first two rows search widely and
 * the last refines the course. The right comes first, and so wins ties. */
// clang-format off
static const float candidate_course[CANDIDATES] = {
    0,     0,     0,     0,     0,     0,     0,     0,     0,     0,
    0,     0,     0,     0,     0,     0,     0,     0,     0,     0,
    1,     .8f,   .5f,   1,     1,     1,     1,     1,     1,     1,     1,     1};
static const float candidate_ahead[CANDIDATES] = {
    0,     -.01f, -.01f, -.06f, -.06f, -.18f, -.18f, -.45f, -.45f, .2f,
    -.2f,  -.4f,  -.3f,  -.3f,  -.65f, -.65f, -.65f, -1,    -1,    -1,
    0,     0,     0,     0,     0,     -.06f, .06f,  -.04f, -.04f, .1f,   .1f,   -.16f};
static const float candidate_left[CANDIDATES] = {
    0,     -.13f, .13f,  -.3f,  .3f,   -.52f, .52f,  -.7f,  .7f,   0,
    0,     0,     -.25f, .25f,  0,     -.3f,  .3f,   0,     -.35f, .35f,
    0,     0,     0,     -.03f, .03f,  0,     0,     -.1f,  .1f,   -.08f, .08f,  0};
// clang-format on

/* The agents seen, one to a lane. Lanes past the count hold zeros. */
typedef struct Threats {
    int count;
    const AgentSnapshot *other[LANES_MAX];
    float x[LANES_MAX], y[LANES_MAX]; /* from the agent */
    float vx[LANES_MAX], vy[LANES_MAX];
    float radii[LANES_MAX];
    float horizon[LANES_MAX];
    float room[LANES_MAX];    /* m wanted between centres at the closest */
    float nearing[LANES_MAX]; /* turns the time of closest approach into that of first contact */
    float side[LANES_MAX]; /* the sign of cross(closing velocity, offset) if each keeps its turn */
} Threats;

typedef struct Candidates {
    float x[CANDIDATES], y[CANDIDATES], cost[CANDIDATES];
} Candidates;

static void read_threats(const HybridParameters *parameters, const AgentView *view,
                         const HybridState *state, Threats *threats)
{
    float horizon = minf(parameters->horizon, view->public_state->horizon);
    for (int i = 0; i < LANES_MAX; i += LANE_COUNT) {
        float *fields[] = {threats->x,     threats->y,       threats->vx,  threats->vy,
                           threats->radii, threats->horizon, threats->room};
        for (size_t k = 0; k < COUNT_OF(fields); k++)
            lanes_store(fields[k] + i, lanes_of(0));
    }
    int count = 0;
    for (int i = 0; i < state->seen_count; i++) {
        const AgentSnapshot *other = threats->other[count] =
            context_find(view->context, state->seen[i].id);
        if (!other)
            continue;
        threats->x[count] = other->position.x - view->position.x;
        threats->y[count] = other->position.y - view->position.y;
        threats->vx[count] = other->public_state.declared.x;
        threats->vy[count] = other->public_state.declared.y;
        threats->radii[count] = view->radius + other->radius;
        threats->horizon[count] = minf(horizon, other->public_state.horizon);
        threats->room[count] = threats->radii[count] + parameters->berth * view->radius;
        if (other->public_state.firm)
            threats->room[count] +=
                course_tuning.firm_berth * vec_length(other->public_state.declared);
        count++;
    }
    threats->count = count;
}

/* Whoever would reach the crossing first goes first, which fixes the side on which two pass; both
 * reach the same verdict. Where it is close to a tie, each keeps to its right. */
static void assess(Threats *threats, Vec2 course)
{
    for (int i = 0; i < threats->count; i += LANE_COUNT) {
        LaneVec offset = lanevec_load(threats->x + i, threats->y + i);
        Lanes distance = lanes_max(lanes_sqrt(lanevec_dot(offset, offset)), lanes_of(1e-3f));
        Lanes room = lanes_min(lanes_load(threats->room + i), 0.999f * distance);
        lanes_store(threats->room + i, room);
        lanes_store(threats->nearing + i, 1 - room / distance);

        LaneVec closing =
            lanevec_sub(lanevec_of(course), lanevec_load(threats->vx + i, threats->vy + i));
        Lanes tie = tuning.keep_right * lanes_load(threats->radii + i) *
                    lanes_sqrt(lanevec_dot(closing, closing));
        LaneMask right = lanevec_cross(closing, offset) + tie >= 0;
        lanes_store(threats->side + i, lanes_select(right, lanes_of(1), lanes_of(-1)));
    }
}

typedef struct Approach {
    Lanes time;      /* of the closest approach within the horizon */
    Lanes intrusion; /* room squared less the miss squared; 0 if it clears */
} Approach;

static inline Approach approach(LaneVec offset, LaneVec closing, Lanes room, Lanes horizon)
{
    Lanes time = lanevec_dot(offset, closing) / (lanevec_dot(closing, closing) + 1e-6f);
    time = lanes_min(lanes_max(time, lanes_of(0)), horizon);
    LaneVec miss = lanevec_along(offset, closing, -time);
    return (Approach){time, lanes_max(room * room - lanevec_dot(miss, miss), lanes_of(0))};
}

/* A bit for each threat that a velocity does not clear. */
static uint32_t threatening(const Threats *threats, Vec2 velocity)
{
    uint32_t bits = 0;
    for (int i = 0; i < threats->count; i += LANE_COUNT) {
        LaneVec closing =
            lanevec_sub(lanevec_of(velocity), lanevec_load(threats->vx + i, threats->vy + i));
        Approach closest =
            approach(lanevec_load(threats->x + i, threats->y + i), closing,
                     lanes_load(threats->room + i), lanes_load(threats->horizon + i));
        bits |= lanes_bits((closest.intrusion > 0) & lanes_first(threats->count - i)) << i;
    }
    return bits;
}

/* How much of the avoiding falls to this agent. */
static float share_of_duty(const AgentView *view, const AgentSnapshot *other, float side)
{
    const PublicState *own = view->public_state, *theirs = &other->public_state;
    if (theirs->firm || theirs->priority > own->priority)
        return tuning.duty_all;
    if (theirs->priority < own->priority && !theirs->stopped)
        return tuning.duty_least;

    const float by_rank[] = {own->pressing ? tuning.duty_least : 1 - tuning.duty_by_rank,
                             1 + tuning.duty_by_rank};
    float meeting = by_rank[own->rank < theirs->rank];
    if (own->admitted && theirs->queuing)
        meeting = minf(meeting, tuning.duty_ahead);
    else if (own->to_target < tuning.at_corner * view->radius &&
             side * vec_cross(own->aim, view->outward) > tuning.outside)
        meeting = tuning.duty_inside; /* a corner bars this side, so the other must go round */

    const float duties[] = {[RELATION_MEETING] = meeting,
                            [RELATION_LEADER] = tuning.duty_behind,
                            [RELATION_FOLLOWER] = tuning.duty_ahead};
    return duties[right_of_way_relation(view->snapshot, other)];
}

/* Waiting is right in a line, and for traffic to pass; otherwise it is better to go round. */
static float dislike_of_slowing(const AgentView *view, const Threats *threats, uint32_t in_the_way)
{
    while (view->context->highest_speed > view->speed && in_the_way) {
        const PublicState *theirs = &threats->other[lanes_next(&in_the_way)]->public_state;
        if (theirs->firm && fabsf(vec_cross(view->aim, theirs->declared)) > view->speed)
            return tuning.slowing_for_traffic;
    }
    return view->public_state->following ? 0 : tuning.slowing;
}

static void propose(const HybridParameters *parameters, const AgentView *view, Vec2 preferred,
                    Vec2 course, float dawdling, Candidates *candidates)
{
    float pace = vec_length(preferred);
    Vec2 ahead = view->speed > 0 ? preferred : vec_scale(view->aim, view->agent->target.speed / 2);
    for (int i = 0; i < CANDIDATES; i += LANE_COUNT) {
        LaneVec velocity =
            lanevec_along(lanevec_of(preferred), lanevec_of(vec_sub(course, preferred)),
                          lanes_load(candidate_course + i));
        velocity = lanevec_along(velocity, lanevec_of(ahead), lanes_load(candidate_ahead + i));
        velocity =
            lanevec_along(velocity, lanevec_of(vec_left(ahead)), lanes_load(candidate_left + i));

        LaneVec detour = lanevec_sub(velocity, lanevec_of(preferred));
        LaneVec change = lanevec_sub(velocity, lanevec_of(course));
        Lanes speed = lanes_sqrt(lanevec_dot(velocity, velocity));
        Lanes lag = lanes_max(pace - speed, lanes_of(0));
        Lanes cost = lanevec_dot(detour, detour) + dawdling * lag * lag +
                     parameters->steadiness * lanevec_dot(change, change);
        lanes_store(candidates->x + i, velocity.x);
        lanes_store(candidates->y + i, velocity.y);
        lanes_store(candidates->cost + i,
                    lanes_select(speed > 1.01f * view->top_speed, lanes_of(INFINITY), cost));
    }
}

/* A vector of candidates, some of which do not clear a threat. */
typedef struct Conflict {
    Approach closest;
    LaneMask out_of_turn;
    int threat, candidate;
} Conflict;

static int find_conflicts(const Threats *threats, const Candidates *candidates, Conflict *conflicts)
{
    int count = 0;
    for (int k = 0; k < threats->count; k++) {
        LaneVec offset = lanevec_of(vec(threats->x[k], threats->y[k]));
        LaneVec velocity = lanevec_of(vec(threats->vx[k], threats->vy[k]));
        for (int i = 0; i < CANDIDATES; i += LANE_COUNT) {
            LaneVec closing =
                lanevec_sub(lanevec_load(candidates->x + i, candidates->y + i), velocity);
            Approach closest = approach(offset, closing, lanes_of(threats->room[k]),
                                        lanes_of(threats->horizon[k]));
            conflicts[count] =
                (Conflict){closest, lanevec_cross(closing, offset) * threats->side[k] < 0, k, i};
            count += lanes_bits(closest.intrusion > 0) != 0;
        }
    }
    return count;
}

static void charge_for_threats(const HybridParameters *parameters, const AgentView *view,
                               const Threats *threats, Candidates *candidates)
{
    float weight[SEEN_CAPACITY], weight_out_of_turn[SEEN_CAPACITY];
    for (int k = 0; k < threats->count; k++) {
        const AgentSnapshot *other = threats->other[k];
        const float strictness[] = {tuning.out_of_turn, tuning.cutting_in};
        weight[k] = share_of_duty(view, other, threats->side[k]) / (2 * threats->room[k]);
        weight_out_of_turn[k] =
            weight[k] * strictness[aims_agree(view->aim, other->public_state.aim)];
    }

    Conflict conflicts[SEEN_CAPACITY * CANDIDATES / LANE_COUNT];
    int count = find_conflicts(threats, candidates, conflicts);
    float fading = 0.5f / parameters->horizon;
    for (const Conflict *conflict = conflicts; conflict < conflicts + count; conflict++) {
        int k = conflict->threat;
        Lanes contact = conflict->closest.time * threats->nearing[k] + tuning.soon;
        Lanes price =
            (parameters->caution * (1 - contact * fading) * contact + parameters->urgency) /
            (contact * (conflict->closest.time + tuning.soon));
        price *= lanes_select(conflict->out_of_turn, lanes_of(weight_out_of_turn[k]),
                              lanes_of(weight[k]));
        float *cost = candidates->cost + conflict->candidate;
        lanes_store(cost, lanes_load(cost) + conflict->closest.intrusion * price);
    }
}

static void charge_for_exceeding(Candidates *candidates, Vec2 direction, float allowed,
                                 float weight)
{
    for (int i = 0; i < CANDIDATES; i += LANE_COUNT) {
        Lanes speed =
            lanevec_dot(lanevec_load(candidates->x + i, candidates->y + i), lanevec_of(direction));
        Lanes excess = lanes_max(speed - allowed, lanes_of(0));
        lanes_store(candidates->cost + i, lanes_load(candidates->cost + i) + weight * excess);
    }
}

/* The route is known to be clear, so whatever the preferred velocity does is free of charge. */
static void charge_for_walls(const AgentView *view, Vec2 preferred, Candidates *candidates)
{
    if (view->agent->wall_gap > tuning.wall_reach)
        return;
    Wall walls[WALL_CAPACITY];
    int count = ground_walls_near(view->context->ground, view->position,
                                  view->radius + tuning.wall_reach, walls, WALL_CAPACITY);
    for (const Wall *wall = walls; wall < walls + count; wall++) {
        Vec2 towards = vec_sub(segment_nearest(wall->a, wall->b, view->position), view->position);
        Vec2 normal = vec_unit_or(towards, vec(0, 0));
        float gap = vec_length(towards) - view->radius;
        float allowed = maxf(maxf(gap, 0) / tuning.wall_seconds, vec_dot(preferred, normal));
        charge_for_exceeding(candidates, normal, allowed, tuning.wall_weight);
    }
}

/* Passing on the inside of the next corner would only lead into its wall. */
static void charge_for_corner(const AgentView *view, Candidates *candidates)
{
    float seconds = view->public_state->to_target / view->agent->target.speed;
    float side = vec_cross(view->aim, view->outward);
    if (side == 0 || seconds > tuning.corner_seconds)
        return;
    charge_for_exceeding(candidates, vec_scale(vec_left(view->aim), side > 0 ? -1 : 1),
                         view->corner_offset / (seconds + tuning.soon),
                         tuning.corner_weight * (1 - seconds / tuning.corner_seconds));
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
static bool must_fall_in_behind(const AgentView *view, const Threats *threats, Vec2 choice)
{
    if (view->agent->wall_gap > 2 * view->radius || view->speed == 0)
        return false;
    uint32_t unresolved = threatening(threats, choice);
    bool oncoming = false, abreast = false;
    for (int i = 0; unresolved && i < threats->count; i++) {
        Vec2 offset = vec(threats->x[i], threats->y[i]);
        float along = vec_dot(view->aim, offset) / threats->room[i];
        float right = -vec_cross(view->aim, offset) / threats->room[i];
        float their_speed = vec_dot(view->aim, vec(threats->vx[i], threats->vy[i]));
        oncoming |= (unresolved >> i & 1) && their_speed < -view->speed / 2 &&
                    along * threats->room[i] < (view->speed - their_speed) * tuning.file_seconds;
        abreast |= their_speed > view->speed / 2 && right > tuning.abreast_near &&
                   right < tuning.abreast_far && fabsf(along) < tuning.abreast_along;
    }
    return oncoming && abreast;
}

Vec2 KERNEL(hybrid_predict)(const HybridParameters *parameters, const AgentView *view,
                            const HybridState *state, Vec2 preferred, Vec2 course)
{
    if (state->seen_count == 0)
        return preferred;
    Threats threats;
    read_threats(parameters, view, state, &threats);
    assess(&threats, course);
    uint32_t in_the_way = threatening(&threats, preferred);
    if (!in_the_way)
        return preferred;

    Candidates candidates;
    propose(parameters, view, preferred, course, dislike_of_slowing(view, &threats, in_the_way),
            &candidates);
    charge_for_threats(parameters, view, &threats, &candidates);
    charge_for_walls(view, preferred, &candidates);
    charge_for_corner(view, &candidates);
    Vec2 choice = cheapest(&candidates);
    if (must_fall_in_behind(view, &threats, choice))
        return vec_rotate(preferred, vec(tuning.file_pace, -tuning.file_pace));
    return choice;
}
