#include "world/history.h"

#include "world/state.h"

typedef enum Deed {
    DEED_PREPARE,
    DEED_ADD,
    DEED_REMOVE,
    DEED_BLOCKADES,
} Deed;

void spool_shape(Spool *spool, Shape *shape, Arena *arena)
{
    bool reading = spool->reading;
    spool_bool(spool, &shape->removed);
    if (shape->removed)
        return;
    spool_vec(spool, &shape->centre);
    spool_f32(spool, &shape->radius);
    shape->vertex_count = spool_count(spool, shape->vertex_count, sizeof(Vec2));
    if (reading)
        shape->vertices = ARENA_NEW(arena, Vec2, shape->vertex_count);
    for (uint32_t i = 0; i < shape->vertex_count; i++)
        spool_vec(spool, (Vec2 *)&shape->vertices[i]);
    shape->ring_count =
        spool_count(spool, shape->ring_ends ? shape->ring_count : 0, sizeof(uint32_t));
    if (reading && shape->ring_count > 0)
        shape->ring_ends = ARENA_NEW(arena, uint32_t, shape->ring_count);
    for (uint32_t i = 0; i < shape->ring_count; i++)
        spool_u32(spool, (uint32_t *)&shape->ring_ends[i]);
}

void history_begin(World *world, const Shape *shapes, size_t count)
{
    spool_count(&world->history.spool, count, 1);
    for (size_t i = 0; i < count; i++) {
        Shape shape = shapes[i];
        spool_shape(&world->history.spool, &shape, NULL);
    }
}

void history_read_start(Spool *spool, Scenario *scenario)
{
    for (uint32_t left = spool_count(spool, 0, 1); left > 0; left--) {
        Shape shape = {0};
        spool_shape(spool, &shape, &scenario->arena);
        ARRAY_PUSH(&scenario->obstacles, shape);
    }
}

static Spool *note(World *world, Deed deed)
{
    Spool *spool = &world->history.spool;
    if (world->history.blockades_untold) {
        spool_u8(spool, &(uint8_t){DEED_BLOCKADES});
        SPOOL_ARRAY(spool, &world->holders.blockades);
    }
    world->history.blockades_untold = false;
    if (deed != DEED_BLOCKADES)
        spool_u8(spool, &(uint8_t){deed});
    return spool;
}

bool history_prepare(World *world, float radius, Error *error)
{
    size_t charts = nav_chart_count(world->nav);
    if (!nav_prepare(world->nav, radius, error))
        return false;
    if (nav_chart_count(world->nav) > charts)
        spool_f32(note(world, DEED_PREPARE), &radius);
    return true;
}

void history_obstacle_changed(World *world, ObstacleId id, Box bounds)
{
    nav_obstacle_changed(world->nav, id, bounds);
    const Shape *added = obstacles_shape(world->obstacles, id);
    Spool *spool = note(world, added ? DEED_ADD : DEED_REMOVE);
    spool_u32(spool, &id);
    spool_box(spool, &bounds);
    if (added) {
        Shape shape = *added;
        spool_shape(spool, &shape, NULL);
    }
}

void history_set_blockades(World *world)
{
    uint64_t builds = nav_build_count(world->nav);
    nav_set_blockades(world->nav, world->holders.blockades.items, world->holders.blockades.count);
    world->history.blockades_untold = true;
    if (nav_build_count(world->nav) > builds)
        note(world, DEED_BLOCKADES);
}

HistoryMark history_mark(const World *world)
{
    const History *history = &world->history;
    return (HistoryMark){history->spool.size, nav_chart_count(world->nav),
                         history->blockades_untold};
}

void history_go_back(World *world, HistoryMark mark)
{
    nav_keep_charts(world->nav, mark.charts);
    world->history.spool.size = mark.size;
    world->history.blockades_untold = mark.blockades_untold;
}

static bool repeat_change(World *world, Deed deed, Spool *spool, Error *error)
{
    Arena arena = {0};
    Shape shape = {0};
    ObstacleId id = 0;
    Box bounds = {0};
    spool_u32(spool, &id);
    spool_box(spool, &bounds);
    if (deed == DEED_ADD)
        spool_shape(spool, &shape, &arena);
    bool changed = deed == DEED_ADD ? obstacles_add(world->obstacles, &shape, &id, error)
                                    : obstacles_remove(world->obstacles, id, error);
    if (changed)
        history_obstacle_changed(world, id, bounds);
    arena_free(&arena);
    return changed;
}

static bool repeat_deed(World *world, Spool *spool, Error *error)
{
    uint8_t deed = 0;
    spool_u8(spool, &deed);
    if (deed == DEED_BLOCKADES) {
        SPOOL_ARRAY(spool, &world->holders.blockades);
        history_set_blockades(world);
        return true;
    }
    if (deed != DEED_PREPARE)
        return repeat_change(world, deed, spool, error);
    float radius = 0;
    spool_f32(spool, &radius);
    return history_prepare(world, radius, error);
}

bool history_repeat(World *world, Spool *spool, Error *error)
{
    while (spool->at < spool->size && !spool->broken)
        if (!repeat_deed(world, spool, error))
            return false;
    return true;
}
