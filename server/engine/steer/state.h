/* The inside of a Steering, shared by steering.c, step.c and inspect.c. */
#pragma once

#include "steer/locomotion.h"
#include "steer/passages.h"
#include "steer/steering.h"

enum {
    MODULE_LIMIT = 8,

    /* One agent's step is a long chain of dependent operations. So a batch of agents goes through
     * each phase together, and the processor works on several chains at once. */
    BATCH_SIZE = 16,
};

#define STEERING_PARAMETERS(X)                                                                     \
    X(right_of_way, "switch", 1, CHOICES(parameter_off_on))                                        \
    X(schedule, "Schedule", SCHEDULE_ADAPTIVE, CHOICES(schedule_names))                            \
    X(ripple, "s", 1.6f, 0, 10) /* over which a large order reaches its agents */

typedef struct SteeringParameters {
    STEERING_PARAMETERS(PARAMETER_MEMBER)
} SteeringParameters;

/* A module as one world has set it up. */
typedef struct ModuleInstance {
    const SteeringModule *module;
    void *parameters;
    Tail tail;
} ModuleInstance;

typedef struct WorkerScratch {
    NavScratch *nav;
    PassageRequests requests;
    SteeringCounts counts; /* of the step under way */
    float longest_move;
    AgentView batch[BATCH_SIZE]; /* last, to keep the next worker's counts off these cache lines */
} WorkerScratch;

struct Steering {
    SteeringParameters parameters;
    ModuleInstance modules[MODULE_LIMIT];
    Locomotion locomotion;
    uint32_t ripple_frames;
    bool guard;
    Passages passages;
    SteeringCounts counts;
    float longest_move; /* m, in the last step */
    Jobs *jobs;
    WorkerScratch *workers;
};

/* Steps one agent alone. Its view stays first in the worker's batch, and points to `context`. */
void step_one_agent(const Steering *steering, const StepContext *given, uint32_t slot,
                    WorkerScratch *worker, FrameContext *context);
