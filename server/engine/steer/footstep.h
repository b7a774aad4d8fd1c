/* Where an agent is putting its foot, for a client that animates it. */
#pragma once

#include <stdint.h>

#include "base/maths.h"

typedef enum Foot {
    FOOT_LEFT,
    FOOT_RIGHT,
    FOOT_COUNT,
} Foot;

/* What decided a footstep. The later ones overrule the earlier while the foot is in the air. */
typedef enum FootstepCause {
    FOOTSTEP_BEST,      /* the policy's first choice */
    FOOTSTEP_NEXT_BEST, /* a later choice, since the first failed the check */
    FOOTSTEP_REFLEX,    /* bent or slowed by something about to be touched */
    FOOTSTEP_GAVE_WAY,  /* changed by right of way */
    FOOTSTEP_STOP,      /* the emergency stop */
    FOOTSTEP_SHUFFLE,   /* edging along its route, after standing got it nowhere */
    FOOTSTEP_CAUSE_COUNT,
} FootstepCause;

typedef struct Footstep {
    Vec2 place;          /* where the foot is to land */
    Vec2 facing;         /* unit */
    uint32_t lift_frame; /* 0 before the first footstep */
    uint32_t land_frame; /* the next lifts then, or sooner if the route turns sharply */
    uint8_t foot;        /* Foot */
    uint8_t cause;       /* FootstepCause */
} Footstep;
