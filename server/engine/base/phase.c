#include "base/phase.h"

_Thread_local volatile sig_atomic_t phase_now;

const char *phase_name(Phase phase)
{
    static const char *const names[PHASE_COUNT] = {
        [PHASE_NONE] = "none",
        [PHASE_ARRANGE] = "grid and order",
        [PHASE_NEIGHBOURS] = "neighbours",
        [PHASE_ROUTE] = "routes",
        [PHASE_RIGHT_OF_WAY] = "right of way",
        [PHASE_PERCEPTION] = "perception",
        [PHASE_PREDICTION] = "prediction",
        [PHASE_STEERING] = "other steering",
        [PHASE_MOVE] = "locomotion and guard",
        [PHASE_MEASURE] = "metrics",
        [PHASE_GOALS] = "goals",
        [PHASE_PROXY] = "proxy",
    };
    return names[phase];
}
