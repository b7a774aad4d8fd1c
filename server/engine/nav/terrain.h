/* Where a disc of one size may stand and move: the walls, and any blockades over them.
 *
 * Every leg of every path passes terrain_passable, so no table can lead a path through a wall. */
#pragma once

#include "nav/ground.h"
#include "space/walls.h"

typedef ARRAY(Box) Boxes;

/* How finely a path rounds a corner: the most that it turns at one bend. */
typedef enum Rounding {
    ROUNDING_MITRE, /* 90 degrees */
    ROUNDING_PLAIN, /* 45 */
    ROUNDING_FINE,  /* 22.5, where a gap is at stake */
} Rounding;

/* A radius class. Lengths are in metres. */
typedef struct Body {
    float radius;
    float sweep; /* what a path keeps from walls */
    float stand; /* what its bends are laid out to keep: more than `sweep` by `error` */
    float error; /* how far floats can be out on this map */
    float slack; /* how far inside a rounded corner a free point can be */
    Rounding rounding;
} Body;

/* Empty when zeroed. */
typedef struct Blockades {
    ARRAY(Blockade) discs;
    Cells cells;
} Blockades;

typedef struct Terrain {
    Body body;
    const Obstacles *obstacles;
    const Walls *walls;         /* of the obstacles */
    const Blockades *blockades; /* never null */
    const Boxes *added;         /* around obstacles that the precomputed tables do not know */
} Terrain;

/* For a map within `extent` of the origin. */
Body body_make(float radius, float extent, Rounding rounding);
/* How far out a bend stands, as a multiple of the distance that its legs keep. */
float rounding_excess(Rounding rounding);

/* Fills `added`, which is empty, with the discs that are new. Returns whether any have gone. */
bool blockades_replace(Blockades *blockades, const Blockade *discs, size_t count, Blockades *added);
void blockades_free(Blockades *blockades);
bool blockades_sweep_clear(const Blockades *blockades, Vec2 from, Vec2 to, float radius);

bool terrain_free(const Terrain *terrain, Vec2 point);
/* From a free point. */
bool terrain_passable(const Terrain *terrain, Vec2 from, Vec2 to);
/* Whether a leg comes near a blockade or an added obstacle. */
bool terrain_disturbed(const Terrain *terrain, Vec2 from, Vec2 to);

bool box_near_segment(Box box, Vec2 from, Vec2 to, float margin);

static inline float box_distance(Box box, Vec2 point)
{
    return vec_distance(box_nearest(box, point), point);
}
