#include "nav/hub_query.h"

enum {
    DISTANCE_SHIFT = 16,
    EPOCH_SHIFT = 48,
    FIRST_EPOCH = 0x7FFE /* leaves room to add to any key */
};

/* The hub at which the paths from both ends meet. */
typedef struct Meeting {
    uint64_t key;
    uint32_t first, entry; /* an index in `firsts`, and that node's entry for the hub */
} Meeting;

static uint64_t distance_key(Vec2 a, Vec2 b)
{
    return (uint64_t)(vec_distance(a, b) / HUB_UNIT) << DISTANCE_SHIFT;
}

static void next_epoch(HubQuery *query, uint32_t size)
{
    if (query->epoch && query->to_goal.count >= size) {
        query->epoch--;
        return;
    }
    ARRAY_RESERVE(&query->to_goal, size);
    query->to_goal.count = size;
    for (uint32_t hub = 0; hub < size; hub++)
        query->to_goal.items[hub] = (uint64_t)(FIRST_EPOCH + 1) << EPOCH_SHIFT;
    query->epoch = FIRST_EPOCH;
}

static void prefetch_labels(const HubLabels *hubs, const Indices *nodes)
{
    for (size_t i = 0; i < nodes->count; i++)
        __builtin_prefetch(hubs->entries + hubs->starts[nodes->items[i]]);
}

static void scatter_goal_labels(HubQuery *query, const NavData *nav)
{
    const HubLabels *hubs = &nav->hubs;
    next_epoch(query, graph_size(&nav->base));
    uint64_t *to_goal = query->to_goal.items;
    for (size_t last = 0; last < query->lasts.count; last++) {
        uint32_t node = query->lasts.items[last];
        uint64_t base = (uint64_t)query->epoch << EPOCH_SHIFT |
                        distance_key(graph_at(&nav->base, node), query->goal) | last;
        const HubEntry *end = hubs->entries + hubs->starts[node + 1];
        for (const HubEntry *entry = hubs->entries + hubs->starts[node]; entry < end; entry++) {
            uint64_t key = base + ((uint64_t)entry->distance << DISTANCE_SHIFT);
            to_goal[entry->hub] = key < to_goal[entry->hub] ? key : to_goal[entry->hub];
        }
    }
}

static void prepare_goal(HubQuery *query, const NavData *nav, uint64_t version, Vec2 goal)
{
    Indices wanted = query->wanted;
    if (query->version == version && vec_distance(query->goal, goal) == 0 &&
        query->lasts.count == wanted.count &&
        !memcmp(query->lasts.items, wanted.items, wanted.count * sizeof(uint32_t)))
        return;
    query->wanted = query->lasts;
    query->lasts = wanted;
    query->version = version;
    query->goal = goal;
    prefetch_labels(&nav->hubs, &query->lasts);
    scatter_goal_labels(query, nav);
}

static bool find_meeting(const HubQuery *query, const NavData *nav, Vec2 from, Meeting *best)
{
    const HubLabels *hubs = &nav->hubs;
    const uint64_t *to_goal = query->to_goal.items;
    uint64_t none = (uint64_t)(query->epoch + 1) << EPOCH_SHIFT;
    Meeting meeting = {.key = none};
    for (size_t first = 0; first < query->firsts.count; first++) {
        uint32_t node = query->firsts.items[first], end = hubs->starts[node + 1];
        uint64_t base = distance_key(from, graph_at(&nav->base, node));
        for (uint32_t entry = hubs->starts[node]; entry < end; entry++) {
            uint64_t key = base + to_goal[hubs->entries[entry].hub] +
                           ((uint64_t)hubs->entries[entry].distance << DISTANCE_SHIFT);
            if (__builtin_expect(key < meeting.key, false))
                meeting = (Meeting){key, first, entry};
        }
    }
    *best = meeting;
    return meeting.key < none;
}

static uint32_t entry_for(const HubLabels *hubs, uint32_t node, uint32_t hub)
{
    uint32_t entry = hubs->starts[node];
    while (hubs->entries[entry].hub != hub)
        entry++;
    return entry;
}

static void walk_to_hub(const HubLabels *hubs, HubStep step, Indices *nodes)
{
    for (; step.node != NO_NODE; step = hubs->steps[step.entry])
        ARRAY_PUSH(nodes, step.node);
}

static void unpack_path(const HubLabels *hubs, HubStep first, uint32_t last, Indices *nodes)
{
    nodes->count = 0;
    walk_to_hub(hubs, first, nodes);
    size_t hub = --nodes->count;
    walk_to_hub(hubs, (HubStep){last, entry_for(hubs, last, hubs->entries[first.entry].hub)},
                nodes);
    for (size_t low = hub, high = nodes->count - 1; low < high; low++, high--) {
        uint32_t node = nodes->items[low];
        nodes->items[low] = nodes->items[high];
        nodes->items[high] = node;
    }
}

/* Takes a node that proved to be out of sight off a horizon. Returns false if a change, and not an
 * old wall, may be what hides the node. */
static bool drop_hidden(const NavData *nav, const FreeSpace *space, Indices *horizon, size_t place,
                        Vec2 point)
{
    Vec2 at = graph_at(&nav->base, horizon->items[place]);
    horizon->items[place] = horizon->items[--horizon->count];
    return !space_near_change(space, point, at);
}

bool hub_query_path(HubQuery *query, const NavData *nav, const NavLayer *layer, Vec2 from, Vec2 to,
                    Indices *nodes)
{
    const Graph *graph = &nav->base;
    const FreeSpace *space = &layer->space;
    if (!horizons_find(&nav->horizons, &space->margins, from, to, &query->firsts) ||
        !horizons_find(&nav->horizons, &space->margins, to, from, &query->wanted))
        return false;
    prefetch_labels(&nav->hubs, &query->firsts);
    prepare_goal(query, nav, layer->version, to);

    for (Meeting meeting; find_meeting(query, nav, from, &meeting);) {
        uint32_t first = query->firsts.items[meeting.first];
        uint32_t last = query->lasts.items[(uint16_t)meeting.key];
        if (!space_passable(space, from, graph_at(graph, first))) {
            if (!drop_hidden(nav, space, &query->firsts, meeting.first, from))
                return false;
        } else if (!space_passable(space, to, graph_at(graph, last))) {
            if (!drop_hidden(nav, space, &query->lasts, (uint16_t)meeting.key, to))
                return false;
            scatter_goal_labels(query, nav);
        } else {
            unpack_path(&nav->hubs, (HubStep){first, meeting.entry}, last, nodes);
            return true;
        }
    }
    return false;
}

void hub_query_free(HubQuery *query)
{
    ARRAY_FREE(&query->firsts);
    ARRAY_FREE(&query->lasts);
    ARRAY_FREE(&query->wanted);
    ARRAY_FREE(&query->to_goal);
}
