#include "nav/landmarks.h"

#include <stdatomic.h>

/* Ranges are in spacings. Every node is within one spacing of a landmark. */
#define NEAREST_RANGE 1.2f
/* An agent at a landmark near its goal must be in range of the next finer level: NEAREST_RANGE to
 * the goal and half a spacing on to the finer landmark, in spacings that are half as long. */
#define LANDMARK_RANGE 3.45f
#define NEAR_RANGE     2.0f

#define FIRST_SPACING 1.5f  /* in typical edges */
#define LEAST_SPACING 1.0f  /* in metres */
#define BUCKET_WIDTH  0.05f /* in first spacings */

enum {
    PAGE = 32,
    OUT_OF_RANGE = UINT16_MAX,
    SAMPLE_EDGES = 1001,
    START_TRIES = 8
};

static NextHop hop_at(const Landmark *landmark, uint32_t node)
{
    uint32_t page = node / PAGE - landmark->first_page;
    return landmark->hops[(page < landmark->page_count ? landmark->pages[page] : 0) + node % PAGE];
}

static float median_edge(const Graph *graph)
{
    uint64_t count = graph->starts[graph_size(graph)];
    DistanceQueue sample = {0};
    for (uint32_t i = 0; count && i < SAMPLE_EDGES; i++)
        queue_push(&sample, graph->edges[count * i / SAMPLE_EDGES].length, i);
    float median = 0;
    while (sample.count > SAMPLE_EDGES / 2)
        median = key_distance(queue_pop(&sample));
    ARRAY_FREE(&sample);
    return median;
}

typedef struct LevelWorker {
    GraphSearch search;
    Indices within;
} LevelWorker;

typedef struct LevelBuild {
    const Graph *graph;
    LandmarkLevel *level;
    float spacing, bucket_width;
    LevelWorker *workers;
    atomic_bool cut_short; /* some landmark of the level did not reach its whole region */
} LevelBuild;

static bool search_around(const LevelBuild *build, LevelWorker *own, uint32_t node, float range)
{
    return search_within(&own->search, build->graph, node, range, build->bucket_width,
                         &own->within);
}

static void pick_landmarks(const LevelBuild *build)
{
    LevelWorker *own = build->workers;
    bool *covered = NEW(bool, graph_size(build->graph));
    for (uint32_t node = 0; node < graph_size(build->graph); node++) {
        if (covered[node])
            continue;
        ARRAY_PUSH(&build->level->landmarks, (Landmark){.node = node});
        search_around(build, own, node, build->spacing);
        for (size_t i = 0; i < own->within.count; i++)
            covered[own->within.items[i]] = true;
    }
    free(covered);
}

static void allocate_pages(Landmark *landmark, const Indices *nodes)
{
    uint32_t low = UINT32_MAX, high = 0, size = PAGE;
    for (size_t i = 0; i < nodes->count; i++) {
        low = nodes->items[i] < low ? nodes->items[i] : low;
        high = nodes->items[i] > high ? nodes->items[i] : high;
    }
    landmark->first_page = low / PAGE;
    landmark->page_count = high / PAGE - low / PAGE + 1;
    landmark->pages = NEW(uint32_t, landmark->page_count);
    for (size_t i = 0; i < nodes->count; i++) {
        uint32_t *page = &landmark->pages[nodes->items[i] / PAGE - landmark->first_page];
        if (!*page) {
            *page = size;
            size += PAGE;
        }
    }
    landmark->hops = memset(NEW(NextHop, size), 0xFF, size * sizeof(NextHop));
}

static uint16_t edge_towards(const Graph *graph, uint32_t node, uint32_t next)
{
    uint16_t before = 0;
    for (const GraphEdge *edge = graph_edges(graph, node); edge < graph_edges_end(graph, node);
         edge++)
        before += edge->to < next;
    return before;
}

