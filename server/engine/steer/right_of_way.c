/* Keeps a crowd moving where avoidance alone would leave it standing.
 *
 * An agent that is held up takes a ticket and presses: it asks the agents in its way to move. Of
 * two who go the same way, the one behind gives way. Otherwise the lower rank does: rank is the
 * user's priority, then a turn at a narrow passage, then the older ticket. Whoever gives way
 * borrows the presser's rank, and presses in turn (priority inheritance, as in PIBT), so a whole
 * queue backs out of a corridor. Tickets do not change order while they are held, so a contest has
 * one lasting winner. A winner that still gets nowhere takes a new ticket and lets others try. */
#include "steer/right_of_way.h"
#include "steer/stages.h"

#define RIGHT_OF_WAY_TUNING(X)                                                                     \
    X(press_gap, "m", 0.25f)   /* within which a press is felt */                                  \
    X(follow_gap, "m", 0.08f)  /* the same from a presser who goes the same way or has stopped */  \
    X(press_berth, "m", 0.06f) /* to each side of a presser's path */                              \
    X(press_edge, "of both radii", 0.15f) /* over which a press fades beside that path */          \
    X(queue_lane, "of both radii", 0.8f)  /* to either side: in line behind the other */           \
    X(at_ease, "of its speed", 0.7f)      /* an agent with a better pace is in no line */          \
    X(give_way_speed, "m/s", 0.9f)        /* when squarely in the way */                           \
    X(give_way_ahead, "m/m", 0.8f)        /* along the presser's way, for each metre aside */      \
    X(fall_back, "m/m", 0.7f)             /* backwards, for each metre away from a leader */       \
    X(pass_on, "intrusion", 0.05f)        /* past which the agent presses in turn */               \
    X(leads_aside, "cosine", 0.8f) /* from the aim to straight aside, to give way along it */      \
    X(leads_clear, "cosine", 0.5f) /* from the aim to straight away, to just walk on */            \
    X(slide_min, "share", 0.3f)    /* of a way out that must be left after sliding along walls */
TUNING(tuning, RIGHT_OF_WAY_TUNING);

/* A rank's fields, from the least significant. Each loan takes one off, so that a borrower never
 * outranks its lender and a loan that goes round in a circle dies out. */
enum {
    LOAN_BITS = 7,
    ID_BITS = 20,
    TICKET_BITS = 28,
    ADMITTED_BITS = 1
};

#define FIELD_MASK(bits) ((UINT64_C(1) << (bits)) - 1)

static RightOfWayRank own_rank(const AgentView *view)
{
    const SteeredAgent *agent = view->agent;
    if (agent->target.speed == 0)
        return 0;
    uint32_t ticket = agent->progress.ticket;
    RightOfWayRank rank = (RightOfWayRank)(agent->params.priority - INT8_MIN);
    if (agent->passage == PASSAGE_WAITING)
        rank = ticket = 0;
    rank = rank << ADMITTED_BITS | (agent->passage == PASSAGE_ADMITTED);
    rank = rank << TICKET_BITS | (ticket ? ~ticket & FIELD_MASK(TICKET_BITS) : 0);
    rank = rank << ID_BITS | (~view->id & FIELD_MASK(ID_BITS));
    return rank << LOAN_BITS | FIELD_MASK(LOAN_BITS);
}

static RightOfWayRank on_loan(RightOfWayRank rank)
{
    return rank & FIELD_MASK(LOAN_BITS) ? rank - 1 : 0;
}

/* From 1 for an agent that touches a presser square in its path, through 0 at the edge of what the
 * presser needs, to below 0 further off. `offset` leads from the presser to the agent. */
static float intrusion(Vec2 offset, Vec2 push, float radii, float gap, float press_gap)
{
    float ahead = vec_dot(offset, push) / radii;
    float in_lane =
        (radii + tuning.press_berth - fabsf(vec_cross(push, offset))) / (tuning.press_edge * radii);
    return ahead > 0 ? minf(minf(in_lane, 4 * ahead), 1 - gap / press_gap) : -INFINITY;
}

static bool must_give_way(const AgentView *view, uint32_t slot, Relation relation)
{
    const PublicState *own = view->public_state;
    const PublicState *theirs = &view->context->snapshots[slot].public_state;
    if (own->stopped) {
        /* A gathering makes room for a latecomer only while that leaves the gathering round, or it
         * would never settle. Agents who make room pass on how far out the latecomer is. */
        const MoveTarget *target = &view->agent->target,
                         *other = &view->context->agents[slot].target;
        if (targets_share_area(target, other) && (theirs->stopped || other->gathers) &&
            target_distance(target, view->position) + view->radius > theirs->to_target)
            return false;
    } else if (theirs->firm) {
        return true;
    } else if (relation != RELATION_MEETING && own->priority == theirs->priority) {
        return relation == RELATION_LEADER;
    }
    return theirs->rank > own->rank;
}

