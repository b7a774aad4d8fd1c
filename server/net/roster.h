/* A frame's agents in order of id, as the codec takes them. All subscriptions share the work. */
#pragma once

#include "base/memory.h"
#include "proto/codec.h"
#include "world/world.h"

typedef ARRAY(CodecAgent) CodecAgents;

/* Empty when zeroed. */
typedef struct Roster {
    CodecAgents steered;
    CodecAgents chosen;
    ARRAY(uint64_t) keys, spare_keys;
} Roster;

void roster_take(Roster *roster, const World *world);
void roster_free(Roster *roster);

/* Each is valid until the next call. `everyone` adds those in the proxy, by reading them. */
const CodecAgents *roster_within(Roster *roster, Box view);
const CodecAgents *roster_everyone(Roster *roster, const World *world);
