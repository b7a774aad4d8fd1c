#include "steer/right_of_way.h"

#include "steer/arrival.h"
#include "steer/patience.h"

#define PRESS_GAP   0.25f /* m within which a press is felt, */
#define FOLLOW_GAP  0.08f /* or from one who goes its way or has stopped */
#define PRESS_BERTH 0.06f /* m to each side of a presser's path */
#define PRESS_EDGE  0.15f /* of their radii, over which a press fades at the side of that path */
#define QUEUE_LANE  0.8f  /* of their radii, to either side: in line behind the other */

#define GIVE_WAY_SPEED 0.9f  /* m/s, when squarely in the way */
#define GIVE_WAY_AHEAD 0.8f  /* for each metre aside, how far it goes along the presser's way */
#define FALL_BACK      0.7f  /* for each metre away from its leader, how far it goes back */
#define PASS_ON        0.05f /* the intrusion past which it presses in turn */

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
    const SteeredAgent *walker = situation->walker;
    if (walker->target.speed == 0)
        return 0;
    uint32_t ticket = walker->patience.ticket;
    Rank rank = (Rank)(walker->params.priority - INT8_MIN);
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

static bool must_give_way(const Situation *situation, uint32_t slot, Relation relation)
{
    const Crowd *crowd = situation->scene->crowd;
    const Body *other = &crowd->body[slot];
    const PublicState *own = &situation->walker->stance, *its = &other->stance;
    if (own->stopped) {
        /* A gathering shuffles up for a latecomer only as far as leaves it round, or it would
         * never settle. Those who make room pass on how far out the latecomer is. */
        const MoveTarget *target = &situation->walker->target;
        if (errands_share_area(target, &crowd->walker[slot].target) &&
            (its->stopped || crowd->walker[slot].target.gathers) &&
            errand_distance(target, situation->position) + situation->radius > its->to_target)
            return false;
    } else if (its->firm) {
        return true;
    } else if (relation != RELATION_MEETING && own->priority == its->priority) {
        return relation == RELATION_LEADER;
    }
    return its->rank > own->rank;
}

static bool stands_in_line(const Situation *situation)
{
    const Nearby *nearby = &situation->nearby;
    if (patience_is_at_ease(&situation->walker->patience))
        return false;
    for (uint64_t ahead = KERNEL_CHOSEN(nearby_in_lane)(nearby, situation->aim, QUEUE_LANE);
         ahead;) {
        const Body *other = &situation->scene->crowd->body[nearby->slot[nearby_next(&ahead)]];
        if (right_of_way_relation(situation_body(situation), other) == RELATION_LEADER)
            return true;
    }
    return false;
}

typedef struct Press {
    int entry; /* -1 if no one presses */
    float intrusion;
    bool by_leader;
    bool opposed; /* by any who press nearby, whatever their rank */
} Press;

/* Of those that the agent must give way to, the highest in rank of those it is in the way of, or
 * else the one whose way it is nearest to. */
