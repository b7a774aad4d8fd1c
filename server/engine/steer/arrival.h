/* Decides when an errand is over. */
#pragma once

#include "steer/module.h"

/* NOTICE_ARRIVED, NOTICE_STRANDED or 0, for an agent with an errand that has moved to `position`.
 */
uint8_t arrival_check(const Situation *situation, Vec2 position);

static inline float errand_distance(const MoveTarget *target, Vec2 position)
{
    return vec_distance(box_nearest(target->area, position), position);
}

static inline bool errands_share_area(const MoveTarget *a, const MoveTarget *b)
{
    return a->area.min.x == b->area.min.x && a->area.min.y == b->area.min.y &&
           a->area.max.x == b->area.max.x && a->area.max.y == b->area.max.y;
}
