/* Draws what a hybrid agent has seen, predicted, planned and felt. */
#include "steer/hybrid/hybrid.h"
#include "steer/hybrid/phases.h"
#include "steer/portrait.h"

#define SIDE_FEELER_DRAWN 0.5f  /* radii; the real one is too short to see */
#define STANDING          0.01f /* m/s */

static const char *const states[] = {
    [HYBRID_NORMAL] = "normal: it follows its route",
    [HYBRID_PROACTIVE] = "proactive: it steers around predicted threats",
    [HYBRID_WAITING] = "waiting: it holds back until they have passed",
    [HYBRID_PLANNED] = "planned: it follows a space-time plan",
};

static const char *const touches[] = {
    [TOUCH_NOTHING] = "nothing",       [TOUCH_WALL] = "a wall",
    [TOUCH_STANDING] = "one standing", [TOUCH_LEADER] = "its leader",
    [TOUCH_FOLLOWER] = "a follower",   [TOUCH_CROSSING] = "one crossing",
    [TOUCH_ONCOMING] = "one oncoming",
};

/* One who is seen is a threat if walking on as it would like would bring it within its berth. The
 * two are then drawn again where they would be closest. */
static bool draw_prediction(const HybridParameters *parameters, const Situation *situation,
                            Vec2 preferred, const Body *other, Sketch *sketch)
{
    Vec2 offset = vec_sub(other->position, situation->position);
    Vec2 closing = vec_sub(preferred, other->stance.intent);
    float horizon =
        minf(minf(parameters->horizon, situation->walker->stance.horizon), other->stance.horizon);
    float time = minf(vec_dot(offset, closing) / (vec_length_squared(closing) + 1e-6f), horizon);
    float room = (1 + parameters->berth) * situation->radius + other->radius;
    if (time <= 0 || vec_length(vec_along(offset, closing, -time)) >= room) {
        sketch_line(sketch, INK_GUIDE, situation->position, other->position);
        return false;
    }
    Vec2 travel = vec_scale(other->stance.intent, time);
    sketch_arrow(sketch, INK_THREAT, other->position, travel);
    sketch_label(sketch, "in %.1f s", time);
    sketch_disc(sketch, INK_THREAT, other->position, other->radius);
    sketch_label(sketch, "%u", other->id);
    sketch_disc(sketch, INK_GUIDE, vec_add(other->position, travel), other->radius);
    sketch_disc(sketch, INK_GUIDE, vec_along(situation->position, preferred, time),
                situation->radius);
    return true;
}

static void draw_threats(const HybridParameters *parameters, const Situation *situation,
                         const HybridMind *mind, Sketch *sketch)
{
    const Crowd *crowd = situation->scene->crowd;
    sketch_layer(sketch, "threats", "Those it has seen, and where threats would be closest", 0, 0);
    Vec2 preferred = drift_velocity(&mind->drift, situation);
    int threats = 0;
    for (int i = 0; i < mind->seen_count; i++) {
        uint32_t slot = crowd_slot(crowd, mind->seen[i].id);
        if (slot != SLOT_NONE)
            threats +=
                draw_prediction(parameters, situation, preferred, &crowd->body[slot], sketch);
    }
    portrait_note_velocity(situation, "preferred", preferred, sketch);
    sketch_note(sketch, "threats", "%d of the %d that it heeds, looking %.1f m ahead", threats,
                mind->seen_count, mind->sight);
}

static void draw_plan(const SpaceTimePlan *plan, Sketch *sketch)
{
    sketch_layer(sketch, "plan", "Its space-time plan", 0, 0);
    Vec2 points[PLAN_MOVES + 1];
    for (int i = 0; i <= plan->move_count; i++)
        points[i] = space_time_place(plan, i);
    sketch_mark(sketch,
                (Mark){MARK_ARROW, INK_CHOICE, points, .point_count = plan->move_count + 1u});
    sketch_label(sketch, "after %.1f s", plan->move_count * PLAN_MOVE_SECONDS);
}

static void draw_feeler(const Situation *situation, const char *name, const Feeler *feeler,
                        Vec2 direction, float length, Sketch *sketch)
{
    bool touches_something = feeler->touch != TOUCH_NOTHING;
    Vec2 root = vec_along(situation->position, direction, situation->radius);
    sketch_line(sketch, touches_something ? INK_THREAT : INK_SELF, root,
                vec_along(root, direction, length));
    if (!touches_something) {
        sketch_note(sketch, name, "%s", touches[TOUCH_NOTHING]);
        return;
    }
    Vec2 normal = nearby_normal(&situation->nearby, feeler->entry);
    sketch_disc(sketch, INK_THREAT,
                vec_along(situation->position, normal, situation->radius + feeler->gap),
                situation->radius / 5);
    sketch_note(sketch, name, "%s, %.2f m off", touches[feeler->touch], feeler->gap);
}

static void draw_feelers(const Situation *situation, Vec2 course, Sketch *sketch)
{
    Vec2 ahead = vec_length(course) > STANDING ? vec_unit_or(course, course) : situation->aim;
    Vec2 left = vec_left(ahead);
    Feelers feelers = hybrid_feel(situation, ahead);
    float side = SIDE_FEELER_DRAWN * situation->radius;
    sketch_layer(sketch, "feelers", "Its feelers, and what they touch", 0, 0);
    draw_feeler(situation, "feeler_ahead", &feelers.ahead, ahead, situation->nearby.range, sketch);
    draw_feeler(situation, "feeler_left", &feelers.left, left, side, sketch);
    draw_feeler(situation, "feeler_right", &feelers.right, vec_scale(left, -1), side, sketch);
}

void hybrid_inspect(const void *parameters, const Situation *situation, const void *memory,
                    Sketch *sketch)
{
    if (situation->walker->stance.stopped) {
        sketch_note(sketch, "state", "stopped: it only steps aside");
        draw_feelers(situation, vec(0, 0), sketch);
        return;
    }

    /* The phases that are due in this frame are part of its reasons. */
    HybridMind mind = *(const HybridMind *)memory;
    hybrid_module.steer(parameters, situation, &mind);
    sketch_note(sketch, "state", "%s", states[mind.state]);
    if (mind.state == HYBRID_PLANNED)
        draw_plan(&mind.plan, sketch);
    else
        draw_threats(parameters, situation, &mind, sketch);
    draw_feelers(situation,
                 mind.state == HYBRID_NORMAL ? drift_velocity(&mind.drift, situation) : mind.course,
                 sketch);
}
