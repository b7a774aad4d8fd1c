/* Reaction: what prediction did not foresee, or could not avoid, is met in every frame by three
 * feelers and a few rules. */
#include "steer/guard.h"
#include "steer/hybrid/phases.h"
#include "steer/right_of_way.h"

#define FRONT_WIDTH 0.9f  /* of the lane that its body would sweep */
#define SIDE_LENGTH 0.05f /* m */
#define SIDE_COSINE 0.7f  /* nearer than this to its direction is not beside it */

#define STANDING_GAP 0.2f  /* radii that it leaves to a leader who has stopped */
#define SIDESTEP     0.35f /* of its speed */
#define EASING_OFF   0.15f /* m/s away from what brushes its side */

#define CUSHION      0.015f /* m that it keeps from others */
#define WALL_SECONDS 0.12f  /* in which it may close the gap to a wall */
#define RECEDE       0.7f   /* how far it trusts another to go on drawing away */

static Touch classify(const Situation *situation, int entry)
{
    if (entry >= situation->nearby.agents)
        return TOUCH_WALL;
    const Body *other = &situation->scene->crowd->body[situation->nearby.slot[entry]];
    if (other->stance.stopped || other->stance.queuing)
        return TOUCH_STANDING;
    Relation relation = right_of_way_relation(situation_body(situation), other);
    if (relation != RELATION_MEETING)
        return relation == RELATION_LEADER ? TOUCH_LEADER : TOUCH_FOLLOWER;
    return vec_dot(situation->aim, other->stance.aim) < -0.7f ? TOUCH_ONCOMING : TOUCH_CROSSING;
}

Feelers hybrid_feel(const Situation *situation, Vec2 direction)
{
    const Nearby *nearby = &situation->nearby;
    Feelers feelers = {{.gap = INFINITY}, {.gap = SIDE_LENGTH}, {.gap = SIDE_LENGTH}};
    uint64_t ahead = KERNEL_CHOSEN(nearby_in_lane)(nearby, direction, FRONT_WIDTH);
    if (ahead) {
        int nearest = nearby_next(&ahead);
        while (ahead) {
            int entry = nearby_next(&ahead);
            nearest = nearby->gap[entry] < nearby->gap[nearest] ? entry : nearest;
        }
        feelers.ahead = (Feeler){classify(situation, nearest), nearest, nearby->gap[nearest]};
    }

    for (int i = nearby->least_gap < SIDE_LENGTH ? 0 : nearby->agents; i < nearby->count; i++) {
        Vec2 normal = nearby_normal(nearby, i);
        Feeler *side = vec_cross(direction, normal) > 0 ? &feelers.left : &feelers.right;
        if ((nearby->gap[i] < side->gap) & (fabsf(vec_dot(direction, normal)) < SIDE_COSINE))
            *side = (Feeler){classify(situation, i), i, nearby->gap[i]};
    }
    return feelers;
}

/* In the frame of its direction: x ahead, y to the left. */
static Vec2 meet_what_is_ahead(const HybridParameters *parameters, const Situation *situation,
                               const Feelers *feelers, Vec2 direction, float speed)
{
    const Nearby *nearby = &situation->nearby;
    const Feeler *ahead = &feelers->ahead;
    float on_the_left = vec_cross(direction, nearby_normal(nearby, ahead->entry));
    Vec2 its_velocity = nearby_velocity(nearby, ahead->entry);
    float gap = maxf(ahead->gap, 0);
    switch (ahead->touch) {
    case TOUCH_LEADER: {
        /* A queue that stops short of touching leaves the slack that giving way needs. */
        float its_speed = maxf(vec_dot(its_velocity, direction), 0);
        float halted = maxf(1 - its_speed / situation->top_speed * 2, 0);
        float room = gap - STANDING_GAP * situation->radius * halted;
        return vec(clampf(its_speed + room / parameters->headway, 0, speed), 0);
    }
    case TOUCH_CROSSING: {
        bool clearing = on_the_left * vec_cross(direction, its_velocity) > 0;
        return vec(clearing ? speed : minf(speed, gap / parameters->reaction_time), 0);
    }
    case TOUCH_ONCOMING:
    case TOUCH_STANDING: {
        const Feeler *open_side = on_the_left >= 0 ? &feelers->right : &feelers->left;
        float nearness = maxf(1 - gap / maxf(nearby->range, CUSHION), 0);
        float step = open_side->touch == TOUCH_NOTHING ? SIDESTEP * nearness : 0;
        return vec_scale(vec(1 - step / 2, on_the_left >= 0 ? -step : step), speed);
    }
    default:
        return vec(speed, 0);
    }
}

Vec2 hybrid_react(const HybridParameters *parameters, const Situation *situation, Vec2 velocity)
{
    float speed = vec_length(velocity);
    Vec2 direction = speed > 0.01f ? vec_scale(velocity, 1 / speed) : situation->aim;
    Feelers feelers = hybrid_feel(situation, direction);
    if (!feelers.ahead.touch && !feelers.left.touch && !feelers.right.touch)
        return velocity;

    Vec2 response = meet_what_is_ahead(parameters, situation, &feelers, direction, speed);
    float lean = (maxf(feelers.left.gap, 0) - maxf(feelers.right.gap, 0)) / SIDE_LENGTH;
    response.y += EASING_OFF * lean;
    return vec_rotate(response, direction);
}

Vec2 hybrid_keep_distance(const HybridParameters *parameters, const Situation *situation,
                          Vec2 velocity)
{
    float frame_seconds = situation->scene->frame_seconds;
    const Allowance allowance = {
        .agent_share = 1 / maxf(parameters->reaction_time, 2 * frame_seconds),
        .wall_share = 1 / maxf(WALL_SECONDS, frame_seconds),
        .skin = CUSHION,
        .wall_leeway =
            CUSHION - GUARD_SKIN, /* a route may lead through a gap that only just fits */
        .follow = RECEDE,
        .ceiling = 0.5f / frame_seconds, /* what the guard allows */
    };
    return KERNEL_CHOSEN(nearby_trim)(&situation->nearby, &allowance, velocity);
}
