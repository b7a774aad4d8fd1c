/* Works out a traveller's next stretch: how far it goes, how long it takes, and what follows. */
#pragma once

#include "proxy/state.h"

typedef struct Stretch {
    Vec2 to;
    uint32_t frames; /* at least 1, or VISIT_FOR_GOOD */
    uint32_t cell;
    Sequel sequel;
    bool bends;
} Stretch;

/* For a traveller with a route, from where and when its last visit ended. */
Stretch stretch_next(Proxy *proxy, ProxyAgent *traveller);

static inline Stretch stretch_standing(Vec2 position, uint32_t frames, Sequel sequel)
{
    return (Stretch){position, frames, ledger_cell_at(position), sequel, true};
}
