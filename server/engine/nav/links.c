#include "nav/links.h"

#define JOIN_SPREAD 0.3f
#define CONE_MARGIN 0.002f /* a slope; takes in bends that lie exactly along a cone's edge */
#define ANGLE_ERROR 1e-5f  /* of a unit vector, in radians */
/* In metres. Bends can coincide, and a step must still lead somewhere. */
#define SHORTEST_LINK 1e-4f

enum {
    FIND_GRAIN = 64,
    SMALL_PIECE = 512
};

typedef struct Finder {
    Sight sight;
    Pairs pairs;
    const struct Finding *finding;
    uint32_t from;
} Finder;

typedef struct Finding {
    Graph *graph;
    const Terrain *terrain;
    const Indices *bends;
    float spread;
    bool mutual; /* both ends of a link will find it, so one may leave it to the other */
    View *views;
    Finder *finders;
} Finding;

static bool offer_link(void *context, uint32_t to)
{
    Finder *finder = context;
    const Finding *finding = finder->finding;
    if (to == finder->from || (finding->mutual && to > finder->from))
        return false;
    const Bend *a = &finding->graph->map.bends.items[finder->from];
    const Bend *b = &finding->graph->map.bends.items[to];
    float slack = 2 * finding->terrain->body.error + ANGLE_ERROR * vec_distance(a->at, b->at);
    if (!bend_tangent(b, a->at, slack) || !bend_tangent(a, b->at, slack) ||
        !terrain_passable(finding->terrain, a->at, b->at))
        return false;
    ARRAY_PUSH(&finder->pairs, (Pair){finder->from, to});
    return true;
}

static void find_links(void *context, size_t begin, size_t end, int worker)
{
    const Finding *finding = context;
    Finder *finder = &finding->finders[worker];
    Graph *graph = finding->graph;
    Box within = finding->views ? graph_surroundings(graph) : graph->map.cells.bounds;
    finder->finding = finding;
    for (size_t i = begin; i < end; i++) {
        finder->from = finding->bends->items[i];
        Bend *bend = &graph->map.bends.items[finder->from];
        Vec2 axis = bend_axis(bend);
        float slope = vec_cross(axis, bend->out) / vec_dot(axis, bend->out) + CONE_MARGIN;
        Look look = {finding->terrain, &graph->map,     bend->at, offer_link,
                     finder,           finding->spread, true};
        View view = {
            {{.axis = axis, .slope = slope}, {.axis = vec_scale(axis, -1), .slope = slope}}};
        float ahead = sight_cone(&finder->sight, &look, within, &view.cones[0]);
        float behind = sight_cone(&finder->sight, &look, within, &view.cones[1]);
        bend->reach = maxf(ahead, behind) * vec_length(vec(1, slope));
        if (finding->views)
            finding->views[finder->from] = view;
    }
}

void links_find(Graph *graph, const Terrain *terrain, const Indices *bends, float spread,
                View *views, Jobs *jobs, Pairs *pairs)
{
    bool mutual = spread == 0 && bends->count == graph_size(graph);
    Finding finding = {
        graph, terrain, bends, spread, mutual, views, NEW(Finder, jobs_threads(jobs))};
    jobs_run(jobs, bends->count, FIND_GRAIN, find_links, &finding);
    for (int worker = 0; worker < jobs_threads(jobs); worker++) {
        Finder *finder = &finding.finders[worker];
        for (size_t i = 0; i < finder->pairs.count; i++)
            ARRAY_PUSH(pairs, finder->pairs.items[i]);
        ARRAY_FREE(&finder->pairs);
        sight_free(&finder->sight);
    }
    free(finding.finders);
}

/* A piece is named by its lowest bend, whatever the order in which it was put together. */
static uint32_t piece_of(uint32_t *pieces, uint32_t bend)
{
    while (pieces[bend] != bend)
        bend = pieces[bend] = pieces[pieces[bend]];
    return bend;
}

