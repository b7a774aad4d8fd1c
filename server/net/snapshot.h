/* A frame's agents in order of id, as the codec takes them. All subscriptions share the work. */
#pragma once

#include "base/memory.h"
#include "proto/codec.h"
#include "world/world.h"

typedef ARRAY(CodecAgent) CodecAgents;

/* Empty when zeroed. */
typedef struct Snapshot {
    CodecAgents steered;
    CodecAgents chosen;
    ARRAY(uint64_t) keys, spare_keys;
} Snapshot;

void snapshot_take(Snapshot *snapshot, const World *world);
void snapshot_free(Snapshot *snapshot);

/* Each is valid until the next call. `everyone` adds those in the proxy, by reading them. */
const CodecAgents *snapshot_within(Snapshot *snapshot, Box view);
const CodecAgents *snapshot_everyone(Snapshot *snapshot, const World *world);
