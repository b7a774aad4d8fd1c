/* Turns shapes that may cross themselves and each other into the walls around them, with GEOS. */
#pragma once

#include "space/walls.h"

typedef struct ShapeUnion ShapeUnion;

ShapeUnion *shape_union_create(void);
void shape_union_destroy(ShapeUnion *context);

/* Appends the outline of the union of shapes[ids[...]]. */
bool shape_union_outline(ShapeUnion *context, const Shape *shapes, const Indices *ids, Sides *sides,
                         Error *error);
