/* Reaction: what prediction did not foresee, or could not avoid, is met in every frame by three
 * feelers and a few rules. */
#include "steer/hybrid/phases.h"
#include "steer/right_of_way.h"

#define CUSHION      0.015f /* m that it keeps from everything */
#define SIDE_FEELER  0.05f  /* m */
#define SIDE_COSINE  0.7f   /* nearer than this to its direction is not beside it */
#define EASING_OFF   0.15f  /* m/s away from what brushes its side */
#define STANDING_GAP 0.2f   /* radii */
#define FOLLOW       1.0f
#define RECEDE       0.7f
#define LANE         0.9f
#define SIDESTEP     0.35f /* of its speed */
#define WALL_SECONDS 0.12f

typedef enum Touch {
    TOUCH_NOTHING,
    TOUCH_WALL,
    TOUCH_STANDING,
    TOUCH_SAME_WAY,
    TOUCH_CROSSING,
    TOUCH_ONCOMING,
} Touch;

typedef struct Feeler {
    Touch touch;
    int entry;
    float gap;
} Feeler;

typedef struct Feelers {
    Feeler ahead, left, right;
} Feelers;

static Touch classify(const Situation *situation, const Body *other)
{
    Vec2 aim = situation->walker->stance.aim;
    if (other->stance.stopped || other->stance.queuing)
        return TOUCH_STANDING;
    if (right_of_way_relation(situation_body(situation), other) != RELATION_MEETING)
        return TOUCH_SAME_WAY;
    return vec_dot(aim, other->stance.aim) < -0.7f ? TOUCH_ONCOMING : TOUCH_CROSSING;
}

/* The front feeler is the lane that its body would sweep; the others reach out from its sides. */
static Feelers feel(const Situation *situation, Vec2 direction)
{
    const Nearby *nearby = &situation->nearby;
    Feelers feelers = {{.gap = INFINITY}, {.gap = SIDE_FEELER}, {.gap = SIDE_FEELER}};
    for (int i = 0; i < nearby->count; i++) {
        Vec2 normal = nearby_normal(nearby, i);
        float gap = nearby->gap[i];
        float ahead = vec_dot(direction, normal), left = vec_cross(direction, normal);
        Feeler *side = left > 0 ? &feelers.left : &feelers.right;
        bool beside = fabsf(ahead) < SIDE_COSINE && gap < side->gap;
        if (i >= nearby->agents) {
            if (beside)
                *side = (Feeler){TOUCH_WALL, i, gap};
            continue;
        }
        if (!beside && ahead <= 0)
            continue;
        const Body *other = &situation->scene->crowd->body[nearby->slot[i]];
        float radii = situation->radius + other->radius;
        if (beside)
            *side = (Feeler){classify(situation, other), i, gap};
        else if (gap < feelers.ahead.gap && fabsf(left) * (gap + radii) < LANE * radii)
            feelers.ahead = (Feeler){classify(situation, other), i, gap};
    }
    return feelers;
}

/* In the frame of its direction: x ahead, y to the left. */
static Vec2 meet_what_is_ahead(const HybridParameters *parameters, const Situation *situation,
                               const Feelers *feelers, Vec2 direction, float speed)
{
    const Nearby *nearby = &situation->nearby;
    const Feeler *ahead = &feelers->ahead;
    Vec2 normal = nearby_normal(nearby, ahead->entry);
    Vec2 its_velocity = nearby_velocity(nearby, ahead->entry);
    float gap = maxf(ahead->gap, 0);
    switch (ahead->touch) {
    case TOUCH_SAME_WAY: {
        float its_speed = maxf(vec_dot(its_velocity, direction), 0);
        const Body *other = &situation->scene->crowd->body[nearby->slot[ahead->entry]];
        if (right_of_way_relation(situation_body(situation), other) == RELATION_FOLLOWER)
            return vec(speed, 0);
        float room = gap - STANDING_GAP * situation->radius *
                               maxf(1 - its_speed / situation->walker->errand.speed, 0);
        return vec(clampf(FOLLOW * its_speed + room / parameters->headway, 0, speed), 0);
    }
    case TOUCH_CROSSING: {
        bool clearing = vec_cross(direction, normal) * vec_cross(direction, its_velocity) > 0;
        return vec(clearing ? speed : minf(speed, gap / parameters->reaction_time), 0);
    }
    case TOUCH_ONCOMING:
    case TOUCH_STANDING: {
        bool on_its_left = vec_cross(direction, normal) >= 0;
        const Feeler *open_side = on_its_left ? &feelers->right : &feelers->left;
        float nearness = maxf(1 - gap / nearby->range, 0);
        float step = open_side->touch == TOUCH_NOTHING ? SIDESTEP * nearness : 0;
        return vec_scale(vec(1 - step / 2, on_its_left ? -step : step), speed);
    }
    default:
        return vec(speed, 0);
    }
}

Vec2 hybrid_react(const HybridParameters *parameters, const Situation *situation, Vec2 velocity)
{
    float speed = vec_length(velocity);
    Vec2 direction = speed > 0.01f ? vec_scale(velocity, 1 / speed) : situation->aim;
    Feelers feelers = feel(situation, direction);
    if (!feelers.ahead.touch && !feelers.left.touch && !feelers.right.touch)
        return velocity;

    Vec2 response = meet_what_is_ahead(parameters, situation, &feelers, direction, speed);
    float lean = (maxf(feelers.left.gap, 0) - maxf(feelers.right.gap, 0)) / SIDE_FEELER;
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
        .follow = RECEDE,
        .ceiling = 0.5f / frame_seconds, /* what the guard allows */
    };
    return KERNEL_CHOSEN(nearby_trim)(&situation->nearby, &allowance, velocity);
}
