/* What an agent makes of the crowd around it, for any module to use. */
#pragma once

#include "steer/module.h"

enum {
    SEEN_CAPACITY = 12
};

typedef struct Seen {
    int count;
    bool hidden; /* a wall hid one who would matter */
    uint32_t slot[SEEN_CAPACITY];
} Seen;

/* Finds, of the agents in view and in line of sight, those most likely to matter within `horizon`
 * seconds. It looks `range` metres ahead, or less where people block the view: `sight` keeps how
 * far from one look to the next, and starts at 0. */
KERNEL_DECLARE(void, senses_look, const Situation *situation, float range, float horizon,
               float *sight, Seen *seen);

/* People a square metre, just ahead. */
KERNEL_DECLARE(float, senses_density, const Situation *situation);

/* How far to veer right, as the tangent of an angle, to pass a crowd that comes the other way. */
KERNEL_DECLARE(float, senses_counterflow, const Situation *situation);

/* How the crowd as a whole bends the way that an agent would like to walk. Starts zeroed. */
typedef struct Drift {
    float pace; /* the share of its speed that the density ahead allows */
    float veer; /* to the right, around a crowd that comes at it: the tangent of the angle */
    uint32_t veer_frame;
} Drift;

/* `crowding` scales the density that it feels; 0 never slows for it. */
void drift_sense_density(Drift *drift, const Situation *situation, float crowding);

/* Does nothing unless a survey is due or the agent has `turned` since the last. */
void drift_sense_counterflow(Drift *drift, const Situation *situation, bool turned);

static inline Vec2 drift_velocity(const Drift *drift, const Situation *situation)
{
    Vec2 velocity = vec_scale(situation->aim, situation->speed * drift->pace);
    return vec_limit(vec_rotate(velocity, vec(1, -drift->veer)), situation->top_speed);
}
