/* Effort is in seconds of free walking: a second at v desired speeds costs (1 + v^2) / 2, which is
 * the metabolic cost scaled so that the desired speed is the cheapest way to cover ground. So the
 * distance left never overestimates, and is the heuristic.
 *
 * A plan ends at the horizon, or where it comes within the berth of something. Then it pays for the
 * time that it could not use: little for a far meeting, which the other may yet avoid. */
#include "train/oracle.h"

#include "base/heap.h"

#define ORACLE_TUNING(X)                                                                           \
    X(meeting, "1/s", 0.15f)       /* for the square of the seconds left after a meeting */        \
    X(steadiness, "s", 0.01f)      /* for a squared change of velocity */                          \
    X(putting_off, "1/s", 0.25f)   /* more for a later swerve, so that the agent acts early */     \
    X(keep_right, "weight", 0.01f) /* for each desired speed to the left */                        \
    X(crossover, "s", 0.02f)       /* for a foot's squared reach to the side of the other */       \
    X(target_max, "s", 100)        /* floats cannot tell plans apart by a greater distance */      \
    X(cell, "s", 0.06f)            /* plans that meet within this, at one time, go on as one */    \
    X(veer, "tangent", 0.2f)       /* to the right for each oncoming agent, which forms lanes */   \
    X(veer_from, "agents", 0.5f)   /* net oncoming */                                              \
    X(veer_max, "tangent", 0.5f)
TUNING(tuning, ORACLE_TUNING);

#define TARGET_MIN (HORIZON_SECONDS + 1) /* a route goes on past a corner */

/* Later steps are kept up for several footsteps, which keeps the tree shallow. */
static const int footsteps_at_depth[] = {1, 2, 2, 3};

enum {
    DEPTH_LIMIT = COUNT_OF(footsteps_at_depth),
    CLOSED_CELLS = 4096,
};

typedef struct Plan {
    float estimate, cost;
    Vec2 position, velocity;
    float seconds;
    uint8_t depth; /* DEPTH_LIMIT once it has ended */
    uint8_t first_step;
} Plan;

struct Oracle {
    Plan *open; /* a heap, cheapest first */
    uint32_t count, limit;
    uint64_t search;               /* marks this search's entries in `closed` */
    uint64_t closed[CLOSED_CELLS]; /* a cell that loses its entry is only searched again */

    const Observation *observation;
    Foot foot;
    Vec2 target;      /* what steps are aimed at */
    Vec2 destination; /* what the distance left is measured to */
    float bound;      /* the estimate of the best plan that has ended */
};

Oracle *oracle_create(uint32_t node_limit)
{
    Oracle *oracle = NEW(Oracle, 1);
    oracle->open = NEW(Plan, node_limit);
    oracle->limit = node_limit;
    return oracle;
}

void oracle_destroy(Oracle *oracle)
{
    free(oracle->open);
    free(oracle);
}

static int compare_plans(const void *a, const void *b)
{
    const Plan *first = a, *second = b;
    if (first->estimate != second->estimate)
        return first->estimate < second->estimate ? -1 : 1;
    return first->first_step - second->first_step;
}

static bool is_cheaper(const void *a, const void *b)
{
    return compare_plans(a, b) < 0;
}

static void push(Oracle *oracle, const Plan *plan)
{
    if (oracle->count == oracle->limit) {
        qsort(oracle->open, oracle->count, sizeof(Plan), compare_plans); /* sorted is a heap */
        oracle->count /= 2;
    }
    heap_push(oracle->open, oracle->count++, plan, sizeof *plan, is_cheaper);
}

/* Returns false if a plan has been here before, and so more cheaply. */
static bool close_cell(Oracle *oracle, const Plan *plan)
{
    uint8_t x = (uint8_t)(int)floorf(plan->position.x / tuning.cell);
    uint8_t y = (uint8_t)(int)floorf(plan->position.y / tuning.cell);
    uint32_t cell = (uint32_t)plan->depth << 16 | (uint32_t)x << 8 | y;
    uint64_t *entry = &oracle->closed[random_mix(cell) % CLOSED_CELLS];
    uint64_t mark = oracle->search << 24 | cell;
    bool fresh = *entry != mark;
    *entry = mark;
    return fresh;
}

