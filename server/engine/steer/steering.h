/* Moves a crowd on by one frame. Each agent goes through wayfinding, narrow passages, right of way,
 * its module, the tail, locomotion and the guard. */
#pragma once

#include "base/parameters.h"
#include "steer/crowd.h"
#include "steer/footstep.h"
#include "steer/sketch.h"

typedef struct Steering Steering;

typedef struct SteeringDef {
    const Setting *settings; /* settings of other groups are ignored */
    size_t setting_count;
    const void *model; /* a model file; null for the module's own */
    size_t model_size;
    float frame_seconds;
    bool guard;
    Jobs *jobs;
} SteeringDef;

/* The world as a step is given it. */
typedef struct StepContext {
    Crowd *crowd;
    const Grid *grid; /* its indices are slots */
    const Ground *ground;
    uint32_t frame; /* the frame being made, from 1 */
    float frame_seconds;
    const struct Groups *groups; /* null if there are none */
} StepContext;

typedef struct SteeringCounts {
    uint64_t agent_steps;
    uint64_t guard_trims;
} SteeringCounts;

Steering *steering_create(const SteeringDef *def, Error *error);
void steering_destroy(Steering *steering);

bool steering_owns(const Setting *setting);
bool steering_find_module(const char *name, uint8_t *module, Error *error);

/* The size of an agent's module state, for crowd_init. */
size_t steering_module_state_size(void);

/* The frames over which the agents of a large order set out; 0 for all at once. */
uint32_t steering_ripple_frames(const Steering *steering);

/* For a trainer, which knows the type of the module's parameters. */
void *steering_module_parameters(Steering *steering, uint8_t module);

/* The agent's latest footstep; null if its module has none, or none yet. */
const Footstep *steering_footstep(const Crowd *crowd, uint32_t slot);

/* The grid must hold the crowd as it stands. Fills the crowd's snapshots and events. */
void steering_step(Steering *steering, const StepContext *given);

/* Works out one agent's next move and draws its reasons. The crowd must be a copy, which this
 * spoils; nothing else changes. */
void steering_inspect(const Steering *steering, const StepContext *given, uint32_t slot,
                      Sketch *sketch);

/* The furthest that any agent went in the last step. */
float steering_longest_move(const Steering *steering);

SteeringCounts steering_counts(const Steering *steering);
void steering_set_counts(Steering *steering, SteeringCounts counts);

/* Null past the last module. */
const char *steering_module_name(uint8_t module);

/* Saves or restores what later frames depend on, apart from the crowd. */
void steering_serialize(Steering *steering, Serializer *serializer);
