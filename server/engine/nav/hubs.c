#include "nav/hubs.h"

#define LONGEST_WAY 1e5f /* in metres; four of them still fit a distance */
/* A way through an earlier hub serves if it is longer by no more than this share. */
#define TIE 1e-6f

enum {
    SAMPLE_TREES = 192,
    /* With longer labels than this, a search is as quick. */
    LABEL_LIMIT = 200,
    /* Entries read and links followed while building: one or two seconds' worth. */
    WORK_LIMIT = 300 * 1000 * 1000,
    LINK_WORK = 3,
    /* Foretells the work from the square of the sampled labels' length, which errs short. */
    WORK_PER_PAIR = 4
};

/* A tree of shortest paths, laid out so that each subtree is one run of places. */
typedef struct Tree {
    uint32_t *bends, *parents; /* by place */
    uint32_t *spans;           /* by place: the length of the run */
    uint32_t *counts;          /* by place: the paths through it that no hub covers yet */
    uint32_t *places;          /* by bend; NO_BEND outside the tree */
} Tree;

typedef struct Sample {
    const Graph *graph;
    Tree trees[SAMPLE_TREES];
} Sample;

static Tree tree_of(const Flood *flood, const Indices *order, uint32_t size)
{
    uint32_t *block = NEW(uint32_t, 5 * (size_t)size), *spans = NEW(uint32_t, size);
    Tree tree = {block, block + size, block + 2 * size, block + 3 * size, block + 4 * size};
    memset(tree.places, 0xFF, size * sizeof(uint32_t));
    for (size_t i = order->count; i--;) {
        uint32_t bend = order->items[i], parent = flood->visits.items[bend].parent;
        spans[bend]++;
        if (parent != NO_BEND)
            spans[parent] += spans[bend];
    }
    for (size_t i = 0; i < order->count; i++) {
        uint32_t bend = order->items[i], parent = flood->visits.items[bend].parent;
        uint32_t above = parent == NO_BEND ? NO_BEND : tree.places[parent], place = 0;
        if (above != NO_BEND) {
            place = above + tree.counts[above];
            tree.counts[above] += spans[bend];
        }
        tree.places[bend] = place;
        tree.bends[place] = bend;
        tree.parents[place] = above;
        tree.spans[place] = spans[bend];
        tree.counts[place] = 1;
    }
    free(spans);
    return tree;
}

static void grow_trees(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    Sample *sample = context;
    uint32_t size = graph_size(sample->graph);
    Flood flood = {0};
    Indices order = {0};
    for (size_t i = begin; i < end; i++) {
        flood_begin(&flood, sample->graph);
        flood_offer(&flood, (uint64_t)size * i / SAMPLE_TREES, NO_BEND, 0, 0);
        flood_fill(&flood, sample->graph, &order);
        sample->trees[i] = tree_of(&flood, &order, size);
    }
    ARRAY_FREE(&order);
    flood_free(&flood);
}

/* A root is on all its tree's paths without being any better a hub, so it is not counted. Returns
 * whether the hub covered a path, and so belongs in the root's label. */
static bool cover_paths(Tree *tree, uint32_t hub, int64_t *scores)
{
    uint32_t place = tree->places[hub];
    if (place == NO_BEND || !tree->counts[place])
        return false;
    for (uint32_t above = tree->parents[place]; above && above != NO_BEND;
         above = tree->parents[above]) {
        tree->counts[above] -= tree->counts[place];
        scores[tree->bends[above]] -= tree->counts[place];
    }
    for (uint32_t below = place; below < place + tree->spans[place];) {
        uint32_t count = tree->counts[below];
        scores[tree->bends[below]] -= below ? count : 0;
        tree->counts[below] = 0;
        below += count ? 1 : tree->spans[below];
    }
    return true;
}

/* Greedily, the bend on most of the sampled paths that are not yet covered. */
static uint32_t *order_by_importance(const Graph *graph, Jobs *jobs, double *label_length)
{
    uint32_t size = graph_size(graph);
    Sample *sample = NEW(Sample, 1);
    sample->graph = graph;
    jobs_run(jobs, SAMPLE_TREES, SAMPLE_TREES / 8, grow_trees, sample);

    int64_t *scores = NEW(int64_t, size);
    for (Tree *tree = sample->trees; tree < sample->trees + SAMPLE_TREES; tree++)
        for (uint32_t place = 1; place < tree->spans[0]; place++)
            scores[tree->bends[place]] += tree->counts[place];
    Ranks waiting = {0};
    for (uint32_t bend = 0; bend < size; bend++)
        ranks_push(&waiting, 1.0f / (1 + scores[bend]), bend);

    uint32_t *order = NEW(uint32_t, size);
    for (uint32_t count = 0; count < size;) {
        Rank best = ranks_pop(&waiting);
        uint32_t bend = rank_index(best);
        if (rank_distance(best) < 1.0f / (1 + scores[bend])) {
            ranks_push(&waiting, 1.0f / (1 + scores[bend]), bend);
            continue;
        }
        order[count++] = bend;
        for (Tree *tree = sample->trees; tree < sample->trees + SAMPLE_TREES; tree++)
            *label_length += cover_paths(tree, bend, scores) / (double)SAMPLE_TREES;
    }
    for (int i = 0; i < SAMPLE_TREES; i++)
        free(sample->trees[i].bends);
    ARRAY_FREE(&waiting);
    free(scores);
    free(sample);
    return order;
}

