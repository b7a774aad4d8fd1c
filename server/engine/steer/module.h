/* What a steering module is given and gives back.
 *
 * Before a module runs, wayfinding and right of way have settled which way the agent would walk if
 * it were alone. The module finds a way through the others. Locomotion and the guard come after. */
#pragma once

#include "base/parameters.h"
#include "steer/crowd.h"
#include "steer/footstep.h"
#include "steer/nearby.h"

/* The world as a step sees it. Only an agent's own slot may be written. */
typedef struct StepContext {
    Crowd *crowd;
    const Grid *grid; /* its indices are slots */
    const Ground *ground;
    uint32_t frame; /* the one being made, from 1 */
    float frame_seconds;
    const struct Groups *groups; /* null if there are none */
} StepContext;

/* How often the phases that need not run in every frame do. */
typedef enum Schedule {
    SCHEDULE_EVERY_FRAME,
    SCHEDULE_STATIC,   /* each at a fixed rate */
    SCHEDULE_ADAPTIVE, /* each as often as the agent's situation calls for */
} Schedule;

/* What right of way demands: to move along a direction at no less than a speed. A negative speed
 * only bounds how fast the agent may come back into the way. */
typedef struct GiveWay {
    uint32_t cause; /* the slot of the agent given way to, its own if it is clearing a passage's
                     * mouth, or SLOT_NONE if nothing is demanded */
    Vec2 direction;
    float speed;
} GiveWay;

/* One agent in one frame. */
typedef struct Situation {
    const StepContext *scene;
    Schedule schedule;
    SteeredAgent *walker;
    uint32_t slot, id;
    Vec2 position, velocity, heading;
    float radius;
    float top_speed;
    Vec2 aim;           /* unit: the way to go */
    float speed;        /* the speed to go at; 0 to stay */
    bool among_stopped; /* false if no one in the crowd has stopped */
    GiveWay give_way;
    Nearby nearby;
} Situation;

typedef struct SteerCommand {
    Vec2 direction; /* unit: the way to face */
    float speed;    /* m/s along it; negative to back away */
    float sidestep; /* m/s to its left */
    Vec2 intent;    /* the velocity that others should reckon with */
} SteerCommand;

struct Sketch;

typedef struct SteeringModule {
    const char *name; /* also the group of its settings */
    const Parameter *parameters;
    size_t parameters_size;
    size_t mind_size; /* its memory for one agent, which starts zeroed and holds no pointers */
    SteerCommand (*steer)(const void *parameters, const Situation *situation, void *mind);

    /* Optional. Prefetches what `steer` is about to read from far-flung memory. */
    void (*foresee)(const Situation *situation, const void *mind);

    /* Optional. Readies the parameters once they are read, with the world's model file if it was
     * given one; `close` is called even if this fails. */
    bool (*open)(void *parameters, const void *model, size_t model_size, Error *error);
    void (*close)(void *parameters);

    /* Optional. Draws its reasons for the agent's next move. The scene is a copy. */
    void (*inspect)(const void *parameters, const Situation *situation, const void *mind,
                    struct Sketch *sketch);

    /* Optional, for a module that walks in footsteps. */
    const Footstep *(*footstep)(const void *mind);
} SteeringModule;

/* The command that moves at `velocity` while facing a unit direction. */
static inline SteerCommand steer_command(Vec2 direction, Vec2 velocity, Vec2 intent)
{
    return (SteerCommand){direction, vec_dot(direction, velocity), vec_cross(direction, velocity),
                          intent};
}

/* A whole number of frames, at least one. */
static inline uint32_t scene_frames(const StepContext *scene, float seconds)
{
    return (uint32_t)maxf(seconds / scene->frame_seconds + 0.5f, 1);
}

/* The next frame in which this agent has its turn at a phase, given the seconds between turns on
 * each schedule. Turns are spread by id, so that every frame has the same load. */
static inline uint32_t situation_next_turn(const Situation *situation, float fixed, float adaptive)
{
    float seconds = situation->schedule == SCHEDULE_ADAPTIVE ? adaptive
                    : situation->schedule == SCHEDULE_STATIC ? fixed
                                                             : 0;
    uint32_t period = scene_frames(situation->scene, seconds);
    uint32_t frame = situation->scene->frame;
    return frame + period - (frame + situation->id) % period;
}
