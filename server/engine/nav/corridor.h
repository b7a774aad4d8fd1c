/* An agent's route and its progress along it: the one path follower, for steering and the proxy.
 *
 * Each moves its agents in its own way, and comes here to plan, to see what lies ahead, and to
 * learn whether a change to the ground concerns the route. */
#pragma once

#include "agent/agent.h"
#include "base/serializer.h"
#include "nav/ground.h"

/* Unplanned when zeroed. On open ground a route is one point, so only an agent that has had a
 * longer route owns a block, of ROUTE_CAPACITY points. */
typedef struct PathCorridor {
    union {
        Vec2 only_point;
        Vec2 *block;
    };
    uint8_t next;                              /* the point that the agent heads for */
    uint8_t count;                             /* 0 until it is planned */
    bool complete : 1, reaches : 1, waits : 1; /* as in a Route */
    bool has_block : 1;
} PathCorridor;

/* All that moves with an agent between the world, steering and the proxy. It owns the corridor. */
typedef struct Handover {
    Vec2 position, velocity, heading;
    AgentParams params;
    MoveTarget target;
    PathCorridor corridor;
} Handover;

static inline Vec2 *corridor_points(const PathCorridor *corridor)
{
    return corridor->has_block ? corridor->block : (Vec2 *)&corridor->only_point;
}

static inline Vec2 corridor_next_point(const PathCorridor *corridor)
{
    return corridor_points(corridor)[corridor->next];
}

/* Whether the route goes on past the next point. */
static inline bool corridor_has_more(const PathCorridor *corridor)
{
    return corridor->next + 1 < corridor->count;
}

/* Whether the next point is the end of the whole path. */
static inline bool corridor_on_last_leg(const PathCorridor *corridor)
{
    return corridor->complete && corridor->next + 1 == corridor->count;
}

/* Makes the agent plan again. */
static inline void corridor_forget(PathCorridor *corridor)
{
    corridor->count = 0;
}

/* Moves past the points that are within `distance` of the agent, but never past the last. */
static inline void corridor_skip_reached(PathCorridor *corridor, Vec2 position, float distance)
{
    while (corridor_has_more(corridor) &&
           vec_distance(position, corridor_next_point(corridor)) < distance)
        corridor->next++;
}

/* Whether an agent can head straight for a point, clear of blockades, and brushing walls by no more
 * than `brush` metres. */
static inline bool corridor_can_head_for(const Ground *ground, Vec2 from, Vec2 to, float radius,
                                         float brush)
{
    return ground_sweep_clear(ground, from, to, radius - brush) &&
           !ground_blockaded(ground, from, to, radius);
}

/* Plans to the nearest point of an area, or to its centre if that point cannot be reached. */
void corridor_plan(PathCorridor *corridor, const Ground *ground, NavScratch *scratch, Vec2 from,
                   Box area, float radius);

/* Whether the latest change to the ground calls for a new plan. */
bool corridor_is_touched(const PathCorridor *corridor, const Ground *ground, Vec2 position,
                         float radius);

/* The first necks under `width` within `range` metres along the route, in the order met, and how
 * far along it each lies. Returns their number. */
int corridor_necks_ahead(const PathCorridor *corridor, const Ground *ground, Vec2 position,
                         float range, float width, NeckCrossing *necks, float *distances,
                         int capacity);

Route corridor_route(const PathCorridor *corridor);

/* Gives a corridor that was copied byte for byte a block of its own. */
void corridor_unshare(PathCorridor *corridor);
void corridor_free(PathCorridor *corridor);

/* Saves a corridor, or restores it over one that owns nothing. */
void corridor_serialize(PathCorridor *corridor, Serializer *serializer);
