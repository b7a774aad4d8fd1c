#include "nav/hub_labels.h"

#define LONGEST_PATH 1e5f /* m; four such lengths still fit in a HubEntry's distance */
/* A path through an earlier hub serves if it is longer by no more than this share. */
#define TIE 1e-6f

enum {
    SAMPLE_TREES = 192,
    /* With longer labels than this, a search is as quick. */
    LABEL_LIMIT = 200,
    /* Entries read and edges followed while building: one or two seconds' worth. */
    WORK_LIMIT = 300 * 1000 * 1000,
    EDGE_WORK = 3,
    /* Predicts the work from the square of the sampled labels' length, which errs low. */
    WORK_PER_PAIR = 4
};

/* A tree of shortest paths, laid out so that each subtree is one run of slots. */
typedef struct PathTree {
    uint32_t *nodes, *parents; /* by slot */
    uint32_t *spans;           /* by slot: the length of the run */
    uint32_t *counts;          /* by slot: the paths through the slot that no hub covers yet */
    uint32_t *slots;           /* by node; NO_NODE outside the tree */
} PathTree;

typedef struct TreeSample {
    const Graph *graph;
    PathTree trees[SAMPLE_TREES];
} TreeSample;

static PathTree tree_of(const GraphSearch *search, const Indices *order, uint32_t size)
{
    uint32_t *block = NEW(uint32_t, 5 * (size_t)size), *spans = NEW(uint32_t, size);
    PathTree tree = {block, block + size, block + 2 * size, block + 3 * size, block + 4 * size};
    memset(tree.slots, 0xFF, size * sizeof(uint32_t));
    for (size_t i = order->count; i--;) {
        uint32_t node = order->items[i], parent = search->states.items[node].parent;
        spans[node]++;
        if (parent != NO_NODE)
            spans[parent] += spans[node];
    }
    for (size_t i = 0; i < order->count; i++) {
        uint32_t node = order->items[i], parent = search->states.items[node].parent;
        uint32_t above = parent == NO_NODE ? NO_NODE : tree.slots[parent], slot = 0;
        if (above != NO_NODE) {
            slot = above + tree.counts[above];
            tree.counts[above] += spans[node];
        }
        tree.slots[node] = slot;
        tree.nodes[slot] = node;
        tree.parents[slot] = above;
        tree.spans[slot] = spans[node];
        tree.counts[slot] = 1;
    }
    free(spans);
    return tree;
}

static void grow_trees(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    TreeSample *sample = context;
    uint32_t size = graph_size(sample->graph);
    GraphSearch search = {0};
    Indices order = {0};
    for (size_t i = begin; i < end; i++) {
        search_begin(&search, sample->graph);
        search_relax(&search, (uint64_t)size * i / SAMPLE_TREES, NO_NODE, 0, 0);
        search_all(&search, sample->graph, &order);
        sample->trees[i] = tree_of(&search, &order, size);
    }
    ARRAY_FREE(&order);
    search_free(&search);
}

/* Marks the tree's paths through a hub as covered. Returns whether there were any, so that the hub
 * belongs in the root's label. The root is on all the paths, and earns no score for that. */
static bool cover_paths(PathTree *tree, uint32_t hub, int64_t *scores)
{
    uint32_t slot = tree->slots[hub];
    if (slot == NO_NODE || !tree->counts[slot])
        return false;
    for (uint32_t above = tree->parents[slot]; above && above != NO_NODE;
         above = tree->parents[above]) {
        tree->counts[above] -= tree->counts[slot];
        scores[tree->nodes[above]] -= tree->counts[slot];
    }
    for (uint32_t below = slot; below < slot + tree->spans[slot];) {
        uint32_t count = tree->counts[below];
        scores[tree->nodes[below]] -= below ? count : 0;
        tree->counts[below] = 0;
        below += count ? 1 : tree->spans[below];
    }
    return true;
}

/* Greedy: next comes the node that lies on most of the sampled paths that are not yet covered. */
static uint32_t *order_by_importance(const Graph *graph, Jobs *jobs, double *label_length)
{
    uint32_t size = graph_size(graph);
    TreeSample *sample = NEW(TreeSample, 1);
    sample->graph = graph;
    jobs_run(jobs, SAMPLE_TREES, SAMPLE_TREES / 8, grow_trees, sample);

    int64_t *scores = NEW(int64_t, size);
    for (PathTree *tree = sample->trees; tree < sample->trees + SAMPLE_TREES; tree++)
        for (uint32_t slot = 1; slot < tree->spans[0]; slot++)
            scores[tree->nodes[slot]] += tree->counts[slot];
    DistanceQueue queue = {0};
    for (uint32_t node = 0; node < size; node++)
        queue_push(&queue, 1.0f / (1 + scores[node]), node);

    uint32_t *order = NEW(uint32_t, size);
    for (uint32_t count = 0; count < size;) {
        QueueKey best = queue_pop(&queue);
        uint32_t node = key_index(best);
        if (key_distance(best) < 1.0f / (1 + scores[node])) {
            queue_push(&queue, 1.0f / (1 + scores[node]), node);
            continue;
        }
        order[count++] = node;
        for (PathTree *tree = sample->trees; tree < sample->trees + SAMPLE_TREES; tree++)
            *label_length += cover_paths(tree, node, scores) / (double)SAMPLE_TREES;
    }
    for (int i = 0; i < SAMPLE_TREES; i++)
        free(sample->trees[i].nodes);
    ARRAY_FREE(&queue);
    free(scores);
    free(sample);
    return order;
}

