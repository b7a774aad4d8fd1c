/* Effort is in seconds of free walking: a second at v desired speeds costs (1 + v^2) / 2, which is
 * the metabolic cost scaled so that the desired speed is the cheapest way to cover ground. So the
 * distance left never overestimates, and is the heuristic.
 *
 * A plan ends at the horizon, or where it comes within the berth of something. Then it pays for the
 * time that it could not use: little for a far meeting, which the other may yet avoid. */
#include "train/oracle.h"

#include <string.h>

#define MEETING     0.15f  /* for the square of the seconds that are left after one */
#define STEADINESS  0.01f  /* for a squared change of velocity */
#define PUTTING_OFF 0.25f  /* more for a swerve with each second that it waits, so it acts early */
#define KEEP_RIGHT  0.01f  /* a second, for each desired speed to the left */
#define CROSSOVER   0.02f  /* a foot's squared reach to the side of the other */
#define TARGET_MAX  100.0f /* floats cannot tell plans apart by a greater distance */
#define TARGET_MIN  (HORIZON_SECONDS + 1) /* a route goes on past a corner */
#define CELL        0.06f /* plans that meet within this, at one time, go on as one */

/* Against a crowd that comes the other way it would rather end up to the right, which forms lanes.
 */
#define VEER      0.2f /* the tangent of the angle, for each who comes */
#define VEER_FROM 0.5f /* net oncoming agents */
#define VEER_MAX  0.5f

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

static void push(Oracle *oracle, const Plan *plan)
{
    if (oracle->count == oracle->limit) {
        qsort(oracle->open, oracle->count, sizeof(Plan), compare_plans); /* sorted is a heap */
        oracle->count /= 2;
    }
    uint32_t at = oracle->count++;
    for (; at > 0 && compare_plans(plan, &oracle->open[(at - 1) / 2]) < 0; at = (at - 1) / 2)
        oracle->open[at] = oracle->open[(at - 1) / 2];
    oracle->open[at] = *plan;
}

static Plan pop(Oracle *oracle)
{
    Plan *open = oracle->open, best = open[0], last = open[--oracle->count];
    uint32_t at = 0;
    for (uint32_t child; (child = 2 * at + 1) < oracle->count; at = child) {
        child += child + 1 < oracle->count && compare_plans(&open[child + 1], &open[child]) < 0;
        if (compare_plans(&last, &open[child]) <= 0)
            break;
        open[at] = open[child];
    }
    open[at] = last;
    return best;
}

/* Returns false if a plan has been here before, and so more cheaply. */
static bool close_cell(Oracle *oracle, const Plan *plan)
{
    uint8_t x = (uint8_t)(int)floorf(plan->position.x / CELL);
    uint8_t y = (uint8_t)(int)floorf(plan->position.y / CELL);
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
    return (1 + vec_length_squared(pace)) / 2 + PUTTING_OFF * start * swerve +
           KEEP_RIGHT * maxf(pace.y, 0);
}

static Plan extend(const Oracle *oracle, const Plan *plan, const StepSweep *sweep,
                   const StepHits *hits, int step)
{
    float seconds = hits->seconds[step];
    Vec2 velocity = vec_rotate(step_pace(step), sweep->aim);
    Plan next = {
        .cost = plan->cost + step_rate(step, plan->seconds) * seconds +
                STEADINESS * vec_length_squared(vec_sub(velocity, plan->velocity)),
        .position = vec_along(plan->position, velocity, seconds),
        .velocity = velocity,
        .seconds = plan->seconds + seconds,
        .depth = plan->depth + 1,
        .first_step = plan->depth == 0 ? (uint8_t)step : plan->first_step,
    };
    if (plan->depth == 0 && (step_left[step] > 0) == (oracle->foot == FOOT_RIGHT))
        next.cost += CROSSOVER * squaref(step_left[step]);

    float left = oracle->observation->horizon - next.seconds;
    if (hits->what[step] != HIT_NOTHING)
        next.cost += MEETING * left * left;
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
    oracle->target =
        vec(arrives ? observation->target : clampf(observation->target, TARGET_MIN, TARGET_MAX), 0);
    float veer =
        clampf(VEER * (observation->regions[REGION_NORTH].inflow - VEER_FROM), 0, VEER_MAX);
    oracle->destination = vec_rotate(oracle->target, vec(1, arrives ? 0 : -veer));
    oracle->bound = INFINITY;
    oracle->count = 0;
    oracle->search++;

    Plan plan = {.velocity = observation->velocity};
    expand(oracle, &plan, observation_safe_steps(observation));
    while (oracle->count > 0 && (plan = pop(oracle)).depth < DEPTH_LIMIT)
        if (close_cell(oracle, &plan))
            expand(oracle, &plan, UINT32_MAX);
    return plan.first_step;
}
