/* The demo: a small town around a plaza, with halls to walk through, parks and a market. */
#include "scenario/outline.h"
#include "scenario/readers.h"

#define LOT_SIDE    20.0f /* m */
#define LOT_PITCH   29.0f /* m, with the street */
#define WALL_DEPTH  0.8f  /* m */
#define DOOR_WIDTH  3.2f  /* m */
#define SLIM        0.3f  /* m of radius */
#define STOUT       0.38f /* m of radius */
#define TOWN_MARGIN 9.0f  /* m of ring road */

enum {
    LOTS = 7, /* along each side */
    STROLLERS = 1500,
    HURRIERS = 250,
    PLAZA_VISITORS = 250,
};

/* North is up. B a block, A one cut by an alley, H a hall with a door on each side, G a
 * gatehouse with its corners cut off, P a park, M market stalls, F the fountain, a dot open paving.
 */
static const char PLAN[LOTS][LOTS + 1] = {
    "PBABHBP", "BHBGBAB", "ABM.PBH", "BG.F.GB", "HBP.MBA", "BABGBHB", "PBHBABP",
};

typedef struct Lot {
    Draft *draft;
    Vec2 centre;
    Vec2 turn; /* lots face the plaza */
    bool built;
    Error *error;
} Lot;

static Vec2 on_lot(const Lot *lot, Vec2 offset)
{
    return vec_add(lot->centre, vec_rotate(offset, lot->turn));
}

static void build(Lot *lot, Shape shape)
{
    lot->built = lot->built && draft_add_obstacle(lot->draft, shape, lot->error);
}

static void build_disc(Lot *lot, Vec2 offset, float radius)
{
    build(lot, (Shape){.centre = on_lot(lot, offset), .radius = radius});
}

static void build_box(Lot *lot, Vec2 offset, Vec2 size)
{
    TurnedBox box = {on_lot(lot, offset), size, lot->turn};
    build(lot, outline_turned_box(&lot->draft->scenario->arena, box, -size.x / 2, size.x / 2));
}

static void build_block(Lot *lot)
{
    build_box(lot, vec(0, 0), vec(LOT_SIDE, LOT_SIDE));
}

static void build_alley(Lot *lot)
{
    float depth = (LOT_SIDE - DOOR_WIDTH) / 2;
    for (int side = -1; side <= 1; side += 2)
        build_box(lot, vec(0, side * (LOT_SIDE - depth) / 2), vec(LOT_SIDE, depth));
}

static void build_hall(Lot *lot)
{
    float length = (LOT_SIDE - DOOR_WIDTH) / 2;
    for (int wall = 0; wall < 4; wall++, lot->turn = vec_left(lot->turn)) {
        for (int side = -1; side <= 1; side += 2)
            build_box(lot, vec(side * (LOT_SIDE - length) / 2, (LOT_SIDE - WALL_DEPTH) / 2),
                      vec(length, WALL_DEPTH));
        build_disc(lot, vec(4, 4), 0.7f);
    }
}

static void build_gatehouse(Lot *lot)
{
    static const Vec2 outline[] = {{-10, -10}, {4, -10}, {10, -4}, {10, 4}, {4, 10}, {-10, 10}};
    Rings rings = {0};
    for (size_t i = 0; i < COUNT_OF(outline); i++)
        ARRAY_PUSH(&rings.vertices, on_lot(lot, outline[i]));
    rings_close(&rings);
    build(lot, outline_rings(&lot->draft->scenario->arena, &rings));
}

static void build_park(Lot *lot)
{
    build_disc(lot, vec(0, 0), 2.5f);
    for (int tree = 0; tree < 7; tree++)
        build_disc(lot, vec_scale(vec_from_angle(TAU * tree / 7), 8), 0.9f + 0.25f * (tree % 3));
}

static void build_market(Lot *lot)
{
    for (int row = -1; row <= 1; row++)
        for (int side = -1; side <= 1; side += 2)
            build_box(lot, vec(5.0f * side, 7.0f * row), vec(6, 2.4f));
}

static void build_fountain(Lot *lot)
{
    build_disc(lot, vec(0, 0), 5);
    for (int column = 0; column < 12; column++)
        build_disc(lot, vec_scale(vec_from_angle(TAU * (column + 0.5) / 12), 15), 0.6f);
}

static const struct {
    char letter;
    void (*build)(Lot *lot);
} BUILDINGS[] = {
    {'B', build_block}, {'A', build_alley},  {'H', build_hall},     {'G', build_gatehouse},
    {'P', build_park},  {'M', build_market}, {'F', build_fountain},
};

static bool build_lot(Draft *draft, int column, int row, Error *error)
{
    int east = column - LOTS / 2, north = LOTS / 2 - row;
    Lot lot = {draft, vec_scale(vec(east, north), LOT_PITCH), vec(1, 0), true, error};
    if (abs(north) > abs(east))
        lot.turn = vec(0, north > 0 ? -1 : 1);
    else if (east > 0)
        lot.turn = vec(-1, 0);
    for (size_t i = 0; i < COUNT_OF(BUILDINGS); i++)
        if (BUILDINGS[i].letter == PLAN[row][column])
            BUILDINGS[i].build(&lot);
    return lot.built;
}

/* Each distinct radius costs path tables of its own, so there are only two. */
static bool add_wanderers(Draft *draft, uint32_t count, Box area, float radius, float speed,
                          Error *error)
{
    Group group = draft_new_group(draft, 1);
    group.count = count;
    group.layout = LAYOUT_RANDOM;
    group.has_region = true;
    group.region = area;
    group.def.params.radius = radius;
    group.goals[0].goal = (Goal){GOAL_WANDER, speed, INFINITY, .box = area};
    group.goals[0].speed_spread = 0.4f;
    return draft_add_group(draft, group, error);
}

bool generate_demo(Draft *draft, Error *error)
{
    for (int row = 0; row < LOTS; row++)
        for (int column = 0; column < LOTS; column++)
            if (!build_lot(draft, column, row, error))
                return false;
    Box town = box_grow((Box){0}, ((LOTS - 1) * LOT_PITCH + LOT_SIDE) / 2 + TOWN_MARGIN);
    Box plaza = box_grow((Box){0}, LOT_PITCH + LOT_SIDE / 2);
    return draft_set_bounds(draft, town, error) &&
           add_wanderers(draft, STROLLERS, town, STOUT, 1.1f, error) &&
           add_wanderers(draft, HURRIERS, town, SLIM, 1.6f, error) &&
           add_wanderers(draft, PLAZA_VISITORS, plaza, SLIM, 0.7f, error);
}
