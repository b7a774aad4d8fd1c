/* A large group that stands in the open is walked round, not through.
 *
 * Its members would step aside, so a group is no blockade: an agent that is bound for the group,
 * starts in it or has no room to pass it still goes in. */
#pragma once

#include "base/parameters.h"
#include "space/cells.h"
#include "steer/crowd.h"

/* Empty when zeroed. */
typedef struct Groups {
    ARRAY(Box) squares; /* each just holds the disc that holds a group */
    Cells cells;
} Groups;

void groups_free(Groups *groups);

/* Finds the groups anew. The grid must hold the crowd as it stands. */
void groups_find(Groups *groups, const Crowd *crowd, const Grid *grid, const Ground *ground);

/* Makes the cells agree with the squares. */
void groups_index(Groups *groups);

/* The unit direction to walk in for a target: `aim`, unless a group stands in the way. */
Vec2 groups_skirt(const Groups *groups, Vec2 position, float radius, Vec2 target, Vec2 aim);
