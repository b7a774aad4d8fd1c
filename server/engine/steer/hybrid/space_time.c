#include "steer/hybrid/space_time.h"

#include "base/heap.h"

#define PLANNER_TUNING(X)                                                                          \
    X(range, "radii", 6)              /* within which other agents are planned round */            \
    X(oncoming, "of its speed", 0.5f) /* how fast the agent given way to is expected */            \
    X(slow, "of its speed", 0.45f)    /* of a slow move */                                         \
    X(berth, "m", 0.05f)                                                                           \
    X(distance_cost, "moves", 0.05f) /* for each stride walked */                                  \
    X(greed, "weight", 1.3f)         /* of the time still to go */                                 \
    X(cell, "strides", 0.4f)         /* nodes this near each other, at one time, are one node */   \
    X(off_plan, "m", 0.35f)          /* behind the plan, at which the plan is dropped */
TUNING(tuning, PLANNER_TUNING);

enum {
    MOVE_COUNT = 25,
    MOVER_CAPACITY = 4,
    NODE_LIMIT = 1536,
    VISITED_BITS = 1 << 15
};

typedef struct SpaceTimeNode {
    Vec2 position;
    float walked; /* strides */
    uint16_t parent;
    uint8_t move, depth;
} SpaceTimeNode;

/* Another agent of the deadlock, taken to keep its velocity. */
typedef struct Mover {
    Vec2 position, velocity;
    float radius;
} Mover;

typedef struct OpenNode {
    float cost; /* moves made and still to make */
    int index;
} OpenNode;

typedef struct SpaceTimeSearch {
    const AgentView *view;
    Mover movers[MOVER_CAPACITY];
    int mover_count;
    Vec2 moves[MOVE_COUNT];
    float stride;
    int node_count, open_count;
    SpaceTimeNode nodes[NODE_LIMIT];
    OpenNode open[NODE_LIMIT]; /* a heap, cheapest first */
    uint8_t visited[VISITED_BITS / 8];
} SpaceTimeSearch;

/* In strides, with x along the aim: 16 at full speed, 8 slow, then standing. */
static Vec2 move_of(int move)
{
    static const Vec2 quarter[] = {
        {1, 0}, {0.92388f, 0.38268f}, {0.70711f, 0.70711f}, {0.38268f, 0.92388f}};
    if (move == MOVE_COUNT - 1)
        return vec(0, 0);
    int sixteenth = move < 16 ? move : 2 * (move - 16);
    Vec2 direction = quarter[sixteenth % 4];
    for (int turns = sixteenth / 4; turns > 0; turns--)
        direction = vec_left(direction);
    return vec_scale(direction, move < 16 ? 1 : tuning.slow);
}

static bool is_cheaper(const void *a, const void *b)
{
    const OpenNode *first = a, *second = b;
    return first->cost != second->cost ? first->cost < second->cost : first->index < second->index;
}

static void open_node(SpaceTimeSearch *search, SpaceTimeNode node)
{
    float cost =
        (float)node.depth + tuning.distance_cost * node.walked +
        tuning.greed * vec_distance(node.position, search->view->waypoint) / search->stride;
    OpenNode open = {cost, search->node_count++};
    search->nodes[open.index] = node;
    heap_push(search->open, (size_t)search->open_count++, &open, sizeof open, is_cheaper);
}

static uint32_t cell_bit(const SpaceTimeSearch *search, Vec2 position, int depth)
{
    Vec2 cell =
        vec_scale(vec_sub(position, search->nodes[0].position), 1 / (tuning.cell * search->stride));
    uint64_t x = (uint64_t)(cell.x + 128.5f), y = (uint64_t)(cell.y + 128.5f);
    return random_mix(x << 16 | y << 8 | (uint64_t)depth) % VISITED_BITS;
}

/* An agent that is too near already may still draw away. */
static bool clears_movers(const SpaceTimeSearch *search, const SpaceTimeNode *from, Vec2 to)
{
    float time = (float)from->depth * PLAN_MOVE_SECONDS;
    for (int i = 0; i < search->mover_count; i++) {
        const Mover *mover = &search->movers[i];
        Vec2 before = vec_sub(from->position, vec_along(mover->position, mover->velocity, time));
        Vec2 after =
            vec_sub(to, vec_along(mover->position, mover->velocity, time + PLAN_MOVE_SECONDS));
        float room = minf(squaref(search->view->radius + mover->radius + tuning.berth),
                          0.999f * vec_length_squared(before));
        if (vec_length_squared(segment_nearest(before, after, vec(0, 0))) < room)
            return false;
    }
    return true;
}

