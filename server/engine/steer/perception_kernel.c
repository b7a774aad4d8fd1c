#include "base/lanes.h"
#include "steer/perception.h"

/* The field of view is a disc that reaches `sight` ahead and a little behind. */
#define VIEW_CENTRE   0.4f /* of the sight */
#define VIEW_RADIUS   0.6f
#define VIEW_CROWD    30.0f /* agents in view, past which the nearer hide the further */
#define HASTE         2.0f  /* m/s */
#define HASTE_SECONDS 3.0f
#define CONCERN_LIMIT 2.5f /* m */
#define CONCERN_DELAY 0.3f /* m of miss that a second's distance is as good as */

/* Density is sensed in a disc just ahead. Its size and place are fitted, so that a crowd in a
 * corridor walks at Weidmann's speed for its true density. */
#define DENSITY_RADIUS 1.5f /* m */
#define DENSITY_AHEAD  0.8f /* of that radius */

/* Counterflow is surveyed in a row of round patches along the aim. */
#define SURVEY_RADII    120.0f /* the length of the row */
#define COUNTERFLOW_MIN 3.0f   /* oncoming agents in a patch that it simply walks through */
#define DETOUR_EACH     2.0f   /* patch radii of detour for each one more, */
#define DETOUR_MAX      7.0f   /* up to this many */
#define DETOUR_LEAD     1.0f   /* patch radii, the least in which a detour is made */
#define VEER_MAX        0.8f

enum {
    CANDIDATE_CAPACITY = 96
};

typedef struct SeenCandidates {
    int count, in_view;
    float concern[CANDIDATE_CAPACITY]; /* the lower, the more it matters */
    uint32_t entry[CANDIDATE_CAPACITY];
} SeenCandidates;

static void scan_view(const AgentView *view, float sight, float horizon, SeenCandidates *candidates)
{
    const Grid *grid = view->context->grid;
    Vec2 centre = vec_along(view->position, view->aim, VIEW_CENTRE * sight);
    float radius = VIEW_RADIUS * sight + grid->largest_radius;
    LaneVec own = lanevec_of(vec_scale(view->aim, view->speed));

    /* What is faster than a walker catches the eye from further off. */
    float further = HASTE_SECONDS * maxf(view->context->highest_speed - HASTE, 0);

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
                             (lanevec_dot(velocity, velocity) > HASTE * HASTE);

            LaneVec offset = lanevec_sub(position, lanevec_of(view->position));
            LaneVec closing = lanevec_sub(own, velocity);
            Lanes time = lanes_clamp(
                lanevec_dot(offset, closing) / (lanevec_dot(closing, closing) + 0.01f), 0, horizon);
            LaneVec miss = lanevec_along(offset, closing, -time);
            Lanes concern = lanes_sqrt(lanevec_dot(miss, miss)) + CONCERN_DELAY * time -
                            lanes_load(grid->radius + at) - view->radius;

            in_view += __builtin_popcount(lanes_bits(visible));
            uint32_t bits = lanes_bits((visible | hasty) & (concern < CONCERN_LIMIT));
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
    return ground_sweep_clear(ground, vec_along(view->position, view->aim, 0.95f * view->radius),
                              vec_along(middle, their_way, 0.95f * grid->radius[entry]), 0);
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
        *sight = clampf(looked * sqrtf(VIEW_CROWD / (float)(candidates.in_view + 1)), shortest,
                        maxf(range, 8 * view->radius));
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

/* The share of the weight below that lies on the near side of walls to the left and right. */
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
    float radius = DENSITY_RADIUS;
    Vec2 centre = vec_along(view->position, view->aim, DENSITY_AHEAD * radius);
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
    float range = minf(SURVEY_RADII * view->radius, vec_distance(view->waypoint, view->position));
    float veer = 0;
    for (int i = 0; (float)(2 * i + 1) * patch < range; i++) {
        float distance = (float)(2 * i + 1) * patch;
        Vec2 centre = vec_along(view->position, view->aim, distance);
        float excess = net_oncoming(context->grid, centre, patch, view->aim) - COUNTERFLOW_MIN;
        veer = maxf(veer, minf(DETOUR_EACH * excess, DETOUR_MAX) * patch /
                              (distance / 2 + DETOUR_LEAD * patch));
    }
    if (veer == 0)
        return 0;

    /* No further than there is room for. */
    float ahead = minf(range, 4 * patch);
    Vec2 right = vec_scale(vec_left(view->aim), -1);
    float room = ground_ray(context->ground, view->position, right, 2 * ahead) - 4 * view->radius;
    return clampf(minf(veer, room / ahead), 0, VEER_MAX);
}
