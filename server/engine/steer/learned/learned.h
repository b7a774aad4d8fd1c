/* Steering by learned policies (Boatright et al., "Generating a multiplicity of policies for agent
 * steering in crowd simulation"). As a foot lifts, one forest names the agent's context, and that
 * context's forest for that foot ranks the steps. */
#pragma once

#include "steer/learned/features.h"
#include "steer/learned/model.h"

/* A decision as a trainer sees it. */
typedef struct StepQuery {
    const AgentView *view;
    const Observation *observation;
    const Features *features;
    Foot foot;
} StepQuery;

enum {
    STEP_OF_POLICY = -1
};

/* Sees every decision. Returns the step to take, or STEP_OF_POLICY. */
typedef int StepHook(void *context, const StepQuery *query);

#define LEARNED_PARAMETERS(X)                                                                      \
    X(confidence, "probability", 0.12f, 0, 1)         /* a less likely first choice is a stop */   \
    X(tries, "steps", 4, 1, STEP_COUNT)               /* checked, best first, before a stop */     \
    X(acceleration, "m/s^2", 6, 0.5f, 100)            /* from one step's velocity to the next's */ \
    X(reflex, "switch", 1, CHOICES(parameter_off_on)) /* keeping distance between decisions */     \
    X(paper, "switch", 0, CHOICES(parameter_off_on))  /* no check, reflex or shuffle */

typedef struct LearnedParameters {
    LEARNED_PARAMETERS(PARAMETER_MEMBER)
    Model model;
    StepHook *hook; /* null except in training */
    void *hook_context;
} LearnedParameters;

extern const SteeringModule learned_module;
