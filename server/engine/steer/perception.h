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
KERNEL_DECLARE(void, perception_look, const AgentView *view, float range, float horizon,
               float *sight, Seen *seen);

/* People a square metre, just ahead. */
KERNEL_DECLARE(float, perception_density, const AgentView *view);

/* How far to veer right, as the tangent of an angle, to pass a crowd that comes the other way. */
KERNEL_DECLARE(float, perception_counterflow, const AgentView *view);

/* How the crowd as a whole bends the way that an agent would like to walk. Starts zeroed. */
typedef struct CrowdResponse {
    float pace; /* the share of its speed that the density ahead allows */
    float veer; /* to the right, around a crowd that comes at it: the tangent of the angle */
    uint32_t veer_frame;
} CrowdResponse;

/* `crowding` scales the density that it feels; 0 never slows for it. */
void perceive_density(CrowdResponse *response, const AgentView *view, float crowding);

/* Does nothing unless a survey is due or the agent has `turned` since the last. */
void perceive_counterflow(CrowdResponse *response, const AgentView *view, bool turned);

static inline Vec2 preferred_velocity(const CrowdResponse *response, const AgentView *view)
{
    Vec2 velocity = vec_scale(view->aim, view->speed * response->pace);
    return vec_limit(vec_rotate(velocity, vec(1, -response->veer)), view->top_speed);
}