/* What a second of a step costs, `start` seconds from now. */
static float step_rate(int step, float start)
{
    Vec2 pace = step_pace(step);
    float swerve = vec_length_squared(vec_sub(pace, vec(1, 0))) / 2;
    return (1 + vec_length_squared(pace)) / 2 + tuning.putting_off * start * swerve +
           tuning.keep_right * maxf(pace.y, 0);
}

static Plan extend(const Oracle *oracle, const Plan *plan, const StepSweep *sweep,
                   const StepHits *hits, int step)
{
    float seconds = hits->seconds[step];
    Vec2 velocity = vec_rotate(step_pace(step), sweep->aim);
    Plan next = {
        .cost = plan->cost + step_rate(step, plan->seconds) * seconds +
                tuning.steadiness * vec_length_squared(vec_sub(velocity, plan->velocity)),
        .position = vec_along(plan->position, velocity, seconds),
        .velocity = velocity,
        .seconds = plan->seconds + seconds,
        .depth = plan->depth + 1,
        .first_step = plan->depth == 0 ? (uint8_t)step : plan->first_step,
    };
    if (plan->depth == 0 && (step_left[step] > 0) == (oracle->foot == FOOT_RIGHT))
        next.cost += tuning.crossover * squaref(step_left[step]);

    float left = oracle->observation->horizon - next.seconds;
    if (hits->what[step] != HIT_NOTHING)
        next.cost += tuning.meeting * left * left;
    if (hits->what[step] != HIT_NOTHING || left < 1e-3f)
        next.depth = DEPTH_LIMIT;
    next.estimate = next.cost + vec_distance(next.position, oracle->destination);
    return next;
}

static void expand(Oracle *oracle, const Plan *plan, uint32_t allowed_steps)
{
    StepSweep sweep = {
        .from = plan->position,
        .aim = vec_unit_or(vec_sub(oracle->target, plan->position), vec(1, 0)),
        .start = plan->seconds,
        .seconds = minf((float)footsteps_at_depth[plan->depth] * STEP_SECONDS,
                        oracle->observation->horizon - plan->seconds),
        .berth = 1,
    };
    StepHits hits;
    KERNEL_CHOSEN(observation_sweep)(oracle->observation, &sweep, &hits);
    for (int step = 0; step < STEP_COUNT; step++) {
        if (!(allowed_steps >> step & 1))
            continue;
        Plan next = extend(oracle, plan, &sweep, &hits, step);
        if (next.estimate >= oracle->bound)
            continue;
        if (next.depth == DEPTH_LIMIT)
            oracle->bound = next.estimate;
        push(oracle, &next);
    }
}

int oracle_choose(Oracle *oracle, const Observation *observation, Foot foot)
{
    bool arrives = observation->horizon < HORIZON_SECONDS;
    oracle->observation = observation;
    oracle->foot = foot;
    oracle->target = vec(arrives ? observation->target
                                 : clampf(observation->target, TARGET_MIN, tuning.target_max),
                         0);
    float veer =
        clampf(tuning.veer * (observation->regions[REGION_NORTH].inflow - tuning.veer_from), 0,
               tuning.veer_max);
    oracle->destination = vec_rotate(oracle->target, vec(1, arrives ? 0 : -veer));
    oracle->bound = INFINITY;
    oracle->count = 0;
    oracle->search++;

    Plan plan = {.velocity = observation->velocity};
    expand(oracle, &plan, observation_safe_steps(observation));
    while (oracle->count > 0 && (plan = oracle->open[0]).depth < DEPTH_LIMIT) {
        heap_drop_first(oracle->open, --oracle->count, sizeof plan, is_cheaper);
        if (close_cell(oracle, &plan))
            expand(oracle, &plan, UINT32_MAX);
    }
    return plan.first_step;
}
