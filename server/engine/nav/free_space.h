/* The free space of a disc of one size: where it may stand and move among walls and blockades.
 *
 * Every leg of every path passes space_passable, so no table can lead a path through a wall. */
#pragma once

#include "nav/ground.h"
#include "space/walls.h"

typedef ARRAY(Box) Boxes;

/* How finely a path rounds a corner: the most that it turns at one node. */
typedef enum Rounding {
    ROUNDING_MITRE, /* 90 degrees */
    ROUNDING_PLAIN, /* 45 */
    ROUNDING_FINE,  /* 22.5, where a gap is at stake */
} Rounding;

/* The distances that the paths of a radius class keep, in metres. */
typedef struct Margins {
    float radius;
    float leg;   /* from a path's legs to any wall */
    float node;  /* from a node's polygon to its corner: `leg` plus `error` */
    float error; /* how far floats can be out on this map */
    float slack; /* how far inside a rounded corner a free point can be */
    Rounding rounding;
} Margins;

/* Empty when zeroed. */
typedef struct Blockades {
    ARRAY(Blockade) discs;
    Cells cells;
} Blockades;

typedef struct FreeSpace {
    Margins margins;
    const Obstacles *obstacles;
    const Walls *walls;         /* of the obstacles */
    const Blockades *blockades; /* never null */
    const Boxes *added;         /* around obstacles that the precomputed tables do not know */
} FreeSpace;

/* For a map within `extent` of the origin. */
Margins margins_make(float radius, float extent, Rounding rounding);
/* A node's distance from its corner, as a multiple of Margins.node. */
float rounding_excess(Rounding rounding);

/* Fills `added`, which is empty, with the discs that are new. Returns whether any have gone. */
bool blockades_replace(Blockades *blockades, const Blockade *discs, size_t count, Blockades *added);
void blockades_free(Blockades *blockades);
bool blockades_sweep_clear(const Blockades *blockades, Vec2 from, Vec2 to, float radius);

bool space_is_free(const FreeSpace *space, Vec2 point);
/* Whether a leg from a free point is clear. */
bool space_passable(const FreeSpace *space, Vec2 from, Vec2 to);
/* Whether a leg comes near a blockade or an added obstacle. */
bool space_near_change(const FreeSpace *space, Vec2 from, Vec2 to);

bool box_near_segment(Box box, Vec2 from, Vec2 to, float margin);

static inline float box_distance(Box box, Vec2 point)
{
    return vec_distance(box_nearest(box, point), point);
}