static void fill_hops(void *context, size_t begin, size_t end, int worker)
{
    LevelBuild *build = context;
    LevelWorker *own = &build->workers[worker];
    for (size_t index = begin; index < end; index++) {
        Landmark *landmark = &build->level->landmarks.items[index];
        if (!search_around(build, own, landmark->node, LANDMARK_RANGE * build->spacing))
            build->cut_short = true;
        allocate_pages(landmark, &own->within);
        for (size_t i = 0; i < own->within.count; i++) {
            uint32_t node = own->within.items[i];
            NodeState state = own->search.states.items[node];
            landmark->hops[landmark->pages[node / PAGE - landmark->first_page] + node % PAGE] =
                (NextHop){(uint16_t)(state.distance / build->level->unit),
                          edge_towards(build->graph, node, state.parent)};
        }
    }
}

static void note_nearest(NearestLandmarks *nearest, uint32_t landmark, uint16_t distance)
{
    int place = NEAREST_LANDMARKS - 1;
    if (distance >= nearest->distances[place])
        return;
    for (; place && nearest->distances[place - 1] > distance; place--) {
        nearest->landmarks[place] = nearest->landmarks[place - 1];
        nearest->distances[place] = nearest->distances[place - 1];
    }
    nearest->landmarks[place] = landmark;
    nearest->distances[place] = distance;
}

static void find_nearest(const LevelBuild *build)
{
    LandmarkLevel *level = build->level;
    uint32_t size = graph_size(build->graph);
    uint16_t range = (uint16_t)(NEAREST_RANGE * build->spacing / level->unit);
    level->nearest = memset(NEW(NearestLandmarks, size), 0xFF, size * sizeof(NearestLandmarks));
    for (size_t index = 0; index < level->landmarks.count; index++) {
        const Landmark *landmark = &level->landmarks.items[index];
        for (uint32_t page = 0; page < landmark->page_count; page++) {
            for (uint32_t i = 0; landmark->pages[page] && i < PAGE; i++) {
                uint16_t distance = landmark->hops[landmark->pages[page] + i].distance;
                if (distance <= range)
                    note_nearest(&level->nearest[(landmark->first_page + page) * PAGE + i], index,
                                 distance);
            }
        }
    }
}

void landmarks_build(Landmarks *landmarks, const Graph *graph, Jobs *jobs)
{
    LevelBuild build = {.graph = graph, .workers = NEW(LevelWorker, jobs_threads(jobs))};
    build.spacing = maxf(FIRST_SPACING * median_edge(graph), LEAST_SPACING);
    build.bucket_width = BUCKET_WIDTH * build.spacing;
    landmarks->near = NEAR_RANGE * build.spacing;
    for (build.cut_short = true; build.cut_short; build.spacing *= 2) {
        build.cut_short = false;
        LandmarkLevel level = {.unit = LANDMARK_RANGE * build.spacing / (OUT_OF_RANGE - 2)};
        build.level = &level;
        pick_landmarks(&build);
        jobs_run(jobs, level.landmarks.count, 1, fill_hops, &build);
        find_nearest(&build);
        ARRAY_PUSH(&landmarks->levels, level);
    }
    for (int worker = 0; worker < jobs_threads(jobs); worker++) {
        search_free(&build.workers[worker].search);
        ARRAY_FREE(&build.workers[worker].within);
    }
    free(build.workers);
}

void landmarks_free(Landmarks *landmarks)
{
    for (size_t i = 0; i < landmarks->levels.count; i++) {
        LandmarkLevel *level = &landmarks->levels.items[i];
        for (size_t index = 0; index < level->landmarks.count; index++) {
            free(level->landmarks.items[index].pages);
            free(level->landmarks.items[index].hops);
        }
        ARRAY_FREE(&level->landmarks);
        free(level->nearest);
    }
    ARRAY_FREE(&landmarks->levels);
}

