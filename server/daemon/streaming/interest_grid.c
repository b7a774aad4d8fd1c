#include "daemon/streaming/interest_grid.h"

#include <string.h>

#include "space/cells.h"

enum {

    TILES_A_SIDE = 256, /* at most */
    TILES_A_VIEW = 4,   /* along the side of a view of mean size */
};

void interest_free(InterestGrid *grid)
{
    for (size_t i = 0; i < grid->sets.count; i++)
        ARRAY_FREE(&grid->sets.items[i].indices);
    ARRAY_FREE(&grid->sets);
    ARRAY_FREE(&grid->steered);
    ARRAY_FREE(&grid->chosen);
    ARRAY_FREE(&grid->tile_ends);
    ARRAY_FREE(&grid->tile_sets);
    ARRAY_FREE(&grid->keys);
}

void interest_ask(InterestGrid *grid, Box view)
{
    if (grid->asked == grid->sets.count)
        ARRAY_PUSH(&grid->sets, (InterestSet){0});
    InterestSet *set = &grid->sets.items[grid->asked++];
    set->view = view;
    set->indices.count = 0;
}

/* ---- Tiles ---- */

/* Agents keep within the world's limit, so nothing is lost, and sizes stay finite. */
static Box within_world(Box view)
{
    Box world = box_around(vec(0, 0), 2 * COORDINATE_LIMIT);
    return (Box){box_nearest(world, view.min), box_nearest(world, view.max)};
}

static void size_tiles(InterestGrid *grid)
{
    Box covered = within_world(grid->sets.items[0].view);
    float sides = 0;
    for (size_t i = 0; i < grid->asked; i++) {
        Box view = within_world(grid->sets.items[i].view);
        covered = box_include(box_include(covered, view.min), view.max);
        sides += (view.max.x - view.min.x + view.max.y - view.min.y) / 2;
    }
    float side = maxf(sides / (float)grid->asked / TILES_A_VIEW, 1);
    Vec2 size = vec_sub(covered.max, covered.min);
    grid->covered = covered;
    grid->columns = (uint32_t)clampf(size.x / side, 1, TILES_A_SIDE);
    grid->rows = (uint32_t)clampf(size.y / side, 1, TILES_A_SIDE);
    grid->tiles_per_metre =
        vec((float)grid->columns / maxf(size.x, 1), (float)grid->rows / maxf(size.y, 1));
}

/* Never falls as a coordinate rises, so a point of a view is in one of that view's tiles. */
static uint32_t tile_at(const InterestGrid *grid, Vec2 point)
{
    Vec2 offset = vec_sub(point, grid->covered.min);
    float column = clampf(offset.x * grid->tiles_per_metre.x, 0, (float)grid->columns - 1);
    float row = clampf(offset.y * grid->tiles_per_metre.y, 0, (float)grid->rows - 1);
    return (uint32_t)row * grid->columns + (uint32_t)column;
}

/* Counts each tile's views in `ends`, and if there is a list, files them there too. */
static void visit_tiles(const InterestGrid *grid, uint32_t *ends, uint32_t *list)
{
    for (uint32_t i = 0; i < grid->asked; i++) {
        Box view = within_world(grid->sets.items[i].view);
        uint32_t first = tile_at(grid, view.min), last = tile_at(grid, view.max);
        uint32_t width = last % grid->columns - first % grid->columns;
        for (uint32_t row = first; row <= last; row += grid->columns) {
            for (uint32_t tile = row; tile <= row + width; tile++) {
                if (list)
                    list[ends[tile]] = i;
                ends[tile]++;
            }
        }
    }
}

/* The views over a tile are then those from tile_ends[tile] to tile_ends[tile + 1]. */
static void lay_tiles(InterestGrid *grid)
{
    size_tiles(grid);
    size_t count = (size_t)grid->columns * grid->rows;
    uint32_t *ends = ARRAY_RESERVE(&grid->tile_ends, count + 2);
    memset(ends, 0, (count + 2) * sizeof *ends);
    visit_tiles(grid, ends + 2, NULL);
    for (size_t tile = 2; tile < count + 2; tile++)
        ends[tile] += ends[tile - 1];
    visit_tiles(grid, ends + 1, ARRAY_RESERVE(&grid->tile_sets, ends[count + 1]));
}

static bool may_be_seen(const InterestGrid *grid, Vec2 position)
{
    if (!box_contains(grid->covered, position))
        return false;
    const uint32_t *ends = &grid->tile_ends.items[tile_at(grid, position)];
    return ends[0] < ends[1];
}

static void fill_sets(InterestGrid *grid)
{
    const uint32_t *tile_ends = grid->tile_ends.items, *list = grid->tile_sets.items;
    for (uint32_t index = 0; index < grid->steered.count; index++) {
        Vec2 position = vec(grid->steered.items[index].x, grid->steered.items[index].y);
        uint32_t tile = tile_at(grid, position);
        for (uint32_t i = tile_ends[tile], end = tile_ends[tile + 1]; i < end; i++) {
            InterestSet *set = &grid->sets.items[list[i]];
            Box view = set->view;
            /* Without branches, since a view's edge is as likely to be on either side. */
            ARRAY_RESERVE(&set->indices, set->indices.count + 1)
            [set->indices.count] = index;
            set->indices.count += (position.x >= view.min.x) & (position.x <= view.max.x) &
                                  (position.y >= view.min.y) & (position.y <= view.max.y);
        }
    }
}

/* ---- Agents ---- */

void interest_take(InterestGrid *grid, Frame frame, bool wants_all)
{
    if (grid->asked == 0 && !wants_all)
        return;
    if (grid->asked > 0)
        lay_tiles(grid);
    SortKey *keys = ARRAY_RESERVE(&grid->keys, frame.count);
    size_t count = 0;
    for (uint32_t i = 0; i < frame.count; i++) {
        keys[count] = (SortKey){frame.id[i], i};
        count += wants_all || may_be_seen(grid, frame.position[i]);
    }
    radix_sort(keys, count);

    CodecAgent *agents = ARRAY_RESERVE(&grid->steered, count);
    grid->steered.count = count;
    for (size_t rank = 0; rank < count; rank++) {
        uint32_t i = keys[rank].index;
        agents[rank] =
            codec_agent(frame.id[i], frame.position[i], frame.radius[i], frame.heading[i]);
    }
    if (grid->asked > 0)
        fill_sets(grid);
}

const CodecAgents *interest_gather(InterestGrid *grid, const InterestSet *set)
{
    CodecAgent *agents = ARRAY_RESERVE(&grid->chosen, set->indices.count);
    for (size_t i = 0; i < set->indices.count; i++)
        agents[i] = grid->steered.items[set->indices.items[i]];
    grid->chosen.count = set->indices.count;
    return &grid->chosen;
}

const CodecAgents *interest_everyone(InterestGrid *grid, const World *world)
{
    const CodecAgents *steered = &grid->steered;
    AgentId total = world_stats(world).agents;
    uint64_t now = world_frame(world).number;
    grid->chosen.count = 0;
    for (AgentId id = 0, next = 0; id < total; id++) {
        if (next < steered->count && steered->items[next].id == id) {
            ARRAY_PUSH(&grid->chosen, steered->items[next++]);
            continue;
        }
        AgentReport agent = world_agent(world, id);
        if (agent.status == AGENT_WALKING || agent.status == AGENT_STOPPED ||
            agent.arrival_frame == now)
            ARRAY_PUSH(&grid->chosen, codec_agent(id, agent.position, agent.params.radius,
                                                  vec_unit_or(agent.velocity, vec(1, 0))));
    }
    return &grid->chosen;
}
