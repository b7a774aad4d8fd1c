#include "steer/right_of_way.h"

#include "steer/arrival.h"
#include "steer/wayfinding.h"

#define PACE_MEMORY     0.5f  /* s */
#define PACE_HELD_UP    0.15f /* of the desired speed */
#define PACE_STUCK      0.08f
#define PACE_FREE       0.5f
#define CLEAR_SECONDS   1.0f /* unopposed and moving, before a ticket is handed back */
#define STUCK_SECONDS   3.0f /* on average, before a new ticket is taken */
#define RETREAT_SECONDS 1.5f /* at most */
#define FALL_BACK       0.7f
#define PRESS_GAP       0.25f /* m within which a press is felt */
#define PRESS_BERTH     0.06f /* m to each side of a presser's path */
#define FOLLOW_GAP      0.08f
#define QUEUE_GAP       0.6f
#define QUEUE_LANE      0.8f
#define QUEUE_SECONDS   20.0f
#define PRESS_EDGE      0.15f
#define PASS_ON         0.05f
#define GIVE_WAY_SPEED  0.9f /* m/s */
#define GIVE_WAY_AHEAD  0.8f /* of the step aside, how much also goes along the presser's way */

/* A rank's fields, from the least significant. Each loan takes one off, so that a borrower never
 * outranks its lender and a loan that goes round in a circle dies out. */
enum {
    LOAN_BITS = 7,
    ID_BITS = 20,
    TICKET_BITS = 28,
    TURN_BITS = 1
};

#define FIELD_MASK(bits) ((UINT64_C(1) << (bits)) - 1)

static Rank own_rank(const Situation *situation)
{
    const Walker *walker = situation->walker;
    if (walker->errand.speed == 0)
        return 0;
    uint32_t ticket = walker->patience.ticket;
    Rank rank = (Rank)(walker->conduct.priority - INT8_MIN);
    if (walker->turn.state == TURN_WAITING)
        rank = ticket = 0;
    rank = rank << TURN_BITS | (walker->turn.state == TURN_ADMITTED);
    rank = rank << TICKET_BITS | (ticket ? ~ticket & FIELD_MASK(TICKET_BITS) : 0);
    rank = rank << ID_BITS | (~situation->id & FIELD_MASK(ID_BITS));
    return rank << LOAN_BITS | FIELD_MASK(LOAN_BITS);
}

static Rank on_loan(Rank rank)
{
    return rank & FIELD_MASK(LOAN_BITS) ? rank - 1 : 0;
}

/* From 1 for an agent that touches a presser square in its path, through 0 at the edge of what the
 * presser needs, to below 0 further off. `offset` leads from the presser to the agent. */
static float intrusion(Vec2 offset, Vec2 wish, float radii, float gap, float press_gap)
{
    float ahead = vec_dot(offset, wish) / radii;
    float in_lane = (radii + PRESS_BERTH - fabsf(vec_cross(wish, offset))) / (PRESS_EDGE * radii);
    return ahead > 0 ? minf(minf(in_lane, 4 * ahead), 1 - gap / press_gap) : -INFINITY;
}

