/* What a steering module is given and gives back.
 *
 * Before a module runs, wayfinding and right of way have settled which way the agent would walk if
 * it were alone. The module reads a constant view, finds a way through the others, and returns an
 * intent. The tail (tail.h), locomotion and the guard make a move of that intent. */
#pragma once

#include "steer/crowd.h"
#include "steer/nearby.h"
#include "steer/sketch.h"

/* How often the phases that need not run in every frame do. */
typedef enum Schedule {
    SCHEDULE_EVERY_FRAME,
    SCHEDULE_STATIC,   /* each at a fixed rate */
    SCHEDULE_ADAPTIVE, /* each as often as the agent's surroundings call for */
} Schedule;

/* What all agents of a step may read. */
typedef struct FrameContext {
    const Ground *ground;
    const Grid *grid;               /* its indices are slots */
    const AgentSnapshot *snapshots; /* by slot */
    const SteeredAgent *agents; /* by slot; a neighbour's `target` may be read, the rest changes */
    const uint32_t *slot_of;    /* by id */
    uint32_t id_count;
    uint32_t frame; /* the frame being made, from 1 */
    float frame_seconds;
    float highest_speed; /* m/s; no agent's desired speed is higher */
    Schedule schedule;
    bool any_stopped;
} FrameContext;

/* What right of way demands: to move along a direction at no less than a speed. A negative speed
 * only bounds how fast the agent may come back into the way. */
typedef struct GiveWay {
    uint32_t cause; /* the slot of the agent given way to; the agent's own if it is making room
                     * unasked; SLOT_NONE if nothing is demanded */
    Vec2 direction;
    float speed;
} GiveWay;

/* One agent in one frame. The stages before the module fill it in. */
typedef struct AgentView {
    const FrameContext *context;
    const SteeredAgent *agent;
    const PublicState *public_state; /* as settled in this frame */
    const AgentSnapshot *snapshot;   /* as the neighbours see the agent */
    uint32_t slot, id;
    Vec2 position, velocity, heading;
    float radius, top_speed;
    Vec2 aim;               /* unit: the way to go */
    float speed;            /* m/s to go at; 0 to stay */
    Vec2 waypoint, outward; /* PathState's `target` and `outward` */
    float corner_offset;    /* PathState's `offset` */
    bool on_last_leg;       /* the waypoint is the end of the path */
    GiveWay give_way;
    Nearby nearby;
} AgentView;

/* What a module wants the agent to do in this frame. */
typedef struct Intent {
    Vec2 velocity;       /* for now */
    Vec2 course;         /* the velocity that the agent means to get back to */
    float course_share;  /* how far the declared velocity leans from the real one to `course` */
    float facing_bias;   /* m/s along the aim, added to the velocity to get the way to face */
    bool keeps_distance; /* whether the tail slows and slides the agent near others and walls */
    bool planned; /* the agent follows a plan that allows for the others, and does not give way */
} Intent;

/* How the tail treats a module's agents. */
typedef struct TailParameters {
    float acceleration;  /* m/s^2, when nothing is urgent */
    float agent_seconds; /* in which a gap to an agent may close */
    float wall_seconds;  /* likewise for a wall; 0 for the same rate as for an agent */
    float cushion;       /* m left to an agent */
    float follow;        /* the share of a neighbour's receding speed that is counted on */
    bool hugs_walls;     /* no cushion but the guard's, as a route may lead through a tight gap */
    bool within_guard;   /* following never takes more of a gap than the guard allows */
    bool turns_at_once;  /* with nothing nearby, turning back is not eased */
    bool swerves; /* if the eased velocity would soon touch, easing is skipped, and not trimmed */
    bool pushes_along_course; /* an agent that presses asks only those on its course to move */
} TailParameters;

typedef struct SteeringModule {
    const char *name; /* also the group of its settings */
    const Parameter *parameters;
    size_t parameters_size;
    size_t state_size;  /* for one agent; the state starts zeroed and holds no pointers */
    bool has_footsteps; /* the state starts with a Footstep, whose cause the tail updates */

    /* Writes only the agent's module state and its random stream. */
    Intent (*steer)(const void *parameters, const AgentView *view, void *state, Random *random);
    TailParameters (*tail)(const void *parameters);

    /* Optional. Prefetches what `steer` is about to read from scattered memory. */
    void (*prefetch)(const AgentView *view, const void *state);

    /* Optional. Readies the parameters once they are read, with the world's model file if it was
     * given one; `close` is called even if this fails. */
    bool (*open)(void *parameters, const void *model, size_t model_size, Error *error);
    void (*close)(void *parameters);

    /* Optional. Draws the reasons for the next move, given the state before and after `steer`. */
    void (*inspect)(const void *parameters, const AgentView *view, const void *before,
                    const void *after, Sketch *sketch);
} SteeringModule;

/* Null if no steered agent has the id. */
static inline const AgentSnapshot *context_find(const FrameContext *context, uint32_t id)
{
    uint32_t slot = id < context->id_count ? context->slot_of[id] : SLOT_NONE;
    return slot == SLOT_NONE ? NULL : &context->snapshots[slot];
}

/* A whole number of frames, at least one. */
static inline uint32_t context_frames(const FrameContext *context, float seconds)
{
    return (uint32_t)maxf(seconds / context->frame_seconds + 0.5f, 1);
}

/* The next frame in which a phase is due for this agent, given the phase's period in seconds on
 * each schedule. Agents are spread over the period by id, so that every frame has the same load. */
static inline uint32_t view_next_due(const AgentView *view, float fixed, float adaptive)
{
    Schedule schedule = view->context->schedule;
    float seconds = schedule == SCHEDULE_ADAPTIVE ? adaptive
                    : schedule == SCHEDULE_STATIC ? fixed
                                                  : 0;
    uint32_t period = context_frames(view->context, seconds), frame = view->context->frame;
    return frame + period - (frame + view->id) % period;
}

/* The agent at an entry of the nearby list. */
static inline const AgentSnapshot *view_neighbour(const AgentView *view, int entry)
{
    return &view->context->snapshots[view->nearby.slot[entry]];
}

/* A vector in the frame whose x is a unit direction. vec_rotate turns it back. */
static inline Vec2 vec_seen_along(Vec2 direction, Vec2 v)
{
    return vec(vec_dot(direction, v), vec_cross(direction, v));
}
