/* All that an agent could touch in the next moment, each thing as a direction and a gap. Right of
 * way, the modules, the tail and the guard work from this one list. */
#pragma once

#include "base/parameters.h"
#include "base/simd.h"
#include "nav/ground.h"

/* m that moves aim to leave, because positions are rounded to floats afterwards. */
#define GUARD_SKIN 0.003f

enum {
    NEARBY_AGENTS = 48,
    NEARBY_WALLS = 16,
    NEARBY_CAPACITY = NEARBY_AGENTS + NEARBY_WALLS
};

typedef struct Nearby {
    int agents;       /* the first entries; the rest are walls */
    int count;        /* all entries */
    float range;      /* m; every agent with a smaller gap is listed */
    float wall_range; /* likewise */
    float least_gap;  /* to an agent; at most `range` */
    float nx[NEARBY_CAPACITY], ny[NEARBY_CAPACITY]; /* unit, towards the entry */
    float gap[NEARBY_CAPACITY];                     /* m between rims; negative in an overlap */
    float vx[NEARBY_CAPACITY], vy[NEARBY_CAPACITY];
    float radii[NEARBY_CAPACITY]; /* of both agents together; not for walls */
    uint32_t slot[NEARBY_CAPACITY];
    uint64_t pressing; /* a bit for each entry that is pressing */
    bool any_firm;
} Nearby;

static inline Vec2 nearby_normal(const Nearby *nearby, int i)
{
    return vec(nearby->nx[i], nearby->ny[i]);
}

static inline Vec2 nearby_velocity(const Nearby *nearby, int i)
{
    return vec(nearby->vx[i], nearby->vy[i]);
}

/* Removes the lowest bit of a set of entries, and returns that entry. */
static inline int nearby_next(uint64_t *entries)
{
    int entry = __builtin_ctzll(*entries);
    *entries &= *entries - 1;
    return entry;
}

/* The agents ahead whose centres are within `width` times their radii of a line of travel. */
KERNEL_DECLARE(uint64_t, nearby_in_lane, const Nearby *nearby, Vec2 direction, float width);

struct AgentView;

/* Starts each view's list with the agents within its `range`. Where there are more than
 * NEARBY_AGENTS, the range shrinks until they fit. */
KERNEL_DECLARE(void, nearby_find_agents, struct AgentView *batch, int count);

/* Appends the walls, and returns a gap that no wall is within. */
float nearby_add_walls(Nearby *nearby, const Ground *ground, Vec2 position, float radius,
                       float range);

/* How far a vector may go towards each entry: share * (gap - skin), but at least nothing, plus
 * `follow` times the speed at which the entry draws away. */
typedef struct Allowance {
    float agent_share, wall_share;
    float skin; /* m */
    float follow;
    float ceiling;     /* if not 0, the most that the sum comes to, as a share of the gap */
    float wall_leeway; /* m of the skin that are not kept to walls */
} Allowance;

/* The vector nearest to `wanted` that keeps within the allowance towards every entry. One exists,
 * since standing still does. */
KERNEL_DECLARE(Vec2, nearby_trim, const Nearby *nearby, const Allowance *allowance, Vec2 wanted);

/* Whether a vector keeps within the allowance as it is. */
KERNEL_DECLARE(bool, nearby_allows, const Nearby *nearby, const Allowance *allowance, Vec2 wanted);
