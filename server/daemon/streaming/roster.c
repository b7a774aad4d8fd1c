/* A frame's agents in order of id, and who is in which view. */
#include "daemon/streaming/roster.h"

#include <string.h>

#include "space/cells.h"

enum {
    DIGIT_BITS = 8,
    DIGITS = 1 << DIGIT_BITS,
    TILES_A_SIDE = 256, /* at most */
    TILES_A_VIEW = 4,   /* along the side of a view of mean size */
};

void roster_free(Roster *roster)
{
    for (size_t i = 0; i < roster->outlooks.count; i++)
        ARRAY_FREE(&roster->outlooks.items[i].places);
    ARRAY_FREE(&roster->outlooks);
    ARRAY_FREE(&roster->steered);
    ARRAY_FREE(&roster->chosen);
    ARRAY_FREE(&roster->tile_ends);
    ARRAY_FREE(&roster->tile_outlooks);
    ARRAY_FREE(&roster->keys);
    ARRAY_FREE(&roster->spare_keys);
}

void roster_begin(Roster *roster)
{
    roster->asked = 0;
    roster->all_asked = false;
}

void roster_ask(Roster *roster, Box view)
{
    if (roster->asked == roster->outlooks.count)
        ARRAY_PUSH(&roster->outlooks, (Outlook){0});
    Outlook *outlook = &roster->outlooks.items[roster->asked++];
    outlook->view = view;
    outlook->places.count = 0;
}

void roster_ask_all(Roster *roster)
{
    roster->all_asked = true;
}

/* ---- Tiles ---- */

/* Agents keep within the world's limit, so nothing is lost, and sizes stay finite. */
static Box within_world(Box view)
{
    Box world = box_around(vec(0, 0), 2 * COORDINATE_LIMIT);
    return (Box){box_nearest(world, view.min), box_nearest(world, view.max)};
}

static void size_tiles(Roster *roster)
{
    Box covered = within_world(roster->outlooks.items[0].view);
    float sides = 0;
    for (size_t i = 0; i < roster->asked; i++) {
        Box view = within_world(roster->outlooks.items[i].view);
        covered = box_include(box_include(covered, view.min), view.max);
        sides += (view.max.x - view.min.x + view.max.y - view.min.y) / 2;
    }
    float side = maxf(sides / (float)roster->asked / TILES_A_VIEW, 1);
    Vec2 size = vec_sub(covered.max, covered.min);
    roster->covered = covered;
    roster->columns = (uint32_t)clampf(size.x / side, 1, TILES_A_SIDE);
    roster->rows = (uint32_t)clampf(size.y / side, 1, TILES_A_SIDE);
    roster->tiles_per_metre =
        vec((float)roster->columns / maxf(size.x, 1), (float)roster->rows / maxf(size.y, 1));
}

/* Never falls as a coordinate rises, so a point of a view is in one of that view's tiles. */
static uint32_t tile_at(const Roster *roster, Vec2 point)
{
    Vec2 offset = vec_sub(point, roster->covered.min);
    float column = clampf(offset.x * roster->tiles_per_metre.x, 0, (float)roster->columns - 1);
    float row = clampf(offset.y * roster->tiles_per_metre.y, 0, (float)roster->rows - 1);
    return (uint32_t)row * roster->columns + (uint32_t)column;
}

/* Counts each tile's views in `ends`, and if there is a list, files them there too. */
static void visit_tiles(const Roster *roster, uint32_t *ends, uint32_t *list)
{
    for (uint32_t i = 0; i < roster->asked; i++) {
        Box view = within_world(roster->outlooks.items[i].view);
        uint32_t first = tile_at(roster, view.min), last = tile_at(roster, view.max);
        uint32_t width = last % roster->columns - first % roster->columns;
        for (uint32_t row = first; row <= last; row += roster->columns) {
            for (uint32_t tile = row; tile <= row + width; tile++) {
                if (list)
                    list[ends[tile]] = i;
                ends[tile]++;
            }
        }
    }
}

/* The views over a tile are then those from tile_ends[tile] to tile_ends[tile + 1]. */
static void lay_tiles(Roster *roster)
{
    size_tiles(roster);
    size_t count = (size_t)roster->columns * roster->rows;
    uint32_t *ends = ARRAY_RESERVE(&roster->tile_ends, count + 2);
    memset(ends, 0, (count + 2) * sizeof *ends);
    visit_tiles(roster, ends + 2, NULL);
    for (size_t tile = 2; tile < count + 2; tile++)
        ends[tile] += ends[tile - 1];
    visit_tiles(roster, ends + 1, ARRAY_RESERVE(&roster->tile_outlooks, ends[count + 1]));
}