typedef struct Draft {
    uint32_t hub;
    float distance;
} Draft;

typedef struct Label {
    ARRAY(Draft) drafts;
    ARRAY(HubStep) steps; /* with entries that count from the start of their label */
} Label;

typedef struct Labeller {
    const Graph *graph;
    Label *labels;
    float *from_root; /* by hub */
    Flood flood;
    int64_t work;
} Labeller;

static bool covered(Labeller *labeller, const Label *label, float distance)
{
    size_t unread = label->drafts.count;
    distance *= 1 + TIE;
    while (unread && labeller->from_root[label->drafts.items[unread - 1].hub] +
                             label->drafts.items[unread - 1].distance >
                         distance)
        unread--;
    labeller->work += label->drafts.count - unread;
    return unread;
}

/* Enters a hub in the label of each bend whose way to it passes no earlier hub. */
static bool spread_hub(Labeller *labeller, uint32_t hub, uint32_t root)
{
    const Graph *graph = labeller->graph;
    Flood *flood = &labeller->flood;
    const Label *own = &labeller->labels[root];
    for (size_t i = 0; i < own->drafts.count; i++)
        labeller->from_root[own->drafts.items[i].hub] = own->drafts.items[i].distance;

    flood_begin(flood, graph);
    flood_offer(flood, root, NO_BEND, 0, 0);
    for (uint32_t bend; (bend = flood_next(flood)) != NO_BEND;) {
        Visit visit = flood->visits.items[bend];
        Label *label = &labeller->labels[bend];
        if (visit.distance > LONGEST_WAY)
            return false;
        if (covered(labeller, label, visit.distance))
            continue;
        uint32_t entry = bend == root ? 0 : labeller->labels[visit.parent].drafts.count - 1;
        ARRAY_PUSH(&label->drafts, (Draft){hub, visit.distance});
        ARRAY_PUSH(&label->steps, (HubStep){visit.parent, entry});
        flood_expand(flood, graph, bend);
        labeller->work += LINK_WORK * (graph_links_end(graph, bend) - graph_links(graph, bend));
    }
    for (size_t i = 0; i < own->drafts.count; i++)
        labeller->from_root[own->drafts.items[i].hub] = INFINITY;
    return labeller->work <= WORK_LIMIT;
}

static void pack_labels(Hubs *hubs, const Label *labels, uint32_t size)
{
    hubs->starts = NEW(uint32_t, size + 1);
    for (uint32_t bend = 0; bend < size; bend++)
        hubs->starts[bend + 1] = hubs->starts[bend] + labels[bend].drafts.count;
    hubs->entries = NEW(HubEntry, hubs->starts[size]);
    hubs->steps = NEW(HubStep, hubs->starts[size]);
    for (uint32_t bend = 0, entry = 0; bend < size; bend++) {
        for (size_t i = 0; i < labels[bend].drafts.count; i++, entry++) {
            Draft draft = labels[bend].drafts.items[i];
            HubStep step = labels[bend].steps.items[i];
            step.entry += step.bend == NO_BEND ? 0 : hubs->starts[step.bend];
            hubs->entries[entry] = (HubEntry){draft.hub, (uint32_t)(draft.distance / HUB_UNIT)};
            hubs->steps[entry] = step;
        }
    }
}

bool hubs_build(Hubs *hubs, const Graph *graph, Jobs *jobs)
{
    uint32_t size = graph_size(graph);
    double label_length = 0;
    uint32_t *order = order_by_importance(graph, jobs, &label_length);
    Labeller labeller = {.graph = graph, .labels = NEW(Label, size), .from_root = NEW(float, size)};
    for (uint32_t hub = 0; hub < size; hub++)
        labeller.from_root[hub] = INFINITY;
    bool built = label_length <= LABEL_LIMIT &&
                 WORK_PER_PAIR * label_length * label_length * size <= WORK_LIMIT;
    for (uint32_t hub = 0; built && hub < size; hub++)
        built = spread_hub(&labeller, hub, order[hub]);
    if (built)
        pack_labels(hubs, labeller.labels, size);

    for (uint32_t bend = 0; bend < size; bend++) {
        ARRAY_FREE(&labeller.labels[bend].drafts);
        ARRAY_FREE(&labeller.labels[bend].steps);
    }
    flood_free(&labeller.flood);
    free(labeller.labels);
    free(labeller.from_root);
    free(order);
    return built;
}

void hubs_free(Hubs *hubs)
{
    free(hubs->starts);
    free(hubs->entries);
    free(hubs->steps);
    *hubs = (Hubs){0};
}
