/* Interest management: a frame's agents in order of id, and which of them are in each view.
 *
 * One pass over the agents serves all views, through a grid that lists the views over each tile.
 * Its cost is that of the agents plus that of what is seen, whatever the number of views. */
#pragma once

#include "proto/codec.h"
#include "storage/trajectories/radix_sort.h"
#include "world/world.h"

typedef ARRAY(CodecAgent) CodecAgents;

static inline CodecAgent codec_agent(AgentId id, Vec2 position, float radius, Vec2 heading)
{
    return (CodecAgent){id, position.x, position.y, radius, heading.x, heading.y};
}

/* A view, and the rising indices in `InterestGrid.steered` of the agents in it. */
typedef struct InterestSet {
    Box view;
    ARRAY(uint32_t) indices;
} InterestSet;

/* Empty when zeroed. */
typedef struct InterestGrid {
    CodecAgents steered, chosen;
    ARRAY(InterestSet) sets; /* those past `asked` are kept for their memory */
    size_t asked;

    Box covered; /* by the tiles */
    Vec2 tiles_per_metre;
    uint32_t columns, rows;
    ARRAY(uint32_t) tile_ends, tile_sets;
    ARRAY(SortKey) keys;
} InterestGrid;

void interest_free(InterestGrid *grid);

/* For each frame: zero `asked`, ask for each view, and take the agents. `sets` is then in the order
 * asked. Without `wants_all`, agents far from every view are left out of `steered`. */
void interest_ask(InterestGrid *grid, Box view);
void interest_take(InterestGrid *grid, Frame frame, bool wants_all);

/* Each result is valid until the next call. `everyone` adds those in the proxy, by reading them. */
const CodecAgents *interest_gather(InterestGrid *grid, const InterestSet *set);
const CodecAgents *interest_everyone(InterestGrid *grid, const World *world);
