/* Reaction: what prediction did not foresee, or could not avoid, is met in every frame by three
 * feelers and a few rules. */
#include "steer/hybrid/hybrid.h"
#include "steer/right_of_way.h"

#define REACTION_TUNING(X)                                                                         \
    X(front_width, "share", 0.9f)  /* of the lane that the body would sweep */                     \
    X(side_length, "m", 0.05f)     /* of a side feeler */                                          \
    X(side_cosine, "cosine", 0.7f) /* what lies nearer to straight ahead is not beside */          \
    X(range_min, "m", 0.015f)      /* keeps nearness finite in a pile of agents */                 \
    X(standing_gap, "radii", 0.2f) /* left to a leader who has stopped */                          \
    X(sidestep, "of its speed", 0.35f)                                                             \
    X(easing_off, "m/s", 0.15f)  /* away from what brushes a side */                               \
    X(oncoming, "cosine", -0.7f) /* between two aims; a higher one is a crossing */
TUNING(tuning, REACTION_TUNING);

static Touch classify(const AgentView *view, int entry)
{
    if (entry >= view->nearby.agents)
        return TOUCH_WALL;
    const AgentSnapshot *other = view_neighbour(view, entry);
    if (other->public_state.stopped || other->public_state.queuing)
        return TOUCH_STANDING;
    Relation relation = right_of_way_relation(view->snapshot, other);
    if (relation != RELATION_MEETING)
        return relation == RELATION_LEADER ? TOUCH_LEADER : TOUCH_FOLLOWER;
    return vec_dot(view->aim, other->public_state.aim) < tuning.oncoming ? TOUCH_ONCOMING
                                                                         : TOUCH_CROSSING;
}

Feelers hybrid_feel(const AgentView *view, Vec2 direction)
{
    const Nearby *nearby = &view->nearby;
    Feelers feelers = {{.gap = INFINITY}, {.gap = tuning.side_length}, {.gap = tuning.side_length}};
    uint64_t ahead = KERNEL_CHOSEN(nearby_in_lane)(nearby, direction, tuning.front_width);
    if (ahead) {
        int nearest = nearby_next(&ahead);
        while (ahead) {
            int entry = nearby_next(&ahead);
            nearest = nearby->gap[entry] < nearby->gap[nearest] ? entry : nearest;
        }
        feelers.ahead = (Feeler){classify(view, nearest), nearest, nearby->gap[nearest]};
    }

    for (int i = nearby->least_gap < tuning.side_length ? 0 : nearby->agents; i < nearby->count;
         i++) {
        Vec2 normal = nearby_normal(nearby, i);
        Feeler *side = vec_cross(direction, normal) > 0 ? &feelers.left : &feelers.right;
        if ((nearby->gap[i] < side->gap) & (fabsf(vec_dot(direction, normal)) < tuning.side_cosine))
            *side = (Feeler){classify(view, i), i, nearby->gap[i]};
    }
    return feelers;
}

/* The result is in the frame of `direction`: x ahead, y to the left. */
static Vec2 meet_what_is_ahead(const HybridParameters *parameters, const AgentView *view,
                               const Feelers *feelers, Vec2 direction, float speed)
{
    const Nearby *nearby = &view->nearby;
    const Feeler *ahead = &feelers->ahead;
    float on_the_left = vec_cross(direction, nearby_normal(nearby, ahead->entry));
    Vec2 their_velocity = nearby_velocity(nearby, ahead->entry);
    float gap = maxf(ahead->gap, 0);
    switch (ahead->touch) {
    case TOUCH_LEADER: {
        /* A queue that stops short of touching leaves the slack that giving way needs. */
        float their_speed = maxf(vec_dot(their_velocity, direction), 0);
        float halted = maxf(1 - their_speed / view->top_speed * 2, 0);
        float room = gap - tuning.standing_gap * view->radius * halted;
        return vec(clampf(their_speed + room / parameters->headway, 0, speed), 0);
    }
    case TOUCH_CROSSING: {
        bool clearing = on_the_left * vec_cross(direction, their_velocity) > 0;
        return vec(clearing ? speed : minf(speed, gap / parameters->reaction_time), 0);
    }
    case TOUCH_ONCOMING:
    case TOUCH_STANDING: {
        const Feeler *open_side = on_the_left >= 0 ? &feelers->right : &feelers->left;
        float nearness = maxf(1 - gap / maxf(nearby->range, tuning.range_min), 0);
        float step = open_side->touch == TOUCH_NOTHING ? tuning.sidestep * nearness : 0;
        return vec_scale(vec(1 - step / 2, on_the_left >= 0 ? -step : step), speed);
    }
    default:
        return vec(speed, 0);
    }
}

Vec2 hybrid_react(const HybridParameters *parameters, const AgentView *view, Vec2 velocity)
{
    float speed = vec_length(velocity);
    Vec2 direction = speed > 0.01f ? vec_scale(velocity, 1 / speed) : view->aim;
    Feelers feelers = hybrid_feel(view, direction);
    if (!feelers.ahead.touch && !feelers.left.touch && !feelers.right.touch)
        return velocity;

    Vec2 response = meet_what_is_ahead(parameters, view, &feelers, direction, speed);
    float lean = (maxf(feelers.left.gap, 0) - maxf(feelers.right.gap, 0)) / tuning.side_length;
    response.y += tuning.easing_off * lean;
    return vec_rotate(response, direction);
}