static bool may_be_seen(const Roster *roster, Vec2 position)
{
    if (!box_contains(roster->covered, position))
        return false;
    const uint32_t *ends = &roster->tile_ends.items[tile_at(roster, position)];
    return ends[0] < ends[1];
}

static void deal_to_outlooks(Roster *roster)
{
    const uint32_t *tile_ends = roster->tile_ends.items, *list = roster->tile_outlooks.items;
    for (uint32_t place = 0; place < roster->steered.count; place++) {
        Vec2 position = vec(roster->steered.items[place].x, roster->steered.items[place].y);
        uint32_t tile = tile_at(roster, position);
        for (uint32_t i = tile_ends[tile], end = tile_ends[tile + 1]; i < end; i++) {
            Outlook *outlook = &roster->outlooks.items[list[i]];
            Box view = outlook->view;
            /* Without branches, since a view's edge is as likely to be on either side. */
            ARRAY_RESERVE(&outlook->places, outlook->places.count + 1)
            [outlook->places.count] = place;
            outlook->places.count += (position.x >= view.min.x) & (position.x <= view.max.x) &
                                     (position.y >= view.min.y) & (position.y <= view.max.y);
        }
    }
}

/* ---- Order ---- */

/* One pass of a radix sort. */
static void sort_by_digit(const uint64_t *keys, uint64_t *sorted, size_t count, int shift)
{
    uint32_t starts[DIGITS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        starts[(keys[i] >> shift) % DIGITS + 1]++;
    for (int digit = 1; digit < DIGITS; digit++)
        starts[digit] += starts[digit - 1];
    for (size_t i = 0; i < count; i++)
        sorted[starts[(keys[i] >> shift) % DIGITS]++] = keys[i];
}

/* A key has an id in its high half, and the agent's place in the frame in its low. */
static const uint64_t *sort_by_id(Roster *roster, const Frame *frame)
{
    uint64_t *keys = ARRAY_RESERVE(&roster->keys, frame->count);
    uint64_t *spare = ARRAY_RESERVE(&roster->spare_keys, frame->count);
    uint64_t bits_used = 0;
    size_t count = 0;
    for (size_t i = 0; i < frame->count; i++) {
        keys[count] = (uint64_t)frame->id[i] << 32 | i;
        bits_used |= keys[count];
        count += roster->all_asked || may_be_seen(roster, frame->position[i]);
    }
    roster->steered.count = count;
    for (int shift = 32; shift < 64 && bits_used >> shift != 0; shift += DIGIT_BITS) {
        sort_by_digit(keys, spare, count, shift);
        uint64_t *sorted = spare;
        spare = keys;
        keys = sorted;
    }
    return keys;
}

static CodecAgent codec_agent(AgentId id, Vec2 position, float radius, Vec2 heading)
{
    return (CodecAgent){id, position.x, position.y, radius, heading.x, heading.y};
}

void roster_take(Roster *roster, Frame frame)
{
    if (roster->asked == 0 && !roster->all_asked)
        return;
    if (roster->asked > 0)
        lay_tiles(roster);
    const uint64_t *keys = sort_by_id(roster, &frame);
    CodecAgent *agents = ARRAY_RESERVE(&roster->steered, roster->steered.count);
    for (size_t rank = 0; rank < roster->steered.count; rank++) {
        uint32_t i = (uint32_t)keys[rank];
        agents[rank] =
            codec_agent(frame.id[i], frame.position[i], frame.radius[i], frame.heading[i]);
    }
    if (roster->asked > 0)
        deal_to_outlooks(roster);
}

const CodecAgents *roster_gather(Roster *roster, const Outlook *outlook)
{
    CodecAgent *agents = ARRAY_RESERVE(&roster->chosen, outlook->places.count);
    for (size_t i = 0; i < outlook->places.count; i++)
        agents[i] = roster->steered.items[outlook->places.items[i]];
    roster->chosen.count = outlook->places.count;
    return &roster->chosen;
}

const CodecAgents *roster_everyone(Roster *roster, const World *world)
{
    const CodecAgents *steered = &roster->steered;
    AgentId total = world_stats(world).agents;
    uint64_t now = world_frame(world).number;
    roster->chosen.count = 0;
    for (AgentId id = 0, next = 0; id < total; id++) {
        if (next < steered->count && steered->items[next].id == id) {
            ARRAY_PUSH(&roster->chosen, steered->items[next++]);
            continue;
        }
        AgentReport agent = world_agent(world, id);
        if (agent.status == AGENT_WALKING || agent.status == AGENT_STOPPED ||
            agent.arrival_frame == now)
            ARRAY_PUSH(&roster->chosen, codec_agent(id, agent.position, agent.params.radius,
                                                    vec_unit_or(agent.velocity, vec(1, 0))));
    }
    return &roster->chosen;
}
