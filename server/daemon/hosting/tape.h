/* A stored run's frames in any order, as a world would give them. It keeps one stretch of frames
 * in memory, those in the proxy included. */
#pragma once

#include "storage/archive.h"
#include "world/world.h"

typedef struct Tape Tape;

/* Null on failure. */
Tape *tape_open(Archive *archive, const Run *run, Error *error);
void tape_close(Tape *tape); /* takes null */

/* One more than the highest id. */
AgentId tape_agents(const Tape *tape);

/* It is valid until the next call. After a failure it is empty. */
bool tape_frame(Tape *tape, uint64_t number, Frame *frame, Error *error);
