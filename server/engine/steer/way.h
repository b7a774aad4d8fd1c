/* An agent's route, and its progress along it; see wayfinding.h. */
#pragma once

#include "base/serializer.h"
#include "nav/nav.h"

/* Unplanned when zeroed. On open ground a route is one point, so only an agent that has had a
 * longer one owns a block for ROUTE_CAPACITY. */
typedef struct Way {
    union {
        Vec2 only_point;
        Vec2 *block;
    };
    Vec2 target;    /* what it heads for: the next point, moved off its corner */
    Vec2 outward;   /* unit, from that corner; zero at the end of the path */
    float rounding; /* m of short legs that follow, round the same corner */
    float offset;   /* m that the target is moved by */
    float lane; /* m from the corner at which it goes round, positive leftwards; 0 on the inside */
    Vec2 corner;
    Vec2 via;              /* of a detour round a jam, */
    uint32_t detour_until; /* a frame; 0 if it is on none */
    uint32_t look_frame;
    uint8_t next, count;                       /* of its points; none until it is planned */
    bool complete : 1, reaches : 1, waits : 1; /* as in a Route */
    bool has_block : 1;
} Way;

static inline const Vec2 *way_points(const Way *way)
{
    return way->has_block ? way->block : &way->only_point;
}

/* Whether the target is the end of the path. */
static inline bool way_on_last_leg(const Way *way)
{
    return way->complete && way->next + 1 == way->count;
}

/* Makes the agent plan again in its next step. */
static inline void way_forget(Way *way)
{
    way->count = 0;
}

Route way_route(const Way *way);
void way_set_route(Way *way, const Route *route);

/* Gives a way that was copied byte for byte a block of its own. */
void way_unshare(Way *way);
void way_free(Way *way);

/* Saves a way, or restores it over one that owns nothing. */
void way_serialize(Way *way, Serializer *serializer);