/* Of the landmarks nearest to the goal, the one that makes the shortest path from a node. */
typedef struct LandmarkChoice {
    const LandmarkLevel *level;
    const Landmark *landmark; /* null if none is in range */
    float distance;           /* to the goal, through the landmark */
} LandmarkChoice;

static LandmarkChoice choose_landmark(const LandmarkLevel *level, uint32_t node, uint32_t goal)
{
    const NearestLandmarks *nearest = &level->nearest[goal];
    LandmarkChoice best = {level, NULL, INFINITY};
    for (int i = 0; i < NEAREST_LANDMARKS && nearest->distances[i] != OUT_OF_RANGE; i++) {
        const Landmark *landmark = &level->landmarks.items[nearest->landmarks[i]];
        uint16_t to_landmark = hop_at(landmark, node).distance;
        float distance = (to_landmark + nearest->distances[i]) * level->unit;
        if (to_landmark != OUT_OF_RANGE && distance < best.distance)
            best = (LandmarkChoice){level, landmark, distance};
    }
    return best;
}

/* At the finest level that is in range. The coarsest always is. */
static LandmarkChoice choose_finest(const Landmarks *landmarks, const Graph *graph, uint32_t node,
                                    uint32_t goal)
{
    float straight = vec_distance(graph_at(graph, node), graph_at(graph, goal));
    const LandmarkLevel *level = landmarks->levels.items,
                        *coarsest = level + landmarks->levels.count - 1;
    for (; level < coarsest; level++) {
        if (straight > level->unit * OUT_OF_RANGE * (1 + NEAREST_RANGE / LANDMARK_RANGE))
            continue;
        LandmarkChoice choice = choose_landmark(level, node, goal);
        if (choice.landmark)
            return choice;
    }
    return choose_landmark(coarsest, node, goal);
}

/* Of the nodes in sight around the start, the node from which the path is shortest. */
static uint32_t best_start(const LandmarkLevel *level, const Astar *astar, PathEnd from,
                           uint32_t goal)
{
    const Graph *graph = astar->graph;
    DistanceQueue *queue = &astar->visibility->queue;
    float to_anchor = vec_distance(from.at, graph_at(graph, from.anchor));
    float by_anchor = to_anchor + choose_landmark(level, from.anchor, goal).distance;
    Box around = box_around(from.at, 1.5f * graph->map.cells.size);
    for (CellScan scan = cells_within(&graph->map.cells, around); cells_next(&scan);) {
        float distance = vec_distance(from.at, graph_at(graph, scan.item)) +
                         choose_landmark(level, scan.item, goal).distance;
        if (distance < by_anchor)
            queue_push(queue, distance, scan.item);
    }
    uint32_t best = from.anchor;
    for (int i = 0; i < START_TRIES && queue->count && best == from.anchor; i++) {
        uint32_t node = key_index(queue_pop(queue));
        if (space_passable(astar->space, from.at, graph_at(graph, node)))
            best = node;
    }
    queue->count = 0;
    return best;
}

bool landmarks_trace(const Landmarks *landmarks, const Astar *astar, PathEnd from, uint32_t goal,
                     uint32_t limit, Indices *nodes)
{
    const LandmarkLevel *level = choose_finest(landmarks, astar->graph, from.anchor, goal).level;
    uint32_t node = best_start(level, astar, from, goal);
    for (nodes->count = 0; nodes->count < limit;) {
        ARRAY_PUSH(nodes, node);
        LandmarkChoice choice = choose_finest(landmarks, astar->graph, node, goal);
        if (!choice.landmark || choice.landmark->node == node || choice.distance <= landmarks->near)
            return true;
        node = graph_edges(astar->graph, node)[hop_at(choice.landmark, node).edge].to;
    }
    return false;
}

float landmarks_distance(const Landmarks *landmarks, const Graph *graph, uint32_t node,
                         uint32_t goal)
{
    return choose_finest(landmarks, graph, node, goal).distance;
}
