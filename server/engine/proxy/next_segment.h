/* Works out an agent's next segment: how far it goes, how long it takes, and what follows. */
#pragma once

#include "proxy/state.h"

typedef struct NextSegment {
    Vec2 to;
    uint32_t frames; /* at least 1, or FOREVER */
    uint32_t cell;
    NextEvent event;
    bool ends_at_turn;
} NextSegment;

/* For an agent with a route, from where and when its last segment ended. */
NextSegment next_segment(Proxy *proxy, ProxyAgent *agent);

static inline NextSegment standing_segment(Vec2 position, uint32_t frames, NextEvent event)
{
    return (NextSegment){position, frames, segment_cell_at(position), event, true};
}
