/* The footsteps that go with a subscription's frame. */
#pragma once

#include "proto/codec.h"
#include "run/messages.h"
#include "world/world.h"

/* Lists the latest footstep of each of the agents, unless it lifted before frame `first`. */
void footsteps_report(PbFrame *frame, const World *world, const CodecAgent *agents, size_t count,
                      uint64_t first, Arena *arena);
