/* The inputs that a subscriber has sent, echoed with its agents' exact states so that it can
 * correct its prediction. */
#pragma once

#include "run/simulation.h"

typedef struct Echo {
    Throng__V1__Echo applied; /* its frame is 0 until a step has used an input */
    uint32_t next_sequence;
    bool has_next;
} Echo;

/* By rising agent. Empty when zeroed. */
typedef ARRAY(Echo) Echoes;

typedef ARRAY(Throng__V1__Echo *) EchoList;

void echoes_note(Echoes *echoes, const DriveInput *inputs, size_t count);

/* After each step. Forgets agents that have left, or are no longer `player`'s if there is one. */
void echoes_observe(Echoes *echoes, const Simulation *simulation, PlayerId player);

/* Points into the echoes. */
void echoes_list(Echoes *echoes, EchoList *list);
