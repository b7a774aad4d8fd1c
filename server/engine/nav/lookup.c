#include "nav/lookup.h"

enum {
    DISTANCE_SHIFT = 16,
    EPOCH_SHIFT = 48,
    FIRST_EPOCH = 0x7FFE /* leaves room to add to any key */
};

/* Where the ways from both ends meet. */
typedef struct Meeting {
    uint64_t key;
    uint32_t first, entry; /* a place in `firsts`, and that bend's entry for the hub */
} Meeting;

static uint64_t distance_key(Vec2 a, Vec2 b)
{
    return (uint64_t)(vec_distance(a, b) / HUB_UNIT) << DISTANCE_SHIFT;
}

static void next_epoch(Lookup *lookup, uint32_t size)
{
    if (lookup->epoch && lookup->to_goal.count >= size) {
        lookup->epoch--;
        return;
    }
    ARRAY_RESERVE(&lookup->to_goal, size);
    lookup->to_goal.count = size;
    for (uint32_t hub = 0; hub < size; hub++)
        lookup->to_goal.items[hub] = (uint64_t)(FIRST_EPOCH + 1) << EPOCH_SHIFT;
    lookup->epoch = FIRST_EPOCH;
}

static void prefetch_labels(const Hubs *hubs, const Indices *bends)
{
    for (size_t i = 0; i < bends->count; i++)
        __builtin_prefetch(hubs->entries + hubs->starts[bends->items[i]]);
}

static void spread_goal(Lookup *lookup, const Chart *chart)
{
    const Hubs *hubs = &chart->hubs;
    next_epoch(lookup, graph_size(&chart->base));
    uint64_t *to_goal = lookup->to_goal.items;
    for (size_t last = 0; last < lookup->lasts.count; last++) {
        uint32_t bend = lookup->lasts.items[last];
        uint64_t base = (uint64_t)lookup->epoch << EPOCH_SHIFT |
                        distance_key(graph_at(&chart->base, bend), lookup->goal) | last;
        const HubEntry *end = hubs->entries + hubs->starts[bend + 1];
        for (const HubEntry *entry = hubs->entries + hubs->starts[bend]; entry < end; entry++) {
            uint64_t key = base + ((uint64_t)entry->distance << DISTANCE_SHIFT);
            to_goal[entry->hub] = key < to_goal[entry->hub] ? key : to_goal[entry->hub];
        }
    }
}

static void prepare_goal(Lookup *lookup, const Chart *chart, uint64_t edition, Vec2 goal)
{
    Indices wanted = lookup->wanted;
    if (lookup->edition == edition && vec_distance(lookup->goal, goal) == 0 &&
        lookup->lasts.count == wanted.count &&
        !memcmp(lookup->lasts.items, wanted.items, wanted.count * sizeof(uint32_t)))
        return;
    lookup->wanted = lookup->lasts;
    lookup->lasts = wanted;
    lookup->edition = edition;
    lookup->goal = goal;
    prefetch_labels(&chart->hubs, &lookup->lasts);
    spread_goal(lookup, chart);
}

static bool find_meeting(const Lookup *lookup, const Chart *chart, Vec2 from, Meeting *best)
{
    const Hubs *hubs = &chart->hubs;
    const uint64_t *to_goal = lookup->to_goal.items;
    uint64_t none = (uint64_t)(lookup->epoch + 1) << EPOCH_SHIFT;
    Meeting meeting = {.key = none};
    for (size_t first = 0; first < lookup->firsts.count; first++) {
        uint32_t bend = lookup->firsts.items[first], end = hubs->starts[bend + 1];
        uint64_t base = distance_key(from, graph_at(&chart->base, bend));
        for (uint32_t entry = hubs->starts[bend]; entry < end; entry++) {
            uint64_t key = base + to_goal[hubs->entries[entry].hub] +
                           ((uint64_t)hubs->entries[entry].distance << DISTANCE_SHIFT);
            if (__builtin_expect(key < meeting.key, false))
                meeting = (Meeting){key, first, entry};
        }
    }
    *best = meeting;
    return meeting.key < none;
}

static uint32_t entry_for(const Hubs *hubs, uint32_t bend, uint32_t hub)
{
    uint32_t entry = hubs->starts[bend];
    while (hubs->entries[entry].hub != hub)
        entry++;
    return entry;
}

static void walk_to_hub(const Hubs *hubs, HubStep step, Indices *bends)
{
    for (; step.bend != NO_BEND; step = hubs->steps[step.entry])
        ARRAY_PUSH(bends, step.bend);
}

static void unfold(const Hubs *hubs, HubStep first, uint32_t last, Indices *bends)
{
    bends->count = 0;
    walk_to_hub(hubs, first, bends);
    size_t hub = --bends->count;
    walk_to_hub(hubs, (HubStep){last, entry_for(hubs, last, hubs->entries[first.entry].hub)},
                bends);
    for (size_t low = hub, high = bends->count - 1; low < high; low++, high--) {
        uint32_t bend = bends->items[low];
        bends->items[low] = bends->items[high];
        bends->items[high] = bend;
    }
}

/* Takes a node that proved to be out of sight off a horizon. Returns false if a change, and not an
 * old wall, may be what hides the node. */
static bool strike_off(const Chart *chart, const Terrain *terrain, Indices *horizon, size_t place,
                       Vec2 point)
{
    Vec2 at = graph_at(&chart->base, horizon->items[place]);
    horizon->items[place] = horizon->items[--horizon->count];
    return !terrain_disturbed(terrain, point, at);
}

bool lookup_path(Lookup *lookup, const Chart *chart, const Layer *layer, Vec2 from, Vec2 to,
                 Indices *bends)
{
    const Graph *graph = &chart->base;
    const Terrain *terrain = &layer->terrain;
    if (!horizons_find(&chart->horizons, &terrain->body, from, to, &lookup->firsts) ||
        !horizons_find(&chart->horizons, &terrain->body, to, from, &lookup->wanted))
        return false;
    prefetch_labels(&chart->hubs, &lookup->firsts);
    prepare_goal(lookup, chart, layer->edition, to);

    for (Meeting meeting; find_meeting(lookup, chart, from, &meeting);) {
        uint32_t first = lookup->firsts.items[meeting.first];
        uint32_t last = lookup->lasts.items[(uint16_t)meeting.key];
        if (!terrain_passable(terrain, from, graph_at(graph, first))) {
            if (!strike_off(chart, terrain, &lookup->firsts, meeting.first, from))
                return false;
        } else if (!terrain_passable(terrain, to, graph_at(graph, last))) {
            if (!strike_off(chart, terrain, &lookup->lasts, (uint16_t)meeting.key, to))
                return false;
            spread_goal(lookup, chart);
        } else {
            unfold(&chart->hubs, (HubStep){first, meeting.entry}, last, bends);
            return true;
        }
    }
    return false;
}

void lookup_free(Lookup *lookup)
{
    ARRAY_FREE(&lookup->firsts);
    ARRAY_FREE(&lookup->lasts);
    ARRAY_FREE(&lookup->wanted);
    ARRAY_FREE(&lookup->to_goal);
}