static void expand(SpaceTimeSearch *search, int index)
{
    const Ground *ground = search->view->context->ground;
    const SpaceTimeNode from = search->nodes[index];
    float radius = search->view->radius;
    float clearance = ground_clearance(ground, from.position, radius + 2 * search->stride);
    for (int move = 0; move < MOVE_COUNT && search->node_count < NODE_LIMIT; move++) {
        Vec2 to = vec_add(from.position, search->moves[move]);
        uint32_t bit = cell_bit(search, to, from.depth + 1);
        if ((search->visited[bit / 8] >> bit % 8 & 1) || !clears_movers(search, &from, to))
            continue;
        if (clearance < radius + search->stride &&
            !ground_sweep_clear(ground, from.position, to, 0.99f * minf(radius, clearance)))
            continue;
        search->visited[bit / 8] |= 1 << bit % 8;
        float walked = from.walked + vec_length(search->moves[move]) / search->stride;
        open_node(search,
                  (SpaceTimeNode){to, walked, (uint16_t)index, (uint8_t)move, from.depth + 1});
    }
}

/* Fails if there are too many to plan round. The agent given way to is taken to come on, though it
 * cannot yet. */
static bool gather_movers(const AgentView *view, SpaceTimeSearch *search)
{
    const Grid *grid = view->context->grid;
    float range = tuning.range * view->radius;
    for (GridScan scan = grid_scan(grid, view->position, range); grid_next(grid, &scan);)
        for (uint32_t entry = scan.begin; entry < scan.end; entry++) {
            uint32_t slot = grid->index[entry];
            const AgentSnapshot *other = &view->context->snapshots[slot];
            if (slot == view->slot || vec_distance(other->position, view->position) > range)
                continue;
            if (search->mover_count == MOVER_CAPACITY)
                return false;
            Vec2 velocity = other->public_state.declared;
            if (slot == view->give_way.cause)
                velocity = vec_scale(other->public_state.push,
                                     tuning.oncoming * view->agent->target.speed);
            search->movers[search->mover_count++] =
                (Mover){other->position, velocity, other->radius};
        }
    return true;
}

bool space_time_plan(const AgentView *view, SpaceTimePlan *plan)
{
    SpaceTimeSearch search = {.view = view,
                              .stride = view->agent->target.speed * PLAN_MOVE_SECONDS};
    if (!gather_movers(view, &search))
        return false;
    Vec2 stride = vec_scale(view->aim, search.stride);
    for (int move = 0; move < MOVE_COUNT; move++)
        search.moves[move] = vec_rotate(move_of(move), stride);

    open_node(&search, (SpaceTimeNode){.position = view->position});
    while (search.open_count > 0 && search.node_count < NODE_LIMIT) {
        int index = search.open[0].index;
        heap_drop_first(search.open, (size_t)--search.open_count, sizeof(OpenNode), is_cheaper);
        const SpaceTimeNode *node = &search.nodes[index];
        if (node->depth < PLAN_MOVES) {
            expand(&search, index);
            continue;
        }
        *plan = (SpaceTimePlan){view->position, stride, view->context->frame, {0}};
        for (; node->depth > 0; node = &search.nodes[node->parent])
            plan->moves[node->depth - 1] = node->move;
        return true;
    }
    return false;
}

Vec2 space_time_place(const SpaceTimePlan *plan, int moves)
{
    Vec2 done = vec(0, 0);
    for (int i = 0; i < moves; i++)
        done = vec_add(done, move_of(plan->moves[i]));
    return vec_add(plan->start, vec_rotate(done, plan->stride));
}

bool space_time_follow(const AgentView *view, const SpaceTimePlan *plan, Vec2 *velocity)
{
    const FrameContext *context = view->context;
    float elapsed =
        (float)(context->frame - plan->start_frame) * context->frame_seconds / PLAN_MOVE_SECONDS;
    int current = (int)elapsed;
    if (current >= PLAN_MOVES)
        return false;

    Vec2 move = vec_rotate(move_of(plan->moves[current]), plan->stride);
    Vec2 due = vec_along(space_time_place(plan, current), move, elapsed - (float)current);
    Vec2 lag = vec_sub(due, view->position);
    *velocity = vec_scale(vec_add(move, lag), 1 / PLAN_MOVE_SECONDS);
    return vec_length(lag) < tuning.off_plan;
}
