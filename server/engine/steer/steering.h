/* Moves a crowd on by one frame. For each agent:
 *
 *     wayfinding -> narrow passages -> right of way -> its module -> locomotion -> the guard
 */
#pragma once

#include "steer/module.h"

typedef struct Steering Steering;

typedef struct SteeringDef {
    const Setting *settings; /* those of other groups are passed over */
    size_t setting_count;
    const void *model; /* for a module that takes one; null for its own */
    size_t model_size;
    float frame_seconds;
    bool guard;
    Jobs *jobs;
} SteeringDef;

typedef struct SteeringCounts {
    uint64_t agent_steps;
    uint64_t guard_trims;
} SteeringCounts;

Steering *steering_create(const SteeringDef *def, Error *error);
void steering_destroy(Steering *steering);

bool steering_owns(const Setting *setting);
bool steering_find_module(const char *name, uint8_t *module, Error *error);

/* What crowd_init needs for any module's agents. */
size_t steering_mind_size(void);

/* The frames over which the agents of a large order set out; 0 for all at once. */
uint32_t steering_ripple_frames(const Steering *steering);

/* For a trainer, which knows their type. */
void *steering_module_parameters(Steering *steering, uint8_t module);

/* The latest; null if the agent's module has none, or none yet. */
const Footstep *steering_footstep(const Crowd *crowd, uint32_t slot);

/* The grid must hold the crowd as it stands. Fills the crowd's bodies and notices. */
void steering_step(Steering *steering, const StepContext *scene);

/* Works out one agent's next move and draws its reasons. The scene's crowd must be a copy, which
 * this spoils; nothing else changes. */
void steering_rehearse(const Steering *steering, const StepContext *scene, uint32_t slot,
                       struct Sketch *sketch);

/* The furthest that any agent went in the last step. */
float steering_longest_move(const Steering *steering);

SteeringCounts steering_counts(const Steering *steering);
void steering_set_counts(Steering *steering, SteeringCounts counts);

/* Null past the last. */
const char *steering_module_name(uint8_t module);

/* Saves or restores what later frames depend on, apart from the crowd. */
void steering_serialize(Steering *steering, Serializer *serializer);
