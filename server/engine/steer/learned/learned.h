/* Steering by learned policies (Boatright et al., "Generating a multiplicity of policies for agent
 * steering in crowd simulation"). As a foot lifts, one forest names the agent's context, and that
 * context's forest for that foot ranks the steps. */
#pragma once

#include "steer/learned/model.h"
#include "steer/learned/observation.h"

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

typedef struct LearnedState {
    Footstep footstep; /* first: see SteeringModule.has_footsteps */
    Vec2 pace;         /* the step's velocity, in desired speeds and with x along the aim */
    Vec2 aim;          /* as the foot lifted */
} LearnedState;

typedef struct PolicyScores {
    int context;
    Scores contexts, steps;
} PolicyScores;

typedef struct StepChoice {
    int step;
    FootstepCause cause;
} StepChoice;

void policy_score(const Model *model, const Features *features, Foot foot, PolicyScores *scores);

/* The best of the steps with a bit in `safe`; a stop if the trees are unsure, or if their first few
 * all fail. The paper's method ignores `safe`. */
StepChoice policy_choose(const LearnedParameters *parameters, const Scores *steps, uint32_t safe);

/* False while the agent waits for its turn or has nowhere to go. */
static inline bool learned_is_walking(const AgentView *view)
{
    return view->speed > 0.005f;
}

/* A step's pace as a velocity in the world. */
static inline Vec2 pace_velocity(const AgentView *view, Vec2 pace)
{
    return vec_scale(vec_rotate(pace, view->aim), view->speed);
}

static inline Foot learned_next_foot(const AgentView *view, const LearnedState *state)
{
    return state->footstep.lift_frame ? !state->footstep.foot : view->id % FOOT_COUNT;
}

void learned_inspect(const void *settings, const AgentView *view, const void *before,
                     const void *after, Sketch *sketch);

extern const SteeringModule learned_module;
