/* Scans the grid for what an agent sees. A lane is another agent. */
#include "base/lanes.h"
#include "steer/perception.h"

#define PERCEPTION_TUNING(X)                                                                       \
    X(view_centre, "of the sight", 0.4f) /* ahead: the field of view is a disc */                  \
    X(view_radius, "of the sight", 0.6f)                                                           \
    X(view_crowd, "agents", 30)              /* in view, past which the nearer hide the further */ \
    X(fast, "m/s", 2)                        /* a faster agent is seen from further off */         \
    X(fast_lead, "s", 3)                     /* by this much of its extra speed */                 \
    X(concern_limit, "m", 2.5f)              /* an agent that will miss by more is not heeded */   \
    X(concern_delay, "m/s", 0.3f)            /* the miss that a second's distance is as good as */ \
    X(density_radius, "m", 1.5f)             /* of the disc in which density is sensed */          \
    X(density_ahead, "of that radius", 0.8f) /* both are fitted to Weidmann's corridor speeds */   \
    X(row_length, "radii", 120)              /* of the row of patches searched for counterflow */  \
    X(counterflow_min, "agents", 3)  /* oncoming in a patch, that are simply walked through */     \
    X(detour_each, "patch radii", 2) /* of detour for each further agent */                        \
    X(detour_max, "patch radii", 7)                                                                \
    X(detour_lead, "patch radii", 1) /* the least distance in which a detour is made */            \
    X(veer_max, "tangent", 0.8f)                                                                   \
    X(peek, "radii", 0.95f) /* ahead of each centre: fronts round a corner before centres do */
TUNING(tuning, PERCEPTION_TUNING);

enum {
    CANDIDATE_CAPACITY = 96
};

typedef struct SeenCandidates {
    int count, in_view;
    float concern[CANDIDATE_CAPACITY]; /* m; the lower, the more the agent matters */
    uint32_t entry[CANDIDATE_CAPACITY];
} SeenCandidates;

static void scan_view(const AgentView *view, float sight, float horizon, SeenCandidates *candidates)
{
    const Grid *grid = view->context->grid;
    Vec2 centre = vec_along(view->position, view->aim, tuning.view_centre * sight);
    float radius = tuning.view_radius * sight + grid->largest_radius;
    LaneVec own = lanevec_of(vec_scale(view->aim, view->speed));

    float further = tuning.fast_lead * maxf(view->context->highest_speed - tuning.fast, 0);

    int count = 0, in_view = 0;
    for (GridScan scan = grid_scan(grid, centre, radius + further); grid_next(grid, &scan);)
        for (uint32_t at = scan.begin; at < scan.end; at += LANE_COUNT) {
            LaneVec position = lanevec_load(grid->x + at, grid->y + at);
            LaneVec off_centre = lanevec_sub(position, lanevec_of(centre));
            LaneVec velocity = lanevec_load(grid->vx + at, grid->vy + at);
            Lanes range = lanevec_dot(off_centre, off_centre);
            LaneMask used = lanes_first((int)(scan.end - at));
            LaneMask visible = used & (range < radius * radius);
            LaneMask hasty = used & (range < squaref(radius + further)) &
                             (lanevec_dot(velocity, velocity) > tuning.fast * tuning.fast);

            LaneVec offset = lanevec_sub(position, lanevec_of(view->position));
            LaneVec closing = lanevec_sub(own, velocity);
            Lanes time = lanes_clamp(
                lanevec_dot(offset, closing) / (lanevec_dot(closing, closing) + 0.01f), 0, horizon);
            LaneVec miss = lanevec_along(offset, closing, -time);
            Lanes concern = lanes_sqrt(lanevec_dot(miss, miss)) + tuning.concern_delay * time -
                            lanes_load(grid->radius + at) - view->radius;

            in_view += __builtin_popcount(lanes_bits(visible));
            uint32_t bits = lanes_bits((visible | hasty) & (concern < tuning.concern_limit));
            while (bits && count < CANDIDATE_CAPACITY) {
                int lane = lanes_next(&bits);
                candidates->concern[count] = concern[lane];
                candidates->entry[count] = at + (uint32_t)lane;
                count += grid->index[at + (uint32_t)lane] != view->slot;
            }
        }
    candidates->count = count;
    candidates->in_view = in_view;
}

static int count_more_urgent(const SeenCandidates *candidates, float concern)
{
    int count = 0;
    for (int i = 0; i < candidates->count; i += LANE_COUNT)
        count += __builtin_popcount(lanes_bits((lanes_load(candidates->concern + i) < concern) &
                                               lanes_first(candidates->count - i)));
    return count;
}

/* At a corner the front of one body sees the front of another before their middles do. */
static bool is_in_sight(const AgentView *view, uint32_t entry)
{
    const Grid *grid = view->context->grid;
    const Ground *ground = view->context->ground;
    Vec2 middle = vec(grid->x[entry], grid->y[entry]);
    if (ground_sweep_clear(ground, view->position, middle, 0))
        return true;
    Vec2 their_way = vec_unit_or(vec(grid->vx[entry], grid->vy[entry]), vec(0, 0));
    return ground_sweep_clear(ground,
                              vec_along(view->position, view->aim, tuning.peek * view->radius),
                              vec_along(middle, their_way, tuning.peek * grid->radius[entry]), 0);
}

