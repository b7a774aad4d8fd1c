/* Hybrid steering, after Singh, Kapadia, Hewlett, Reinman and Faloutsos, "A Modular Framework for
 * Adaptive Agent-Based Steering": perception, prediction, reaction and space-time planning, each at
 * its own rate and joined by a state machine. See docs/steering.md. */
#pragma once

#include "steer/hybrid/space_time.h"
#include "steer/perception.h"

#define HYBRID_PARAMETERS(X)                                                                       \
    X(sight, "m", 10, 2, 40)       /* ahead */                                                     \
    X(horizon, "s", 6, 0.5f, 20)   /* for which collisions are predicted */                        \
    X(berth, "radii", 0.27f, 0, 4) /* the room that the agent likes to leave */                    \
    X(caution, "m/s", 3.5f, 0, 20) /* the weight of a predicted collision against a detour */      \
    X(urgency, "m", 1.3f, 0, 20)   /* more weight for a collision that is soon */                  \
    X(steadiness, "weight", 0.3f, 0, 10)   /* of keeping to the last choice */                     \
    X(acceleration, "m/s^2", 4, 0.5f, 100) /* when nothing is urgent */                            \
    X(reaction_time, "s", 0.2f, 0.05f, 2)  /* in which a gap may close */                          \
    X(headway, "s", 0.35f, 0.01f, 5)       /* in which the agent may close up on its leader */     \
    X(crowding, "factor", 1, 0, 4)         /* on the sensed density; 0 never slows for a crowd */  \
    X(planner, "switch", 1, CHOICES(parameter_off_on)) /* the space-time planner */

typedef struct HybridParameters {
    HYBRID_PARAMETERS(PARAMETER_MEMBER)
} HybridParameters;

typedef enum HybridMode {
    HYBRID_NORMAL,    /* follows its route */
    HYBRID_PROACTIVE, /* steers around predicted threats */
    HYBRID_WAITING,   /* holds back until they have passed */
    HYBRID_PLANNED,   /* follows a space-time plan */
} HybridMode;

typedef struct HybridState {
    Course course;
    uint32_t perception_frame, prediction_frame, planning_frame;
    uint8_t mode;         /* HybridMode */
    uint8_t nearby_count; /* in the last frame */
    uint8_t seen_count;
    union {
        ShortId seen[SEEN_CAPACITY];
        SpaceTimePlan plan; /* while HYBRID_PLANNED, when the agent sees no one */
    };
} HybridState;

static inline Vec2 hybrid_held_course(const AgentView *view, const HybridState *state)
{
    return state->mode == HYBRID_NORMAL ? preferred_velocity(&state->course, view)
                                        : state->course.velocity;
}

/* The velocity that best trades detour against the collisions predicted with the agents seen.
 * `course` is the velocity being followed. Returns `preferred` itself when nothing threatens. */
KERNEL_DECLARE(Vec2, hybrid_predict, const HybridParameters *parameters, const AgentView *view,
               const HybridState *state, Vec2 preferred, Vec2 course);

/* Makes a space-time plan if the agent is in a deadlock, and sets its course by the plan that it
 * has. Returns false if it has none to follow. */
bool hybrid_follow_plan(const AgentView *view, HybridState *state);

typedef enum Touch {
    TOUCH_NOTHING,
    TOUCH_WALL,
    TOUCH_STANDING,
    TOUCH_LEADER,
    TOUCH_FOLLOWER,
    TOUCH_CROSSING,
    TOUCH_ONCOMING,
} Touch;

typedef struct Feeler {
    Touch touch;
    int entry; /* in Nearby */
    float gap;
} Feeler;

typedef struct Feelers {
    Feeler ahead, left, right;
} Feelers;

/* The front feeler is the lane that the body would sweep; the others reach out from its sides. */
Feelers hybrid_feel(const AgentView *view, Vec2 direction);

/* Adjusts a velocity to what the feelers touch. */
Vec2 hybrid_react(const HybridParameters *parameters, const AgentView *view, Vec2 velocity);

void hybrid_inspect(const void *parameters, const AgentView *view, const void *before,
                    const void *after, Sketch *sketch);

extern const SteeringModule hybrid_module;
