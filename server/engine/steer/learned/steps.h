/* The steps that a foot can take: the classes that a policy chooses among. Stored models and
 * samples refer to them by index. */
#pragma once

#include "base/maths.h"

#define STEP_SECONDS 0.5f

enum {
    STEP_STRAIGHT = 0,
    STEP_STAND = 15,
    STEP_COUNT = 16,
    SLICE_COUNT = 9, /* the first steps fan out, one down each slice of the view */
};

/* The body's velocity during a step, in desired speeds, along the aim and to its left. Right comes
 * before left, and so wins ties. */
// clang-format off
static const float step_ahead[STEP_COUNT] = {
    1,  .988f, .988f,  .93f, .93f,  .72f, .72f,  .2f, .2f, 1.25f, .75f,  .55f, .55f, .45f, .2f, 0};
static const float step_left[STEP_COUNT] = {
    0, -.15f,  .15f,  -.33f, .33f, -.55f, .55f, -.55f, .55f,  0,     0, -.25f, .25f, 0,    0,   0};
// clang-format on

static inline Vec2 step_pace(int step)
{
    return vec(step_ahead[step], step_left[step]);
}
