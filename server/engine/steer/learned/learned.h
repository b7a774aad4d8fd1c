/* Steering by learned policies (Boatright et al., "Generating a multiplicity of policies for agent
 * steering in crowd simulation"). As a foot lifts, one forest names the agent's context, and that
 * context's forest for that foot ranks the steps. */
#pragma once

#include "steer/learned/features.h"
#include "steer/learned/model.h"

/* A decision as a trainer sees it. */
typedef struct Lesson {
    const Situation *situation;
    const Outlook *outlook;
    const Features *features;
    Foot foot;
} Lesson;

enum {
    STEP_OF_POLICY = -1
};

/* Sees every decision. Returns the step to take, or STEP_OF_POLICY. */
typedef int Tutor(void *context, const Lesson *lesson);

typedef struct LearnedParameters {
    float confidence;   /* it stops unless its first choice is this probable */
    float tries;        /* steps checked, in the policy's order, before it stops */
    float acceleration; /* m/s^2, from one step's velocity to the next's */
    float reflex;       /* whether it keeps off what it is about to touch between decisions */
    Model model;
    Tutor *tutor; /* null except in training */
    void *tutor_context;
} LearnedParameters;

extern const SteeringModule learned_module;