static Press find_press(const Situation *situation)
{
    const Nearby *nearby = &situation->nearby;
    const Body *bodies = situation->scene->crowd->body;
    Press press = {.entry = -1, .intrusion = -1};
    for (uint64_t pressing = nearby->pressing; pressing;) {
        int i = nearby_next(&pressing);
        const Body *other = &bodies[nearby->slot[i]];
        Relation relation = right_of_way_relation(situation_body(situation), other);
        press.opposed |= relation == RELATION_MEETING;
        float depth = intrusion(
            vec_sub(situation->position, other->position), other->stance.wish, nearby->radii[i],
            nearby->gap[i],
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
        for (int i = nearby->any_firm ? 0 : nearby->agents; i < nearby->count; i++) {
            Vec2 normal = nearby_normal(nearby, i);
            float towards = vec_dot(direction, normal);
            if (towards > 0 && nearby->gap[i] < PRESS_BERTH &&
                (i >= nearby->agents || bodies[nearby->slot[i]].stance.firm))
                direction = vec_along(direction, normal, -towards);
        }
    return direction;
}

/* Along its own way if that leads aside. Else aside and ahead, to the side that it is on already;
 * failing that, to the other. */
static Vec2 way_out(const Situation *situation, Vec2 wish, Vec2 away)
{
    Vec2 aside = vec_scale(vec_left(wish), vec_cross(wish, away) >= 0 ? 1 : -1);
    if (situation->speed > 0 && vec_dot(situation->aim, aside) > 0.8f)
        return situation->aim;
    const Vec2 tries[] = {vec_along(aside, wish, GIVE_WAY_AHEAD), wish, vec_sub(wish, aside)};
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
    Vec2 back = vec_along(away, situation->aim, -FALL_BACK);
    return vec_unit_or(slide_past_fixtures(situation, back), vec_unit_or(back, away));
}

/* Stepping back from a wedge, or clearing the mouth of a passage. */
static void make_room_unasked(Situation *situation)
{
    SteeredAgent *walker = situation->walker;
    if (walker->patience.retreat_seconds > 0) {
        situation->give_way =
            (GiveWay){situation->slot, way_back(situation, vec(0, 0)), GIVE_WAY_SPEED / 2};
    }
    if (situation->give_way.cause != SLOT_NONE &&
        situation->give_way.speed > GIVE_WAY_SPEED * PASS_ON) {
        walker->stance.pressing = walker->stance.yielding = true;
        walker->stance.wish = situation->give_way.direction;
    }
}

static void give_way(Situation *situation, const Press *press)
{
    const Crowd *crowd = situation->scene->crowd;
    SteeredAgent *walker = situation->walker;
    PublicState *stance = &walker->stance;
    uint32_t slot = situation->nearby.slot[press->entry];
    const PublicState *its = &crowd->body[slot].stance;
    Vec2 away = vec_scale(nearby_normal(&situation->nearby, press->entry), -1);
    Vec2 direction =
        press->by_leader ? way_back(situation, away) : way_out(situation, its->wish, away);
    situation->give_way = (GiveWay){slot, direction, GIVE_WAY_SPEED * press->intrusion};
    if (press->intrusion <= PASS_ON)
        return;

    stance->rank = on_loan(its->rank) > stance->rank ? on_loan(its->rank) : stance->rank;
    stance->pressing = true;
    bool own_way_leads_clear = situation->speed > 0 && vec_dot(situation->aim, away) > 0.5f;
    if (own_way_leads_clear && !stance->yielding && !stance->queuing) {
        situation->give_way.cause = SLOT_NONE;
        return;
    }
    stance->yielding = true;
    stance->wish = direction;
    if (stance->stopped) {
        bool same_gathering = errands_share_area(&walker->target, &crowd->walker[slot].target);
        stance->to_target = same_gathering ? its->to_target : INFINITY;
    }
}

void right_of_way_settle(Situation *situation)
{
    PublicState *stance = &situation->walker->stance;
    stance->rank = own_rank(situation);
    stance->following = stands_in_line(situation);
    Press press = find_press(situation);
    patience_update(situation, press.opposed);

    stance->pressing = situation->walker->patience.ticket != 0;
    stance->yielding = false;
    if (stance->pressing)
        stance->wish = vec_unit_or(slide_past_fixtures(situation, situation->aim), situation->aim);
    make_room_unasked(situation);
    bool occupied = situation->give_way.cause != SLOT_NONE && press.intrusion <= PASS_ON;
    if (press.entry >= 0 && !stance->firm && !occupied)
        give_way(situation, &press);
}

void right_of_way_insist(Situation *situation)
{
    PublicState *stance = &situation->walker->stance;
    stance->rank = own_rank(situation);
    stance->pressing = true;
    stance->yielding = stance->following = false;
    stance->wish = vec_unit_or(slide_past_fixtures(situation, situation->aim), situation->aim);
}
