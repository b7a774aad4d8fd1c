/* The phases of hybrid steering, and the memory that they share. */
#pragma once

#include "steer/hybrid/space_time.h"
#include "steer/senses.h"

typedef struct HybridParameters {
    float sight;         /* m ahead */
    float horizon;       /* s for which collisions are predicted */
    float berth;         /* the room that it likes to leave, in radii */
    float caution;       /* m/s: the weight of a predicted collision against a detour */
    float urgency;       /* m: more weight for one that is soon */
    float steadiness;    /* the weight of keeping to the last choice */
    float acceleration;  /* m/s^2, when nothing is pressing */
    float reaction_time; /* s in which it may close a gap */
    float headway;       /* s in which it may close up on its leader */
    float crowding;      /* scales the density that it feels; 0 never slows for it */
    float planner;       /* whether small knots go to the space-time planner */
} HybridParameters;

typedef enum HybridState {
    HYBRID_NORMAL,    /* follows its route */
    HYBRID_PROACTIVE, /* steers around predicted threats */
    HYBRID_WAITING,   /* holds back until they have passed */
    HYBRID_PLANNED,   /* follows a space-time plan */
} HybridState;

typedef struct HybridMind {
    Vec2 course;        /* the velocity last chosen, */
    Vec2 course_aim;    /* for this aim */
    float course_speed; /* and this speed */
    Drift drift;
    float sight; /* m; less than the parameter where people block the view */
    uint32_t perception_frame, prediction_frame, planning_frame;
    uint8_t state;
    uint8_t nearby_count; /* in the last frame */
    uint8_t seen_count;
    union {
        ShortId seen[SEEN_CAPACITY];
        SpaceTimePlan plan; /* while HYBRID_PLANNED, when it sees no one */
    };
} HybridMind;

/* The velocity that best trades detour against the collisions predicted with those seen. `course`
 * is the one being followed. Returns `preferred` itself when nothing threatens. */
KERNEL_DECLARE(Vec2, hybrid_predict, const HybridParameters *parameters, const Situation *situation,
               const HybridMind *mind, Vec2 preferred, Vec2 course);

/* Makes a space-time plan if the agent is in a deadlock, and follows the one that it has. Returns
 * false if it has none to follow. */
bool hybrid_follow_plan(const Situation *situation, HybridMind *mind, Vec2 *velocity);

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

/* The front feeler is the lane that its body would sweep; the others reach out from its sides. */
Feelers hybrid_feel(const Situation *situation, Vec2 direction);

/* Adjusts a velocity to what the feelers touch. */
Vec2 hybrid_react(const HybridParameters *parameters, const Situation *situation, Vec2 velocity);

/* Slows and slides a velocity so that no gap closes faster than it could stop. */
Vec2 hybrid_keep_distance(const HybridParameters *parameters, const Situation *situation,
                          Vec2 velocity);

void hybrid_inspect(const void *parameters, const Situation *situation, const void *mind,
                    struct Sketch *sketch);