static bool merge_pieces(uint32_t *pieces, Pair pair)
{
    uint32_t a = piece_of(pieces, pair.a), b = piece_of(pieces, pair.b);
    pieces[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

typedef struct Joiner {
    Graph *graph;
    const Terrain *terrain;
    Pairs *pairs;
    uint32_t from;
} Joiner;

static bool offer_join(void *context, uint32_t to)
{
    Joiner *joiner = context;
    Pair pair = {joiner->from, to};
    if (pair.a == pair.b || !terrain_passable(joiner->terrain, graph_at(joiner->graph, pair.a),
                                              graph_at(joiner->graph, pair.b)))
        return false;
    if (merge_pieces(joiner->graph->regions, pair))
        ARRAY_PUSH(joiner->pairs, pair);
    return true;
}

/* The bends to look from. The largest piece need not look, since the others will see it. */
static Indices find_strays(const Graph *graph, const bool *suspects)
{
    uint32_t size = graph_size(graph), largest = 0;
    uint32_t *counts = NEW(uint32_t, size);
    bool *suspect_pieces = NEW(bool, size);
    for (uint32_t bend = 0; bend < size; bend++) {
        uint32_t piece = piece_of(graph->regions, bend);
        suspect_pieces[piece] |= suspects && suspects[bend];
        if (++counts[piece] > counts[largest])
            largest = piece;
    }
    Indices strays = {0};
    for (uint32_t bend = 0; bend < size; bend++) {
        uint32_t piece = piece_of(graph->regions, bend);
        if (piece != largest && !bend_covered(&graph->map.bends.items[bend]) &&
            (!suspects || suspects[bend] ||
             (suspect_pieces[piece] && counts[piece] <= SMALL_PIECE)))
            ARRAY_PUSH(&strays, bend);
    }
    free(counts);
    free(suspect_pieces);
    return strays;
}

void links_join(Graph *graph, const Terrain *terrain, const bool *suspects, Pairs *pairs)
{
    graph->regions = NEW(uint32_t, graph_size(graph));
    for (uint32_t bend = 0; bend < graph_size(graph); bend++)
        graph->regions[bend] = bend;
    for (size_t i = 0; i < pairs->count; i++)
        merge_pieces(graph->regions, pairs->items[i]);

    Indices strays = find_strays(graph, suspects);
    Sight sight = {0};
    for (size_t i = 0; i < strays.count; i++) {
        Joiner joiner = {graph, terrain, pairs, strays.items[i]};
        sight_around(&sight, &(Look){terrain, &graph->map, graph_at(graph, joiner.from), offer_join,
                                     &joiner, JOIN_SPREAD, false});
    }
    sight_free(&sight);
    ARRAY_FREE(&strays);
    for (uint32_t bend = 0; bend < graph_size(graph); bend++)
        graph->regions[bend] = piece_of(graph->regions, bend);
}

/* Sorts by counting, twice: the pairs into lists, then the lists, read in order, into each other.
 */
void links_store(Graph *graph, const Pairs *pairs)
{
    uint32_t size = graph_size(graph);
    uint32_t *starts = graph->starts = NEW(uint32_t, size + 1), *ends = NEW(uint32_t, size + 1);
    for (size_t i = 0; i < pairs->count; i++) {
        starts[pairs->items[i].a + 1]++;
        starts[pairs->items[i].b + 1]++;
    }
    for (uint32_t bend = 0; bend < size; bend++)
        starts[bend + 1] += starts[bend];

    uint32_t *unsorted = NEW(uint32_t, starts[size]), *sorted = NEW(uint32_t, starts[size]);
    memcpy(ends, starts, size * sizeof *ends);
    for (size_t i = 0; i < pairs->count; i++) {
        unsorted[ends[pairs->items[i].a]++] = pairs->items[i].b;
        unsorted[ends[pairs->items[i].b]++] = pairs->items[i].a;
    }
    memcpy(ends, starts, size * sizeof *ends);
    for (uint32_t bend = 0; bend < size; bend++)
        for (uint32_t i = starts[bend]; i < starts[bend + 1]; i++)
            sorted[ends[unsorted[i]]++] = bend;

    graph->links = NEW(Link, starts[size]);
    uint32_t count = 0;
    for (uint32_t bend = 0; bend < size; bend++) {
        uint32_t first = starts[bend];
        starts[bend] = count;
        for (uint32_t i = first; i < ends[bend]; i++) {
            float length = vec_distance(graph_at(graph, bend), graph_at(graph, sorted[i]));
            if (i == first || sorted[i] != sorted[i - 1])
                graph->links[count++] = (Link){sorted[i], maxf(length, SHORTEST_LINK)};
        }
    }
    starts[size] = count;
    RESIZE(graph->links, count);
    free(sorted);
    free(unsorted);
    free(ends);
}
