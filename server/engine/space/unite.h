/* Turns shapes that may cross themselves and each other into the walls around them, with GEOS. */
#pragma once

#include "space/walls.h"

typedef struct Uniter Uniter;

Uniter *uniter_create(void);
void uniter_destroy(Uniter *uniter);

/* Appends the outline of the union of shapes[ids[...]]. */
bool uniter_outline(Uniter *uniter, const Shape *shapes, const Indices *ids, Sides *sides,
                    Error *error);
