/* Draws what a hybrid agent has seen, predicted, planned and felt. */
#include "steer/hybrid/hybrid.h"

#define DRAWING_TUNING(X)                                                                          \
    X(side_feeler, "radii", 0.5f) /* as drawn; the real one is too short to see */                 \
    X(standing, "m/s", 0.01f)
TUNING(tuning, DRAWING_TUNING);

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

/* A seen agent is a threat if the preferred velocity would bring it within the berth. The two are
 * then drawn again where they would be closest. */
static bool draw_prediction(const HybridParameters *parameters, const AgentView *view,
                            Vec2 preferred, const AgentSnapshot *other, Sketch *sketch)
{
    Vec2 offset = vec_sub(other->position, view->position);
    Vec2 closing = vec_sub(preferred, other->public_state.declared);
    float horizon =
        minf(minf(parameters->horizon, view->public_state->horizon), other->public_state.horizon);
    float time = minf(vec_dot(offset, closing) / (vec_length_squared(closing) + 1e-6f), horizon);
    float room = (1 + parameters->berth) * view->radius + other->radius;
    if (time <= 0 || vec_length(vec_along(offset, closing, -time)) >= room) {
        sketch_line(sketch, INK_GUIDE, view->position, other->position);
        return false;
    }
    Vec2 travel = vec_scale(other->public_state.declared, time);
    sketch_arrow(sketch, INK_THREAT, other->position, travel);
    sketch_label(sketch, "in %.1f s", time);
    sketch_disc(sketch, INK_THREAT, other->position, other->radius);
    sketch_label(sketch, "%u", other->id);
    sketch_disc(sketch, INK_GUIDE, vec_add(other->position, travel), other->radius);
    sketch_disc(sketch, INK_GUIDE, vec_along(view->position, preferred, time), view->radius);
    return true;
}

static void draw_threats(const HybridParameters *parameters, const AgentView *view,
                         const HybridState *state, Sketch *sketch)
{
    sketch_layer(sketch, "threats", "Those it has seen, and where threats would be closest", 0, 0);
    Vec2 preferred = preferred_velocity(&state->course, view);
    int threats = 0;
    for (int i = 0; i < state->seen_count; i++) {
        const AgentSnapshot *other = context_find(view->context, state->seen[i].id);
        if (other)
            threats += draw_prediction(parameters, view, preferred, other, sketch);
    }
    sketch_note_velocity(sketch, "preferred", view->aim, preferred);
    sketch_note(sketch, "threats", "%d of the %d that it heeds, looking %.1f m ahead", threats,
                state->seen_count, state->course.sight);
}

static void draw_plan(const SpaceTimePlan *plan, Sketch *sketch)
{
    sketch_layer(sketch, "plan", "Its space-time plan", 0, 0);
    Vec2 points[PLAN_MOVES + 1];
    for (int i = 0; i <= PLAN_MOVES; i++)
        points[i] = space_time_place(plan, i);
    sketch_mark(sketch, (Mark){MARK_ARROW, INK_CHOICE, points, .point_count = PLAN_MOVES + 1u});
    sketch_label(sketch, "after %.1f s", PLAN_MOVES * PLAN_MOVE_SECONDS);
}

static void draw_feeler(const AgentView *view, const char *name, const Feeler *feeler,
                        Vec2 direction, float length, Sketch *sketch)
{
    bool touches_something = feeler->touch != TOUCH_NOTHING;
    Vec2 root = vec_along(view->position, direction, view->radius);
    sketch_line(sketch, touches_something ? INK_THREAT : INK_SELF, root,
                vec_along(root, direction, length));
    if (!touches_something) {
        sketch_note(sketch, name, "%s", touches[TOUCH_NOTHING]);
        return;
    }
    Vec2 normal = nearby_normal(&view->nearby, feeler->entry);
    sketch_disc(sketch, INK_THREAT, vec_along(view->position, normal, view->radius + feeler->gap),
                view->radius / 5);
    sketch_note(sketch, name, "%s, %.2f m off", touches[feeler->touch], feeler->gap);
}

static void draw_feelers(const AgentView *view, Vec2 course, Sketch *sketch)
{
    Vec2 ahead = vec_length(course) > tuning.standing ? vec_unit_or(course, course) : view->aim;
    Vec2 left = vec_left(ahead);
    Feelers feelers = hybrid_feel(view, ahead);
    float side = tuning.side_feeler * view->radius;
    sketch_layer(sketch, "feelers", "Its feelers, and what they touch", 0, 0);
    draw_feeler(view, "feeler_ahead", &feelers.ahead, ahead, view->nearby.range, sketch);
    draw_feeler(view, "feeler_left", &feelers.left, left, side, sketch);
    draw_feeler(view, "feeler_right", &feelers.right, vec_scale(left, -1), side, sketch);
}

void hybrid_inspect(const void *parameters, const AgentView *view, const void *before,
                    const void *after, Sketch *sketch)
{
    (void)before; /* the phases that are due in this frame are part of the reasons */
    const HybridState *state = after;
    if (view->public_state->stopped) {
        sketch_note(sketch, "state", "stopped: it only steps aside");
        draw_feelers(view, vec(0, 0), sketch);
        return;
    }

    sketch_note(sketch, "state", "%s", states[state->mode]);
    if (state->mode == HYBRID_PLANNED)
        draw_plan(&state->plan, sketch);
    else
        draw_threats(parameters, view, state, sketch);
    draw_feelers(view, hybrid_held_course(view, state), sketch);
}
