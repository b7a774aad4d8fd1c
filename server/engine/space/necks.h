/* Finds the narrow places between walls, and keeps their indices steady as walls change. */
#pragma once

#include "space/walls.h"

/* Empty when zeroed. */
typedef struct Necks {
    ARRAY(Neck) all;
    Cells cells;
} Necks;

/* Brings the necks up to date with walls that changed only within a box. */
void necks_update(Necks *necks, const Walls *walls, Box changed);
void necks_free(Necks *necks);

int necks_crossed(const Necks *necks, Vec2 from, Vec2 to, float width, NeckCrossing *crossings,
                  int capacity);
