#include "nav/graph_build.h"

#define THINNED_SPREAD 0.07f
#define JOIN_SPREAD    0.3f
#define CONE_MARGIN    0.002f /* a slope; takes in bends that lie exactly along a cone's edge */
#define ANGLE_ERROR    1e-5f  /* of a unit vector, in radians */
/* In metres. Bends can coincide, and a step must still lead somewhere. */
#define SHORTEST_LINK 1e-4f

enum {
    FIND_GRAIN = 64,
    SMALL_PIECE = 512,
    /* A change that adds more nodes than this is a crowd, and its edges are thinned. */
    EXACT_CHANGE_BENDS = 2048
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

/* Appends the tangent edges of some nodes, in no fixed order, and sets each node's reach. */
static void links_find(Graph *graph, const Terrain *terrain, const Indices *bends, float spread,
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

/* Appends edges between components that are in sight of each other, and sets the regions. Given
 * `suspects`, looks only from those nodes and from the small components that hold a suspect. */
static void links_join(Graph *graph, const Terrain *terrain, const bool *suspects, Pairs *pairs)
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

/* Stores each node's edges in the order of their far ends, without repeats. It is a counting sort
 * done twice: the pairs go into lists, and then the lists, read in order, into each other. */
static void links_store(Graph *graph, const Pairs *pairs)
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

static bool has_bend(const BendMap *map, const Bend *bend)
{
    for (CellScan scan = cells_within(&map->cells, box_around(bend->at, 0)); cells_next(&scan);)
        if (vec_distance(map->bends.items[scan.item].at, bend->at) == 0 &&
            vec_distance(map->bends.items[scan.item].in, bend->in) == 0)
            return true;
    return false;
}

static void add_fan(Graph *graph, const BendMap *known, const Terrain *terrain, const Fan *fan)
{
    for (int i = 0; i < fan->count; i++)
        if (!has_bend(known, &fan->bends[i]) && terrain_free(terrain, fan->bends[i].at))
            ARRAY_PUSH(&graph->map.bends, fan->bends[i]);
}

static void add_corner(Graph *graph, const BendMap *known, const Terrain *terrain, const Side *side)
{
    Fan fan = fan_of_corner(&terrain->body, side, rounding_of_corner(terrain, side));
    add_fan(graph, known, terrain, &fan);
}

static void index_bends(BendMap *map)
{
    cells_index(&map->cells, CELL_POINTS, map->bends.items, map->bends.count, sizeof(Bend));
}

static uint32_t z_order(Vec2 point, Box bounds)
{
    float scale = UINT16_MAX / maxf(bounds.max.x - bounds.min.x, bounds.max.y - bounds.min.y);
    uint32_t x = (point.x - bounds.min.x) * scale, y = (point.y - bounds.min.y) * scale, code = 0;
    for (int bit = 0; bit < 16; bit++)
        code |= (x >> bit & 1) << 2 * bit | (y >> bit & 1) << (2 * bit + 1);
    return code;
}

void graph_place(Graph *graph, const Terrain *terrain)
{
    const Walls *walls = terrain->walls;
    Ranks order = {0};
    for (size_t i = 0; i < walls->sides.count; i++) {
        Rank rank = (Rank)z_order(walls->sides.items[i].b, walls->cells.bounds) << 32 | i;
        HEAP_PUSH(&order, &rank, rank_is_less);
    }
    while (order.count)
        add_corner(graph, &(BendMap){0}, terrain,
                   &walls->sides.items[rank_index(ranks_pop(&order))]);
    ARRAY_FREE(&order);
    index_bends(&graph->map);
}

void graph_link(Graph *graph, const Terrain *terrain, bool thinned, View *views, Jobs *jobs)
{
    graph->spread = thinned ? THINNED_SPREAD : 0;
    Indices all = {0};
    for (uint32_t bend = 0; bend < graph_size(graph); bend++)
        ARRAY_PUSH(&all, bend);
    Pairs pairs = {0};
    links_find(graph, terrain, &all, graph->spread, views, jobs, &pairs);
    links_join(graph, terrain, NULL, &pairs);
    links_store(graph, &pairs);
    ARRAY_FREE(&pairs);
    ARRAY_FREE(&all);
}

/* Keeps the bends and links that the changes have left free. */
static void inherit(Graph *graph, const Graph *base, const Terrain *terrain, Pairs *pairs)
{
    Box changed = terrain->blockades->discs.count ? terrain->blockades->cells.bounds : BOX_NOWHERE;
    for (size_t i = 0; i < terrain->added->count; i++)
        changed = box_join(changed, terrain->added->items[i]);
    changed = box_grow(changed, terrain->body.stand + CELL_SLACK);

    for (uint32_t from = 0; from < graph_size(base); from++) {
        Vec2 at = graph_at(base, from);
        if (box_contains(changed, at) && terrain_disturbed(terrain, at, at) &&
            !terrain_free(terrain, at))
            graph->map.bends.items[from].at = vec(INFINITY, INFINITY);
        graph->cut[from] |= base->cut && base->cut[from];
        for (const Link *link = graph_links(base, from);
             link < graph_links_end(base, from) && link->to < from; link++) {
            Vec2 to = graph_at(base, link->to);
            bool lost = bend_covered(&graph->map.bends.items[from]) ||
                        bend_covered(&graph->map.bends.items[link->to]) ||
                        (box_meets(changed, box_of_segment(at, to)) &&
                         terrain_disturbed(terrain, at, to) && !terrain_passable(terrain, at, to));
            if (lost)
                graph->cut[from] = graph->cut[link->to] = true;
            else
                ARRAY_PUSH(pairs, (Pair){from, link->to});
        }
    }
}

/* Corners near a change may be new, newly free, or in need of finer rounding. */
static void mark_corners(const Terrain *terrain, Box box, bool *marked)
{
    box = box_grow(box, 3 * terrain->body.stand + CELL_SLACK);
    for (CellScan scan = cells_within(&terrain->walls->cells, box); cells_next(&scan);)
        marked[scan.item] |= box_contains(box, terrain->walls->sides.items[scan.item].b);
}

static void add_new_bends(Graph *graph, const Graph *base, const Terrain *terrain,
                          const Boxes *opened)
{
    bool *marked = NEW(bool, terrain->walls->sides.count);
    for (size_t i = 0; i < opened->count; i++)
        mark_corners(terrain, opened->items[i], marked);
    for (size_t i = 0; i < terrain->added->count; i++)
        mark_corners(terrain, terrain->added->items[i], marked);
    for (size_t i = 0; i < terrain->blockades->discs.count; i++) {
        Blockade disc = terrain->blockades->discs.items[i];
        mark_corners(terrain, box_around(disc.centre, disc.radius), marked);
        Fan fan = fan_of_blockade(&terrain->body, disc, rounding_of_blockade(terrain, disc));
        add_fan(graph, &base->map, terrain, &fan);
    }
    for (size_t side = 0; side < terrain->walls->sides.count; side++)
        if (marked[side])
            add_corner(graph, &base->map, terrain, &terrain->walls->sides.items[side]);
    free(marked);
}

static bool may_see_into(const Bend *bend, const Boxes *boxes, float margin)
{
    for (size_t i = 0; i < boxes->count; i++) {
        Vec2 centre = vec_lerp(boxes->items[i].min, boxes->items[i].max, 0.5f);
        float radius = vec_distance(centre, boxes->items[i].min) + margin;
        if (vec_distance(bend->at, centre) <= bend->reach + radius &&
            bend_tangent(bend, centre, radius))
            return true;
    }
    return false;
}

void graph_derive(Graph *graph, const Graph *base, const Terrain *terrain, const Boxes *opened,
                  Jobs *jobs)
{
    graph_free(graph);
    graph->spread = base->spread;
    for (uint32_t bend = 0; bend < graph_size(base); bend++)
        ARRAY_PUSH(&graph->map.bends, base->map.bends.items[bend]);
    add_new_bends(graph, base, terrain, opened);
    graph->cut = NEW(bool, graph_size(graph));
    Pairs pairs = {0};
    inherit(graph, base, terrain, &pairs);
    index_bends(&graph->map);

    Indices lookers = {0};
    for (uint32_t bend = 0; bend < graph_size(graph); bend++)
        if (bend >= graph_size(base) ||
            may_see_into(&graph->map.bends.items[bend], opened, terrain->body.stand))
            ARRAY_PUSH(&lookers, bend);
    bool crowd = graph_size(graph) - graph_size(base) > EXACT_CHANGE_BENDS;
    links_find(graph, terrain, &lookers, crowd ? THINNED_SPREAD : graph->spread, NULL, jobs,
               &pairs);

    bool *suspects = NEW(bool, graph_size(graph));
    memcpy(suspects, graph->cut, graph_size(graph));
    for (size_t i = 0; i < lookers.count; i++)
        suspects[lookers.items[i]] = true;
    links_join(graph, terrain, suspects, &pairs);
    links_store(graph, &pairs);
    free(suspects);
    ARRAY_FREE(&lookers);
    ARRAY_FREE(&pairs);
}