void KERNEL(perception_look)(const AgentView *view, float range, float horizon, float *sight,
                             Seen *seen)
{
    const FrameContext *context = view->context;
    const Grid *grid = context->grid;
    float shortest = minf(6 * view->radius + 1, range);
    float looked = *sight > 0 ? *sight : range;
    SeenCandidates candidates;
    for (;;) {
        scan_view(view, looked, horizon, &candidates);
        *sight = clampf(looked * sqrtf(tuning.view_crowd / (float)(candidates.in_view + 1)),
                        shortest, maxf(range, 8 * view->radius));
        if (candidates.count < CANDIDATE_CAPACITY || *sight >= looked)
            break;
        looked = *sight;
    }

    seen->count = 0;
    seen->hidden = false;
    if (candidates.count == 0)
        return;
    float open = ground_clearance(context->ground, view->position, 2 * looked);
    for (int i = 0; i < candidates.count && seen->count < SEEN_CAPACITY; i++) {
        if (candidates.count > SEEN_CAPACITY &&
            count_more_urgent(&candidates, candidates.concern[i]) >= SEEN_CAPACITY)
            continue;
        uint32_t entry = candidates.entry[i];
        Vec2 position = vec(grid->x[entry], grid->y[entry]);
        if (vec_length_squared(vec_sub(position, view->position)) < open * open ||
            is_in_sight(view, entry))
            seen->slot[seen->count++] = grid->index[entry];
        else
            seen->hidden |= candidates.concern[i] < 1;
    }
}

/* The share of the density's weights that lies on the near side of walls to left and right. */
static float open_share(const AgentView *view, float radius)
{
    float share = 0;
    for (int side = -1; side <= 1; side += 2) {
        Vec2 direction = vec_scale(vec_left(view->aim), (float)side);
        float room = ground_ray(view->context->ground, view->position, direction, radius) / radius;
        share += room * (0.85f - 0.35f * room * room);
    }
    return share;
}

float KERNEL(perception_density)(const AgentView *view)
{
    /* Weights fall from the middle of a disc to its rim, in whole steps so that sums are exact. */
    const float steps = 256;
    const Grid *grid = view->context->grid;
    float radius = tuning.density_radius;
    Vec2 centre = vec_along(view->position, view->aim, tuning.density_ahead * radius);
    Lanes sum = lanes_of(0);
    for (GridScan scan = grid_scan(grid, centre, radius); grid_next(grid, &scan);)
        for (uint32_t at = scan.begin; at < scan.end; at += LANE_COUNT) {
            LaneVec position = lanevec_load(grid->x + at, grid->y + at);
            LaneVec offset = lanevec_sub(position, lanevec_of(centre));
            LaneMask other = (position.x != view->position.x) | (position.y != view->position.y);
            Lanes weight = steps - lanevec_dot(offset, offset) * (steps / (radius * radius));
            sum += lanes_where(other & lanes_first((int)(scan.end - at)),
                               lanes_whole(lanes_max(weight, lanes_of(0))));
        }
    float density = lanes_whole_sum(sum) / (steps * (float)TAU / 4 * radius * radius);
    return density > 0 && view->agent->wall_gap < radius ? density / open_share(view, radius)
                                                         : density;
}

/* The number of agents around a point who come against a direction, less those who go with it. */
static float net_oncoming(const Grid *grid, Vec2 centre, float radius, Vec2 direction)
{
    const float steps = 16;
    Lanes sum = lanes_of(0);
    for (GridScan scan = grid_scan(grid, centre, radius); grid_next(grid, &scan);)
        for (uint32_t at = scan.begin; at < scan.end; at += LANE_COUNT) {
            LaneVec offset =
                lanevec_sub(lanevec_load(grid->x + at, grid->y + at), lanevec_of(centre));
            Lanes along =
                lanevec_dot(lanevec_load(grid->vx + at, grid->vy + at), lanevec_of(direction));
            LaneMask inside =
                (lanevec_dot(offset, offset) < radius * radius) & lanes_first((int)(scan.end - at));
            sum -= lanes_where(inside, lanes_whole(steps * lanes_clamp(along, -1, 1)));
        }
    return lanes_whole_sum(sum) / steps;
}

float KERNEL(perception_counterflow)(const AgentView *view)
{
    const FrameContext *context = view->context;
    float patch = 6 * view->radius;
    float range =
        minf(tuning.row_length * view->radius, vec_distance(view->waypoint, view->position));
    float veer = 0;
    for (int i = 0; (float)(2 * i + 1) * patch < range; i++) {
        float distance = (float)(2 * i + 1) * patch;
        Vec2 centre = vec_along(view->position, view->aim, distance);
        float excess =
            net_oncoming(context->grid, centre, patch, view->aim) - tuning.counterflow_min;
        veer = maxf(veer, minf(tuning.detour_each * excess, tuning.detour_max) * patch /
                              (distance / 2 + tuning.detour_lead * patch));
    }
    if (veer == 0)
        return 0;

    /* No further than there is room for. */
    float ahead = minf(range, 4 * patch);
    Vec2 right = vec_scale(vec_left(view->aim), -1);
    float room = ground_ray(context->ground, view->position, right, 2 * ahead) - 4 * view->radius;
    return clampf(minf(veer, room / ahead), 0, tuning.veer_max);
}
