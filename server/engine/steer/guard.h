/* The last word on every move, whatever module chose it.
 *
 * An agent may use half of the gap to each neighbour (its buffered Voronoi cell) and the whole gap
 * to each wall. Since all keep to that, nothing can come to overlap, and what starts overlapped
 * can only separate. */
#pragma once

#include "steer/nearby.h"

/* m that moves aim to leave, because positions are rounded to floats afterwards. */
#define GUARD_SKIN 0.003f

/* The position after the allowed move nearest to the wanted one. Sets `trimmed` if they differ. */
Vec2 guard_move(const Nearby *nearby, Vec2 position, Vec2 move, bool *trimmed);
