#include "steer/learned/outlook.h"

#include "steer/right_of_way.h"
#include "steer/wayfinding.h"

#define SIGHT_SECONDS 6.0f  /* of its own walking, */
#define SIGHT_RADII   12.0f /* but at least this far, */
#define SIGHT_MAX     20.0f /* and otherwise no more than this, in m */
#define BERTH         0.3f  /* of its radius */
#define BERTH_LEAST   0.12f
#define HEADWAY       2.5f /* berths, behind one who goes its way */
#define SAME_WAY      0.7f /* cosine between two aims */
#define IN_FRONT      0.3f /* cosine of a bearing */
#define CHECK_SECONDS 0.6f

enum {
    RINGS = 64
};

/* Turns the world's terms into the agent's. */
typedef struct Viewpoint {
    const Situation *situation;
    Vec2 turn; /* rotates and scales */
    float scale;
    float sight;     /* m */
    float open_view; /* m within which no wall hides anyone */
} Viewpoint;

static Vec2 seen_from(const Viewpoint *view, Vec2 point)
{
    return vec_rotate(vec_sub(point, view->situation->position), view->turn);
}

static Region region_of(Vec2 position)
{
    static const Region regions[2][2] = {{REGION_EAST, REGION_WEST}, {REGION_SOUTH, REGION_NORTH}};
    bool lengthwise = fabsf(position.x) > fabsf(position.y);
    return regions[lengthwise][(lengthwise ? position.x : position.y) > 0];
}

static void see_walls(Outlook *outlook, Viewpoint *view)
{
    const Situation *situation = view->situation;
    Wall walls[OUTLOOK_WALLS];
    outlook->barrier_count = ground_walls_near(situation->scene->ground, situation->position,
                                               view->sight, walls, OUTLOOK_WALLS);
    outlook->wall_ahead = 1;
    view->open_view = INFINITY;
    for (int i = 0; i < outlook->barrier_count; i++) {
        Vec2 start = seen_from(view, walls[i].a), end = seen_from(view, walls[i].b);
        Vec2 nearest = segment_nearest(start, end, vec(0, 0));
        float distance = vec_length(nearest), metres = distance / view->scale;
        outlook->barriers[i] = (Barrier){start, vec_unit_or(vec_sub(end, start), vec(1, 0)),
                                         vec_distance(start, end), distance};
        outlook->regions[region_of(nearest)].walls++;
        view->open_view = minf(view->open_view, metres);
        if (region_of(nearest) == REGION_NORTH)
            outlook->wall_ahead = minf(outlook->wall_ahead, metres / view->sight);
    }
}

/* Counts everyone in sight. Returns the distance within which there are few enough to list. */
static float take_census(Outlook *outlook, const Viewpoint *view)
{
    static const Vec2 inward[REGION_COUNT] = {{-1, 0}, {1, 0}, {0, 1}, {0, -1}};
    const Situation *situation = view->situation;
    const Grid *grid = situation->scene->grid;
    float sight = view->sight * view->scale, rings_per_length = RINGS / sight;
    int in_ring[RINGS + 1] = {0};
    for (GridScan scan = grid_scan(grid, situation->position, view->sight); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end; i++) {
            Vec2 position = seen_from(view, vec(grid->x[i], grid->y[i]));
            if (vec_length_squared(position) >= sight * sight || grid->index[i] == situation->slot)
                continue;
            Region region = region_of(position);
            Vec2 velocity = vec_rotate(vec(grid->vx[i], grid->vy[i]), view->turn);
            outlook->regions[region].agents++;
            outlook->regions[region].inflow += vec_dot(velocity, inward[region]);
            in_ring[(int)(vec_length(position) * rings_per_length)]++;
        }

    int rings = 1;
    for (int count = in_ring[0]; rings < RINGS; rings++)
        if ((count += in_ring[rings]) > OUTLOOK_PASSERS)
            break;
    return view->sight * (float)rings / RINGS;
}

static bool goes_same_way(const Situation *situation, const Body *other)
{
    return !other->stance.stopped && vec_dot(situation->aim, other->stance.aim) > SAME_WAY;
}