static bool stands_in_line(const AgentView *view)
{
    const Nearby *nearby = &view->nearby;
    if (view->agent->progress.pace > tuning.at_ease && !view->agent->progress.ticket)
        return false;
    for (uint64_t ahead = KERNEL_CHOSEN(nearby_in_lane)(nearby, view->aim, tuning.queue_lane);
         ahead;) {
        const AgentSnapshot *other = view_neighbour(view, nearby_next(&ahead));
        if (right_of_way_relation(view->snapshot, other) == RELATION_LEADER)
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

/* Among the pressers that the agent must give way to: the highest in rank of those whose way it
 * blocks, or else the presser whose way it is nearest to. */
static Press find_press(const AgentView *view)
{
    const Nearby *nearby = &view->nearby;
    Press press = {.entry = -1, .intrusion = -1};
    for (uint64_t pressing = nearby->pressing; pressing;) {
        int i = nearby_next(&pressing);
        const AgentSnapshot *other = view_neighbour(view, i);
        Relation relation = right_of_way_relation(view->snapshot, other);
        press.opposed |= relation == RELATION_MEETING;
        float depth = intrusion(vec_sub(view->position, other->position), other->public_state.push,
                                nearby->radii[i], nearby->gap[i],
                                relation == RELATION_MEETING && !other->public_state.stopped
                                    ? tuning.press_gap
                                    : tuning.follow_gap);
        bool comes_first =
            depth > 0 && press.intrusion > 0
                ? other->public_state.rank > view_neighbour(view, press.entry)->public_state.rank
                : depth > press.intrusion;
        if (comes_first && must_give_way(view, nearby->slot[i], relation)) {
            press.entry = i;
            press.intrusion = depth;
            press.by_leader = relation == RELATION_LEADER && !other->public_state.yielding;
        }
    }
    return press;
}

/* What is left of a unit direction after sliding along whatever will not move. */
static Vec2 slide_past_immovable(const AgentView *view, Vec2 direction)
{
    const Nearby *nearby = &view->nearby;
    for (int pass = 0; pass < 2; pass++)
        for (int i = nearby->any_firm ? 0 : nearby->agents; i < nearby->count; i++) {
            Vec2 normal = nearby_normal(nearby, i);
            float towards = vec_dot(direction, normal);
            if (towards > 0 && nearby->gap[i] < tuning.press_berth &&
                (i >= nearby->agents || view_neighbour(view, i)->public_state.firm))
                direction = vec_along(direction, normal, -towards);
        }
    return direction;
}

/* The direction to give way in: the agent's own aim if that leads aside. Else aside and ahead, on
 * the side where the agent is already; failing that, on the other. */
static Vec2 way_out(const AgentView *view, Vec2 push, Vec2 away)
{
    Vec2 aside = vec_scale(vec_left(push), vec_cross(push, away) >= 0 ? 1 : -1);
    if (view->speed > 0 && vec_dot(view->aim, aside) > tuning.leads_aside)
        return view->aim;
    const Vec2 tries[] = {vec_along(aside, push, tuning.give_way_ahead), push,
                          vec_sub(push, aside)};
    for (size_t i = 0; i < COUNT_OF(tries); i++) {
        Vec2 left = slide_past_immovable(view, tries[i]);
        if (vec_length_squared(left) > squaref(tuning.slide_min) && vec_dot(left, away) > 0)
            return vec_unit_or(left, away);
    }
    return away;
}

/* For a follower, since going aside and ahead would wedge it further in beside its leader. */
static Vec2 way_back(const AgentView *view, Vec2 away)
{
    Vec2 back = vec_along(away, view->aim, -tuning.fall_back);
    return vec_unit_or(slide_past_immovable(view, back), vec_unit_or(back, away));
}

/* Stepping back from a wedge, or clearing the mouth of a passage. */
static void make_room_unasked(AgentView *view, PublicState *own)
{
    if (view->agent->progress.retreat_seconds > 0) {
        view->give_way =
            (GiveWay){view->slot, way_back(view, vec(0, 0)), tuning.give_way_speed / 2};
    }
    if (view->give_way.cause != SLOT_NONE &&
        view->give_way.speed > tuning.give_way_speed * tuning.pass_on) {
        own->pressing = own->yielding = true;
        own->push = view->give_way.direction;
    }
}

static void give_way(AgentView *view, PublicState *own, const Press *press)
{
    uint32_t slot = view->nearby.slot[press->entry];
    const PublicState *theirs = &view->context->snapshots[slot].public_state;
    Vec2 away = vec_scale(nearby_normal(&view->nearby, press->entry), -1);
    Vec2 direction = press->by_leader ? way_back(view, away) : way_out(view, theirs->push, away);
    view->give_way = (GiveWay){slot, direction, tuning.give_way_speed * press->intrusion};
    if (press->intrusion <= tuning.pass_on)
        return;

    own->rank = on_loan(theirs->rank) > own->rank ? on_loan(theirs->rank) : own->rank;
    own->pressing = true;
    bool own_way_leads_clear = view->speed > 0 && vec_dot(view->aim, away) > tuning.leads_clear;
    if (own_way_leads_clear && !own->yielding && !own->queuing) {
        view->give_way.cause = SLOT_NONE;
        return;
    }
    own->yielding = true;
    own->push = direction;
    if (own->stopped) {
        bool same_gathering =
            targets_share_area(&view->agent->target, &view->context->agents[slot].target);
        own->to_target = same_gathering ? theirs->to_target : INFINITY;
    }
}

void right_of_way_settle(AgentView *view, Crowd *crowd)
{
    PublicState *own = &crowd->public_state[view->slot];
    own->rank = own_rank(view);
    own->following = stands_in_line(view);
    Press press = find_press(view);
    progress_update(view, crowd, press.opposed);

    own->pressing = view->agent->progress.ticket != 0;
    own->yielding = false;
    if (own->pressing)
        own->push = vec_unit_or(slide_past_immovable(view, view->aim), view->aim);
    make_room_unasked(view, own);
    bool occupied = view->give_way.cause != SLOT_NONE && press.intrusion <= tuning.pass_on;
    if (press.entry >= 0 && !own->firm && !occupied)
        give_way(view, own, &press);
}

void right_of_way_insist(const AgentView *view, PublicState *own)
{
    own->rank = own_rank(view);
    own->pressing = true;
    own->yielding = own->following = false;
    own->push = vec_unit_or(slide_past_immovable(view, view->aim), view->aim);
}
