/* The inputs that a subscriber has sent, echoed with its agents' exact states so that it can
 * correct its prediction. */
#pragma once

#include "run/simulation.h"

typedef struct Echo {
    AgentId agent;
    uint32_t sequence; /* of the last input that a step has used, */
    uint64_t frame;    /* and the frame which that step made; 0 before the first */
    Vec2 position, velocity;
    uint32_t next_sequence;
    bool has_next;
} Echo;

/* By rising agent. Empty when zeroed. */
typedef ARRAY(Echo) Echoes;

void echoes_note(Echoes *echoes, const DriveInput *inputs, size_t count);

/* After each step. Forgets agents that have left, or are no longer `player`'s if there is one. */
void echoes_observe(Echoes *echoes, const Simulation *simulation, PlayerId player);