static void update_patience(Situation *situation, bool opposed)
{
    const Scene *scene = situation->scene;
    Walker *walker = situation->walker;
    Patience *patience = &walker->patience;
    if (situation->speed == 0 || walker->turn.state == TURN_WAITING) {
        *patience = (Patience){.pace = 1};
        return;
    }

    float progress = vec_dot(situation->velocity, situation->aim) / situation->speed;
    if (!patience->ticket)
        progress = maxf(progress, 0); /* a swerve is not a hold-up */
    patience->pace += (progress - patience->pace) * minf(scene->frame_seconds / PACE_MEMORY, 1);

    /* One who stands in line leaves the pressing to the head of it, and tries only now and then in
     * case the line is a circle. */
    bool in_line = walker->stance.following && !opposed;
    if (!patience->ticket && patience->pace < PACE_HELD_UP &&
        (!walker->stance.following ||
         random_unit(&walker->random) * QUEUE_SECONDS < scene->frame_seconds))
        patience->ticket = scene->frame;
    if (!patience->ticket)
        return;

    bool free = in_line || (patience->pace > PACE_FREE && !opposed);
    patience->clear_seconds = free ? patience->clear_seconds + scene->frame_seconds : 0;
    if (patience->clear_seconds > CLEAR_SECONDS)
        *patience = (Patience){.pace = patience->pace};

    /* Drawing the time at random keeps two stuck agents from giving up in step. */
    bool stuck = patience->pace < PACE_STUCK &&
                 (!walker->stance.yielding || patience->pace > -PACE_STUCK) && !in_line;
    patience->stuck_seconds = stuck ? patience->stuck_seconds + scene->frame_seconds : 0;
    if (patience->stuck_seconds > STUCK_SECONDS / 2 &&
        random_unit(&walker->random) * STUCK_SECONDS < 2 * scene->frame_seconds) {
        patience->ticket = scene->frame;
        patience->stuck_seconds = 0;
        patience->retreat_seconds = RETREAT_SECONDS * random_unit(&walker->random);
        way_forget(&walker->way);
        walker->turn.state = TURN_NONE;
    }
}

static bool must_give_way(const Situation *situation, uint32_t slot, Relation relation)
{
    const Crowd *crowd = situation->scene->crowd;
    const Body *other = &crowd->body[slot];
    const Stance *own = &situation->walker->stance, *its = &other->stance;
    if (own->stopped) {
        /* A gathering shuffles up for a latecomer only as far as leaves it round, or it would
         * never settle. Those who make room pass on how far out the latecomer is. */
        const Errand *errand = &situation->walker->errand;
        if (errands_share_area(errand, &crowd->walker[slot].errand) &&
            (its->stopped || crowd->walker[slot].errand.gathers) &&
            errand_distance(errand, situation->position) + situation->radius > its->to_target)
            return false;
    } else if (its->firm) {
        return true;
    } else if (relation != RELATION_MEETING && own->priority == its->priority) {
        return relation == RELATION_LEADER;
    }
    return its->rank > own->rank;
}

typedef struct Press {
    int entry; /* -1 if no one presses */
    float intrusion;
    bool by_leader;
    bool following;
    bool opposed; /* by any who press nearby, whatever their rank */
} Press;

/* Of those that the agent must give way to, the highest in rank of those it is in the way of, or
 * else the one whose way it is nearest to. */
static Press find_press(const Situation *situation)
{
    const Nearby *nearby = &situation->nearby;
    const Body *bodies = situation->scene->crowd->body;
    Press press = {.entry = -1, .intrusion = -1};
    for (int i = 0; i < nearby->agents; i++) {
        const Body *other = &bodies[nearby->slot[i]];
        Vec2 offset = vec_sub(situation->position, other->position);
        float radii = situation->radius + other->radius;
        bool in_lane = nearby->gap[i] < QUEUE_GAP * radii && vec_dot(offset, situation->aim) < 0 &&
                       fabsf(vec_cross(offset, situation->aim)) < QUEUE_LANE * radii;
        if (!other->stance.pressing && !in_lane)
            continue;
        Relation relation = right_of_way_relation(situation_body(situation), other);
        press.following |= in_lane && relation == RELATION_LEADER;
        if (!other->stance.pressing)
            continue;
        press.opposed |= relation == RELATION_MEETING;
        float depth = intrusion(
            offset, other->stance.wish, radii, nearby->gap[i],
            relation == RELATION_MEETING && !other->stance.stopped ? PRESS_GAP : FOLLOW_GAP);
        bool comes_first = depth > 0 && press.intrusion > 0
                               ? other->stance.rank > bodies[nearby->slot[press.entry]].stance.rank
                               : depth > press.intrusion;
        if (comes_first && must_give_way(situation, nearby->slot[i], relation)) {
            press.entry = i;
            press.intrusion = depth;
            press.by_leader = relation == RELATION_LEADER && !other->stance.yielding;
        }
    }
    return press;
}