/* One who follows has the duty to keep clear, and one behind a wall is not seen. */
static bool is_heeded(const Viewpoint *view, const Body *other, Vec2 offset)
{
    const Situation *situation = view->situation;
    if (!other->stance.firm && goes_same_way(situation, other) &&
        vec_dot(offset, situation->aim) < -situation->radius)
        return false;
    return vec_length_squared(offset) < squaref(view->open_view) ||
           ground_sweep_clear(situation->scene->ground, situation->position, other->position, 0);
}

/* A berth shrinks with the gap, so that some way is always left to go, but slowly near the end, so
 * that step after step does not wear it away. */
static float berth_for(const Situation *situation, const Body *other, Vec2 offset)
{
    float distance = vec_length(offset), gap = distance - situation->radius - other->radius;
    bool leads =
        goes_same_way(situation, other) && vec_dot(offset, situation->aim) > IN_FRONT * distance;
    float unit = situation->radius * (leads ? HEADWAY : 1);
    return minf(clampf(gap / 2, BERTH_LEAST * unit, BERTH * unit), 0.95f * gap);
}

static void see_passers(Outlook *outlook, const Viewpoint *view, float range)
{
    const Situation *situation = view->situation;
    const Grid *grid = situation->scene->grid;
    int count = 0;
    for (GridScan scan = grid_scan(grid, situation->position, range); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end && count < OUTLOOK_PASSERS; i++) {
            Vec2 offset = vec_sub(vec(grid->x[i], grid->y[i]), situation->position);
            if (vec_length_squared(offset) >= range * range || grid->index[i] == situation->slot)
                continue;
            const Body *other = &situation->scene->crowd->body[grid->index[i]];
            if (!is_heeded(view, other, offset))
                continue;

            outlook->passers[count++] = (Passer){
                .position = vec_rotate(offset, view->turn),
                .velocity = vec_rotate(other->stance.intent, view->turn),
                .radii = (situation->radius + other->radius) * view->scale,
                .berth = berth_for(situation, other, offset) * view->scale,
                .until = other->stance.horizon,
            };
        }
    outlook->passer_count = count;
}

void outlook_take(Outlook *outlook, const Situation *situation)
{
    const SteeredAgent *walker = situation->walker;
    float scale = 1 / situation->speed;
    Vec2 turn = vec(situation->aim.x, -situation->aim.y);
    Viewpoint view = {
        .situation = situation,
        .turn = vec_scale(turn, scale),
        .scale = scale,
        .sight = maxf(minf(SIGHT_SECONDS * situation->speed, SIGHT_MAX),
                      SIGHT_RADII * situation->radius),
    };
    outlook->velocity = vec_rotate(situation->velocity, view.turn);
    outlook->heading = vec_rotate(situation->heading, turn);
    outlook->radius = situation->radius * scale;
    outlook->target = vec_distance(walker->way.target, situation->position) * scale;
    outlook->horizon = OUTLOOK_SECONDS;
    if (corridor_on_last_leg(&walker->way.corridor))
        outlook->horizon = clampf(outlook->target - maxf(walker->target.reach, 0) * scale,
                                  STEP_SECONDS / 2, OUTLOOK_SECONDS);
    for (int region = 0; region < REGION_COUNT; region++)
        outlook->regions[region] = (RegionCensus){0};

    see_walls(outlook, &view);
    see_passers(outlook, &view, take_census(outlook, &view));
}

void outlook_slices(const Outlook *outlook, Meetings *meetings)
{
    Sweep sweep = {.aim = {1, 0}, .seconds = outlook->horizon, .berth = 1};
    KERNEL_CHOSEN(outlook_sweep)(outlook, &sweep, meetings);
}

uint32_t outlook_safe_steps(const Outlook *outlook)
{
    Sweep sweep = {.aim = {1, 0}, .seconds = minf(CHECK_SECONDS, outlook->horizon)};
    Meetings meetings;
    KERNEL_CHOSEN(outlook_sweep)(outlook, &sweep, &meetings);
    uint32_t safe = 1u << STEP_STAND;
    for (int step = 0; step < STEP_COUNT; step++)
        safe |= (uint32_t)(meetings.met[step] == MET_NOTHING) << step;
    return safe;
}
