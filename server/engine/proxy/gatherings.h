/* Those who stop at the same place stand side by side, on a sunflower spiral around it. */
#pragma once

#include "proxy/delays.h"

typedef struct Gathering {
    Vec2 place;
    Vec2 centre; /* where the first stands: as soon as it was within reach, like a steered agent */
    uint32_t spots;      /* handed out */
    uint32_t open_until; /* the frame by which all who have one will stand on it */
} Gathering;

enum {
    GATHERINGS_KEPT = 1024
};

/* The latest, by a hash of the place. One that was crowded out is found again from those who stand
 * there. Empty when zeroed. */
typedef struct Gatherings {
    Gathering recent[GATHERINGS_KEPT];
} Gatherings;

/* For a traveller on its last leg. If its next stretch could take it into the gathering, it gets a
 * spot, and its route ends there. */
void gatherings_claim(Proxy *proxy, ProxyAgent *traveller, float horizon);

/* Whether a traveller that blockades hold up at `end` has come to those who stand on its goal. */
bool gatherings_joined(const Proxy *proxy, const ProxyAgent *traveller, Vec2 end);