/* What is left of a unit direction after sliding along whatever will not move. */
static Vec2 slide_past_fixtures(const Situation *situation, Vec2 direction)
{
    const Nearby *nearby = &situation->nearby;
    const Body *bodies = situation->scene->crowd->body;
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0; i < nearby->count; i++) {
            Vec2 normal = nearby_normal(nearby, i);
            float towards = vec_dot(direction, normal);
            if (towards > 0 && nearby->gap[i] < PRESS_BERTH &&
                (i >= nearby->agents || bodies[nearby->slot[i]].stance.firm))
                direction = vec_along(direction, normal, -towards);
        }
    return direction;
}

/* Aside and ahead, to the side that it is on already; failing that, to the other. */
static Vec2 way_out(const Situation *situation, Vec2 wish, Vec2 away)
{
    Vec2 aside = vec_scale(vec_left(wish), vec_cross(wish, away) >= 0 ? 1 : -1);
    bool on_its_way = situation->speed > 0 && vec_dot(situation->aim, aside) > 0.5f;
    const Vec2 tries[] = {vec_along(aside, wish, on_its_way ? 0 : GIVE_WAY_AHEAD), wish,
                          vec_sub(wish, aside)};
    for (size_t i = 0; i < COUNT_OF(tries); i++) {
        Vec2 left = slide_past_fixtures(situation, tries[i]);
        if (vec_length_squared(left) > squaref(0.3f) && vec_dot(left, away) > 0)
            return vec_unit_or(left, away);
    }
    return away;
}

/* Going aside and ahead would wedge it further in beside the one that it follows. */
static Vec2 way_back(const Situation *situation, Vec2 away)
{
    return vec_unit_or(slide_past_fixtures(situation, vec_along(away, situation->aim, -FALL_BACK)),
                       away);
}

void right_of_way_settle(Situation *situation)
{
    Walker *walker = situation->walker;
    Stance *stance = &walker->stance;
    stance->rank = own_rank(situation);

    Press press = find_press(situation);
    stance->following = press.following;
    update_patience(situation, press.opposed);
    stance->pressing = walker->patience.ticket != 0;
    stance->yielding = false;
    if (stance->pressing)
        stance->wish = vec_unit_or(slide_past_fixtures(situation, situation->aim), situation->aim);
    if (walker->patience.retreat_seconds > 0) {
        walker->patience.retreat_seconds -= situation->scene->frame_seconds;
        Vec2 back = vec_scale(situation->aim, -1);
        situation->give_way =
            (GiveWay){situation->slot, vec_unit_or(slide_past_fixtures(situation, back), back),
                      GIVE_WAY_SPEED / 2};
    }
    if (situation->give_way.cause != SLOT_NONE) {
        if (situation->give_way.speed > GIVE_WAY_SPEED * PASS_ON) {
            stance->pressing = stance->yielding = true;
            stance->wish = situation->give_way.direction;
        }
        if (press.intrusion <= PASS_ON)
            return;
    }
    if (press.entry < 0 || stance->firm)
        return;

    uint32_t slot = situation->nearby.slot[press.entry];
    const Stance *its = &situation->scene->crowd->body[slot].stance;
    Vec2 away = vec_scale(nearby_normal(&situation->nearby, press.entry), -1);
    situation->give_way = (GiveWay){
        slot, press.by_leader ? way_back(situation, away) : way_out(situation, its->wish, away),
        GIVE_WAY_SPEED * press.intrusion};
    if (press.intrusion <= PASS_ON)
        return;

    stance->rank = on_loan(its->rank) > stance->rank ? on_loan(its->rank) : stance->rank;
    stance->pressing = true;
    if (situation->speed > 0 && vec_dot(situation->aim, away) > 0.5f && !stance->yielding &&
        !stance->queuing) {
        situation->give_way.cause = SLOT_NONE; /* its own way leads clear */
        return;
    }
    stance->yielding = true;
    stance->wish = situation->give_way.direction;
    if (stance->stopped)
        stance->to_target =
            errands_share_area(&walker->errand, &situation->scene->crowd->walker[slot].errand)
                ? its->to_target
                : INFINITY;
}
