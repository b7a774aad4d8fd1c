/* Which part of a step a thread is in. The step only leaves these marks, at one store each; the
 * benchmark reads them from a timer, and so learns each part's share. */
#pragma once

#include <signal.h>

typedef enum Phase {
    PHASE_NONE, /* outside a step */
    PHASE_ARRANGE,
    PHASE_NEIGHBOURS,
    PHASE_ROUTE,
    PHASE_RIGHT_OF_WAY,
    PHASE_PERCEPTION,
    PHASE_PREDICTION,
    PHASE_STEERING, /* the rest of what a module does */
    PHASE_MOVE,
    PHASE_MEASURE,
    PHASE_GOALS,
    PHASE_PROXY,
    PHASE_COUNT,
} Phase;

extern _Thread_local volatile sig_atomic_t phase_now __attribute__((tls_model("initial-exec")));

static inline void phase_enter(Phase phase)
{
    phase_now = (sig_atomic_t)phase;
}

const char *phase_name(Phase phase);
