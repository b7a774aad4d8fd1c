/* The demo: a small town around a plaza, with halls to walk through, parks and a market. */
#include "scenario/readers.h"

#define LOT_SIDE     20.0f /* m */
#define LOT_PITCH    29.0f /* m, with the street */
#define WALL_DEPTH   0.8f  /* m */
#define DOOR_WIDTH   3.2f  /* m */
#define SMALL_RADIUS 0.3f  /* m */
#define LARGE_RADIUS 0.38f /* m */
#define TOWN_MARGIN  9.0f  /* m of ring road */

enum {
    LOTS = 7, /* along each side */
    SLOW_WALKERS = 1500,
    FAST_WALKERS = 250,
    PLAZA_VISITORS = 250,
};

/* North is up. B is a block, A a block cut by an alley, H a hall with a door on each side, G a
 * gatehouse with cut corners, P a park, M market stalls, F the fountain, and a dot open paving. */
static const char PLAN[LOTS][LOTS + 1] = {
    "PBABHBP", "BHBGBAB", "ABM.PBH", "BG.F.GB", "HBP.MBA", "BABGBHB", "PBHBABP",
};

typedef struct Lot {
    ScenarioBuilder *builder;
    Vec2 centre;
    Vec2 turn;  /* lots face the plaza */
    bool built; /* false after a shape was refused */
} Lot;

static Vec2 on_lot(const Lot *lot, Vec2 offset)
{
    return vec_add(lot->centre, vec_rotate(offset, lot->turn));
}

static void build_disc(Lot *lot, Vec2 offset, float radius)
{
    Shape disc = {.centre = on_lot(lot, offset), .radius = radius};
    lot->built = lot->built && builder_add_obstacle(lot->builder, disc);
}

static void build_box(Lot *lot, Vec2 offset, Vec2 size)
{
    TurnedBox box = {on_lot(lot, offset), size, lot->turn};
    lot->built = lot->built && builder_add_turned_box(lot->builder, box, -size.x / 2, size.x / 2);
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
    lot->built = builder_add_polygon(lot->builder, &rings);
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

static bool build_lot(ScenarioBuilder *builder, int column, int row)
{
    int east = column - LOTS / 2, north = LOTS / 2 - row;
    Lot lot = {builder, vec_scale(vec(east, north), LOT_PITCH), vec(1, 0), true};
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
static bool add_wanderers(ScenarioBuilder *builder, uint32_t count, Box area, float radius,
                          float speed)
{
    AgentGroup group = builder_new_group(builder, 1);
    group.count = count;
    group.layout = LAYOUT_RANDOM;
    group.has_region = true;
    group.region = area;
    group.def.params.radius = radius;
    group.goals[0].goal = (Goal){GOAL_WANDER, speed, INFINITY, .box = area};
    group.goals[0].speed_spread = 0.4f;
    return builder_add_group(builder, group);
}

bool generate_demo(ScenarioBuilder *builder)
{
    for (int row = 0; row < LOTS; row++)
        for (int column = 0; column < LOTS; column++)
            if (!build_lot(builder, column, row))
                return false;
    Box town = box_grow((Box){0}, ((LOTS - 1) * LOT_PITCH + LOT_SIDE) / 2 + TOWN_MARGIN);
    Box plaza = box_grow((Box){0}, LOT_PITCH + LOT_SIDE / 2);
    return builder_set_bounds(builder, town) &&
           add_wanderers(builder, SLOW_WALKERS, town, LARGE_RADIUS, 1.1f) &&
           add_wanderers(builder, FAST_WALKERS, town, SMALL_RADIUS, 1.6f) &&
           add_wanderers(builder, PLAZA_VISITORS, plaza, SMALL_RADIUS, 0.7f);
}
