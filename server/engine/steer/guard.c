/* The last word on every move, whatever module chose it.
 *
 * An agent may use half of the gap to each neighbour (its buffered Voronoi cell) and the whole gap
 * to each wall. Since all keep to that, nothing can come to overlap, and what starts overlapped can
 * only separate. */
#include "steer/stages.h"

/* Rounding may eat into the skin, and never leads to more than 0.4 mm of overlap. */
static const Allowance aimed = {.agent_share = 0.5f, .wall_share = 1, .skin = GUARD_SKIN};
static const Allowance rounded = {.agent_share = 0.5f, .wall_share = 1, .skin = -0.0004f};

Vec2 guard_move(const Nearby *nearby, Vec2 position, Vec2 move, bool *trimmed)
{
    /* What is out of range is not listed, and is kept clear of by a short step. */
    float longest = maxf(minf(nearby->range / 2, nearby->wall_range) - aimed.skin, 0);
    Vec2 safe = vec_limit(move, longest);
    float reach = vec_length(safe);
    bool in_the_clear =
        nearby->count == nearby->agents && nearby->least_gap / 2 > reach + aimed.skin;
    if (!in_the_clear) {
        safe = KERNEL_CHOSEN(nearby_trim)(nearby, &aimed, safe);
        Vec2 made = vec_sub(vec_add(position, safe), position);
        if (!KERNEL_CHOSEN(nearby_allows)(nearby, &rounded, made)) {
            /* The agent slides along something that it touches: lean away by more than the
             * rounding. */
            for (int i = 0; i < nearby->count; i++)
                if (nearby->gap[i] < aimed.skin)
                    safe = vec_along(safe, nearby_normal(nearby, i), -aimed.skin / 3);
            made = vec_sub(vec_add(position, safe), position);
            if (!KERNEL_CHOSEN(nearby_allows)(nearby, &rounded, made))
                safe = vec(0, 0);
        }
    }
    *trimmed = safe.x != move.x || safe.y != move.y;
    return vec_add(position, safe);
}
