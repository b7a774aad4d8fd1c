/* Makes a scenario's obstacles. Vertices go into the arena. */
#pragma once

#include "base/memory.h"
#include "space/shape.h"

typedef struct Rings {
    ARRAY(Vec2) vertices;
    ARRAY(uint32_t) ends;
} Rings;

/* A box about its centre, turned by the angle of a unit vector. */
typedef struct TurnedBox {
    Vec2 centre, size, turn;
} TurnedBox;

/* Ends the ring of the vertices pushed since the last, dropping one that repeats the first. */
void rings_close(Rings *rings);

Box rings_bounds(const Rings *rings);

/* Both empty the rings. The second makes solid what they leave out, to a margin around a box. */
Shape outline_rings(Arena *arena, Rings *rings);
Shape outline_surroundings(Arena *arena, Rings *walkable, Box extent);

Shape outline_box(Arena *arena, Box box);

/* The unit vector at an angle, anticlockwise. */
Vec2 outline_turn(double degrees);

/* The part of the box from `from` to `to` along its own x axis, measured from its centre. */
Shape outline_turned_box(Arena *arena, TurnedBox box, float from, float to);

/* The boundaries of a grid's free cells, as simple rings that hold corners only. Cell (x, y) is
 * `is_free[y * width + x]` and starts at (x, y) * cell_size. Stops past `vertex_limit`. */
void rings_trace_cells(Rings *rings, const bool *is_free, int width, int height, float cell_size,
                       size_t vertex_limit);
