#include "world/placement.h"

#define TOUCHING     0.0005f /* m of overlap that the guard itself allows */
#define SQUARE_RADII 4.0f
#define RING_FIRST   0.1f  /* radii */
#define RING_STEP    0.5f  /* radii between rings and along them, */
#define RING_GROWTH  0.08f /* or this share of the distance */
#define RING_LAST    300.0f
#define AHEAD_SHARE  0.3f /* of a ring's radius, how far it reaches ahead */

enum {
    CHAINS_MIN = 1024,
    HOPS = 12 /* searches begun anew from the furthest point, to get round corners */
};

void occupancy_free(Occupancy *occupancy)
{
    ARRAY_FREE(&occupancy->occupants);
    ARRAY_FREE(&occupancy->chains);
}

static int32_t line_of(const Occupancy *occupancy, float coordinate)
{
    return (int32_t)((coordinate + 2 * COORDINATE_LIMIT) / occupancy->side);
}

static uint32_t *chain_of(const Occupancy *occupancy, int32_t column, int32_t row)
{
    uint32_t hash = (uint32_t)column + (uint32_t)random_mix((uint32_t)row);
    return &occupancy->chains.items[hash & (occupancy->chains.count - 1)];
}

void occupancy_add(Occupancy *occupancy, Vec2 position, float radius)
{
    uint32_t *chain =
        chain_of(occupancy, line_of(occupancy, position.x), line_of(occupancy, position.y));
    ARRAY_PUSH(&occupancy->occupants, (Occupant){position, radius, *chain});
    *chain = (uint32_t)occupancy->occupants.count;
    occupancy->largest_radius = maxf(occupancy->largest_radius, radius);
}

void occupancy_refresh(Occupancy *occupancy, const Crowd *crowd, size_t more, float radius)
{
    if (occupancy->current && crowd->count + more <= 2 * occupancy->chains.count)
        return;
    size_t chains = CHAINS_MIN;
    while (chains < crowd->count + more)
        chains *= 2;
    ARRAY_RESERVE(&occupancy->chains, chains);
    memset(occupancy->chains.items, 0, chains * sizeof(uint32_t));
    occupancy->chains.count = chains;
    occupancy->occupants.count = 0;
    occupancy->side = SQUARE_RADII * maxf(radius, crowd->largest_radius / 2);
    occupancy->largest_radius = 0;
    for (uint32_t slot = 0; slot < crowd->count; slot++)
        occupancy_add(occupancy, crowd->position[slot], crowd->radius[slot]);
    occupancy->current = true;
}

bool occupancy_is_free(const Occupancy *occupancy, Vec2 position, float radius)
{
    Box box = box_around(position, radius + occupancy->largest_radius);
    int32_t left = line_of(occupancy, box.min.x), right = line_of(occupancy, box.max.x);
    for (int32_t row = line_of(occupancy, box.min.y); row <= line_of(occupancy, box.max.y); row++)
        for (int32_t column = left; column <= right; column++)
            for (uint32_t at = *chain_of(occupancy, column, row); at;) {
                const Occupant *other = &occupancy->occupants.items[at - 1];
                if (vec_length_squared(vec_sub(other->position, position)) <
                    squaref(radius + other->radius - TOUCHING))
                    return false;
                at = other->next;
            }
    return true;
}

/* One search outwards from a point. */
typedef struct RingSearch {
    const SpotSearch *search;
    Vec2 centre;
    float wall_gap; /* kept from walls on the way: less if the centre brushes a wall */
    bool blockaded; /* the centre is on a blockade, so the way may cross blockades */
} RingSearch;

static bool can_reach(const RingSearch *rings, Vec2 spot)
{
    const SpotSearch *search = rings->search;
    return box_contains(BOX_WORLD, spot) &&
           ground_sweep_clear(search->ground, rings->centre, spot, rings->wall_gap) &&
           ground_clearance(search->ground, spot, search->radius) >= search->radius &&
           (rings->blockaded ||
            !ground_blockaded(search->ground, rings->centre, spot, search->radius));
}

static bool is_vacant(const SpotSearch *search, Vec2 spot)
{
    return occupancy_is_free(search->occupancy, spot, search->radius) &&
           !(search->views && views_contain(search->views, spot)) &&
           !(search->avoided &&
             shape_distance(search->avoided, spot) < search->radius + CELL_SLACK);
}

/* With `vacant`, finds the nearest spot that is vacant and in reach. Without, finds the point in
 * reach that is furthest from where the whole search began. */
static bool search_rings(const RingSearch *rings, bool vacant, Vec2 *found)
{
    const SpotSearch *search = rings->search;
    Vec2 back = vec_unit_or(vec_scale(search->heading, -1), vec(1, 0));
    float ahead = vec_length_squared(search->heading) > 0 ? AHEAD_SHARE : 1;
    float ring = RING_FIRST, furthest = vec_distance(rings->centre, search->from);
    bool any = false;
    while (ring < RING_LAST) {
        float step = minf(ring, maxf(RING_STEP, RING_GROWTH * ring));
        int half = 1 + (int)((float)TAU / 2 * ring / step);
        Vec2 turn = vec_from_angle(TAU / 2 / half), direction = vec(1, 0);
        for (int i = 1; i <= 2 * half; i++) {
            if (i % 2 == 0)
                direction = vec_rotate(direction, turn);
            Vec2 offset = vec(direction.x * (direction.x < 0 ? ahead : 1),
                              i % 2 ? direction.y : -direction.y);
            Vec2 spot = vec_along(rings->centre, vec_rotate(offset, back), ring * search->radius);
            bool wanted =
                vacant ? is_vacant(search, spot) : vec_distance(spot, search->from) > furthest;
            if (!wanted || !can_reach(rings, spot))
                continue;
            *found = spot;
            if (vacant)
                return true;
            furthest = vec_distance(spot, search->from);
            any = true;
        }
        ring += step;
    }
    return any;
}

bool placement_find(const SpotSearch *search, Vec2 *spot)
{
    Vec2 centre = search->from;
    for (int hop = 0; hop < HOPS; hop++) {
        float room = ground_clearance(search->ground, centre, search->radius);
        RingSearch rings = {search, centre, maxf(room - CELL_SLACK, 0),
                            ground_blockaded(search->ground, centre, centre, search->radius)};
        if (search_rings(&rings, true, spot))
            return true;
        if (!search_rings(&rings, false, &centre))
            break;
    }
    return false;
}
