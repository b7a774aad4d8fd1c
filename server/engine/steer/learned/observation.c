#include "steer/learned/observation.h"

enum {
    RINGS = 64
};

/* Turns the world's terms into the agent's. */
typedef struct Viewpoint {
    const AgentView *view;
    Vec2 turn; /* rotates and scales */
    float scale;
    float sight;     /* m */
    float open_view; /* m within which no wall hides anyone */
} Viewpoint;

static Vec2 seen_from(const Viewpoint *eye, Vec2 point)
{
    return vec_rotate(vec_sub(point, eye->view->position), eye->turn);
}

static Region region_of(Vec2 position)
{
    static const Region regions[2][2] = {{REGION_EAST, REGION_WEST}, {REGION_SOUTH, REGION_NORTH}};
    bool lengthwise = fabsf(position.x) > fabsf(position.y);
    return regions[lengthwise][(lengthwise ? position.x : position.y) > 0];
}

static void see_walls(Observation *observation, Viewpoint *eye)
{
    const AgentView *view = eye->view;
    Wall walls[OBSERVED_WALLS];
    observation->wall_count =
        ground_walls_near(view->context->ground, view->position, eye->sight, walls, OBSERVED_WALLS);
    observation->wall_ahead = 1;
    eye->open_view = INFINITY;
    for (int i = 0; i < observation->wall_count; i++) {
        Vec2 start = seen_from(eye, walls[i].a), end = seen_from(eye, walls[i].b);
        Vec2 nearest = segment_nearest(start, end, vec(0, 0));
        float distance = vec_length(nearest), metres = distance / eye->scale;
        observation->walls[i] = (ObservedWall){start, vec_unit_or(vec_sub(end, start), vec(1, 0)),
                                               vec_distance(start, end), distance};
        observation->regions[region_of(nearest)].walls++;
        eye->open_view = minf(eye->open_view, metres);
        if (region_of(nearest) == REGION_NORTH)
            observation->wall_ahead = minf(observation->wall_ahead, metres / eye->sight);
    }
}

/* Counts everyone in sight. Returns the distance within which there are few enough to list. */
static float count_regions(Observation *observation, const Viewpoint *eye)
{
    static const Vec2 inward[REGION_COUNT] = {{-1, 0}, {1, 0}, {0, 1}, {0, -1}};
    const AgentView *view = eye->view;
    const Grid *grid = view->context->grid;
    float sight = eye->sight * eye->scale, rings_per_length = RINGS / sight;
    int in_ring[RINGS + 1] = {0};
    for (GridScan scan = grid_scan(grid, view->position, eye->sight); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end; i++) {
            Vec2 position = seen_from(eye, vec(grid->x[i], grid->y[i]));
            if (vec_length_squared(position) >= sight * sight || grid->index[i] == view->slot)
                continue;
            Region region = region_of(position);
            Vec2 velocity = vec_rotate(vec(grid->vx[i], grid->vy[i]), eye->turn);
            observation->regions[region].agents++;
            observation->regions[region].inflow += vec_dot(velocity, inward[region]);
            in_ring[(int)(vec_length(position) * rings_per_length)]++;
        }

    int rings = 1;
    for (int count = in_ring[0]; rings < RINGS; rings++)
        if ((count += in_ring[rings]) > OBSERVED_AGENTS)
            break;
    return eye->sight * (float)rings / RINGS;
}

static bool goes_same_way(const AgentView *view, const AgentSnapshot *other)
{
    return !other->public_state.stopped &&
           vec_dot(view->aim, other->public_state.aim) > learned_tuning.same_way;
}

/* A follower has the duty to keep clear, and an agent behind a wall is not seen. */
static bool is_heeded(const Viewpoint *eye, const AgentSnapshot *other, Vec2 offset)
{
    const AgentView *view = eye->view;
    if (!other->public_state.firm && goes_same_way(view, other) &&
        vec_dot(offset, view->aim) < -view->radius)
        return false;
    return vec_length_squared(offset) < squaref(eye->open_view) ||
           ground_sweep_clear(view->context->ground, view->position, other->position, 0);
}

/* A berth shrinks with the gap, so that some way is always left to go, but slowly near the end, so
 * that step after step does not wear the berth away. */
static float berth_for(const AgentView *view, const AgentSnapshot *other, Vec2 offset)
{
    float distance = vec_length(offset), gap = distance - view->radius - other->radius;
    bool leads = goes_same_way(view, other) &&
                 vec_dot(offset, view->aim) > learned_tuning.in_front * distance;
    float unit = view->radius * (leads ? learned_tuning.headway : 1);
    return minf(clampf(gap / 2, learned_tuning.berth_least * unit, learned_tuning.berth * unit),
                0.95f * gap);
}

static void see_agents(Observation *observation, const Viewpoint *eye, float range)
{
    const AgentView *view = eye->view;
    const Grid *grid = view->context->grid;
    int count = 0;
    for (GridScan scan = grid_scan(grid, view->position, range); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end && count < OBSERVED_AGENTS; i++) {
            Vec2 offset = vec_sub(vec(grid->x[i], grid->y[i]), view->position);
            if (vec_length_squared(offset) >= range * range || grid->index[i] == view->slot)
                continue;
            const AgentSnapshot *other = &view->context->snapshots[grid->index[i]];
            if (!is_heeded(eye, other, offset))
                continue;

            observation->agents[count++] = (ObservedAgent){
                .position = vec_rotate(offset, eye->turn),
                .velocity = vec_rotate(other->public_state.declared, eye->turn),
                .radii = (view->radius + other->radius) * eye->scale,
                .berth = berth_for(view, other, offset) * eye->scale,
                .until = other->public_state.horizon,
            };
        }
    observation->agent_count = count;
}

void observation_take(Observation *observation, const AgentView *view)
{
    float scale = 1 / view->speed;
    Vec2 turn = vec(view->aim.x, -view->aim.y);
    Viewpoint eye = {
        .view = view,
        .turn = vec_scale(turn, scale),
        .scale = scale,
        .sight = maxf(minf(learned_tuning.sight_seconds * view->speed, learned_tuning.sight_max),
                      learned_tuning.sight_min * view->radius),
    };
    observation->velocity = vec_rotate(view->velocity, eye.turn);
    observation->heading = vec_rotate(view->heading, turn);
    observation->radius = view->radius * scale;
    observation->target = vec_distance(view->waypoint, view->position) * scale;
    observation->horizon = HORIZON_SECONDS;
    if (view->on_last_leg)
        observation->horizon =
            clampf(observation->target - maxf(view->agent->target.reach, 0) * scale,
                   STEP_SECONDS / 2, HORIZON_SECONDS);
    for (int region = 0; region < REGION_COUNT; region++)
        observation->regions[region] = (RegionCount){0};

    see_walls(observation, &eye);
    see_agents(observation, &eye, count_regions(observation, &eye));
}

void observation_slices(const Observation *observation, StepHits *hits)
{
    StepSweep sweep = {.aim = {1, 0}, .seconds = observation->horizon, .berth = 1};
    KERNEL_CHOSEN(observation_sweep)(observation, &sweep, hits);
}

uint32_t observation_safe_steps(const Observation *observation)
{
    StepSweep sweep = {.aim = {1, 0}, .seconds = minf(learned_tuning.check, observation->horizon)};
    StepHits hits;
    KERNEL_CHOSEN(observation_sweep)(observation, &sweep, &hits);
    uint32_t safe = 1u << STEP_STAND;
    for (int step = 0; step < STEP_COUNT; step++)
        safe |= (uint32_t)(hits.what[step] == HIT_NOTHING) << step;
    return safe;
}