typedef struct PendingEntry {
    uint32_t hub;
    float distance;
} PendingEntry;

typedef struct PendingLabel {
    ARRAY(PendingEntry) entries;
    ARRAY(HubStep) steps; /* with entries that count from the start of their label */
} PendingLabel;

typedef struct Labeller {
    const Graph *graph;
    PendingLabel *labels;
    float *from_root; /* by hub */
    GraphSearch search;
    int64_t work;
} Labeller;

static bool covered(Labeller *labeller, const PendingLabel *label, float distance)
{
    size_t unread = label->entries.count;
    distance *= 1 + TIE;
    while (unread && labeller->from_root[label->entries.items[unread - 1].hub] +
                             label->entries.items[unread - 1].distance >
                         distance)
        unread--;
    labeller->work += label->entries.count - unread;
    return unread;
}

/* Enters a hub in the label of each node whose path to the hub passes no earlier hub. */
static bool add_hub(Labeller *labeller, uint32_t hub, uint32_t root)
{
    const Graph *graph = labeller->graph;
    GraphSearch *search = &labeller->search;
    const PendingLabel *own = &labeller->labels[root];
    for (size_t i = 0; i < own->entries.count; i++)
        labeller->from_root[own->entries.items[i].hub] = own->entries.items[i].distance;

    search_begin(search, graph);
    search_relax(search, root, NO_NODE, 0, 0);
    for (uint32_t node; (node = search_settle_next(search)) != NO_NODE;) {
        NodeState state = search->states.items[node];
        PendingLabel *label = &labeller->labels[node];
        if (state.distance > LONGEST_PATH)
            return false;
        if (covered(labeller, label, state.distance))
            continue;
        uint32_t entry = node == root ? 0 : labeller->labels[state.parent].entries.count - 1;
        ARRAY_PUSH(&label->entries, (PendingEntry){hub, state.distance});
        ARRAY_PUSH(&label->steps, (HubStep){state.parent, entry});
        search_expand(search, graph, node);
        labeller->work += EDGE_WORK * (graph_edges_end(graph, node) - graph_edges(graph, node));
    }
    for (size_t i = 0; i < own->entries.count; i++)
        labeller->from_root[own->entries.items[i].hub] = INFINITY;
    return labeller->work <= WORK_LIMIT;
}

static void pack_labels(HubLabels *hubs, const PendingLabel *labels, uint32_t size)
{
    hubs->starts = NEW(uint32_t, size + 1);
    for (uint32_t node = 0; node < size; node++)
        hubs->starts[node + 1] = hubs->starts[node] + labels[node].entries.count;
    hubs->entries = NEW(HubEntry, hubs->starts[size]);
    hubs->steps = NEW(HubStep, hubs->starts[size]);
    for (uint32_t node = 0, entry = 0; node < size; node++) {
        for (size_t i = 0; i < labels[node].entries.count; i++, entry++) {
            PendingEntry pending = labels[node].entries.items[i];
            HubStep step = labels[node].steps.items[i];
            step.entry += step.node == NO_NODE ? 0 : hubs->starts[step.node];
            hubs->entries[entry] = (HubEntry){pending.hub, (uint32_t)(pending.distance / HUB_UNIT)};
            hubs->steps[entry] = step;
        }
    }
}

bool hub_labels_build(HubLabels *hubs, const Graph *graph, Jobs *jobs)
{
    uint32_t size = graph_size(graph);
    double label_length = 0;
    uint32_t *order = order_by_importance(graph, jobs, &label_length);
    Labeller labeller = {
        .graph = graph, .labels = NEW(PendingLabel, size), .from_root = NEW(float, size)};
    for (uint32_t hub = 0; hub < size; hub++)
        labeller.from_root[hub] = INFINITY;
    bool built = label_length <= LABEL_LIMIT &&
                 WORK_PER_PAIR * label_length * label_length * size <= WORK_LIMIT;
    for (uint32_t hub = 0; built && hub < size; hub++)
        built = add_hub(&labeller, hub, order[hub]);
    if (built)
        pack_labels(hubs, labeller.labels, size);

    for (uint32_t node = 0; node < size; node++) {
        ARRAY_FREE(&labeller.labels[node].entries);
        ARRAY_FREE(&labeller.labels[node].steps);
    }
    search_free(&labeller.search);
    free(labeller.labels);
    free(labeller.from_root);
    free(order);
    return built;
}

void hub_labels_free(HubLabels *hubs)
{
    free(hubs->starts);
    free(hubs->entries);
    free(hubs->steps);
    *hubs = (HubLabels){0};
}
