#include "world/history.h"

#include "world/state.h"

typedef enum Deed {
    DEED_PREPARE,
    DEED_ADD,
    DEED_REMOVE,
    DEED_BLOCKADES,
} Deed;

void serialize_shape(Serializer *serializer, Shape *shape, Arena *arena)
{
    bool reading = serializer->reading;
    serialize_bool(serializer, &shape->removed);
    if (shape->removed)
        return;
    serialize_vec(serializer, &shape->centre);
    serialize_f32(serializer, &shape->radius);
    shape->vertex_count = serialize_count(serializer, shape->vertex_count, sizeof(Vec2));
    if (reading)
        shape->vertices = ARENA_NEW(arena, Vec2, shape->vertex_count);
    for (uint32_t i = 0; i < shape->vertex_count; i++)
        serialize_vec(serializer, (Vec2 *)&shape->vertices[i]);
    shape->ring_count =
        serialize_count(serializer, shape->ring_ends ? shape->ring_count : 0, sizeof(uint32_t));
    if (reading && shape->ring_count > 0)
        shape->ring_ends = ARENA_NEW(arena, uint32_t, shape->ring_count);
    for (uint32_t i = 0; i < shape->ring_count; i++)
        serialize_u32(serializer, (uint32_t *)&shape->ring_ends[i]);
}

void history_begin(World *world, const Shape *shapes, size_t count)
{
    serialize_count(&world->history.serializer, count, 1);
    for (size_t i = 0; i < count; i++) {
        Shape shape = shapes[i];
        serialize_shape(&world->history.serializer, &shape, NULL);
    }
}

void history_read_start(Serializer *serializer, Scenario *scenario)
{
    for (uint32_t left = serialize_count(serializer, 0, 1); left > 0; left--) {
        Shape shape = {0};
        serialize_shape(serializer, &shape, &scenario->arena);
        ARRAY_PUSH(&scenario->obstacles, shape);
    }
}

static Serializer *note(World *world, Deed deed)
{
    Serializer *serializer = &world->history.serializer;
    if (world->history.blockades_untold) {
        serialize_u8(serializer, &(uint8_t){DEED_BLOCKADES});
        SERIALIZE_ARRAY(serializer, &world->holders.blockades);
    }
    world->history.blockades_untold = false;
    if (deed != DEED_BLOCKADES)
        serialize_u8(serializer, &(uint8_t){deed});
    return serializer;
}

bool history_prepare(World *world, float radius, Error *error)
{
    size_t charts = nav_chart_count(world->nav);
    if (!nav_prepare(world->nav, radius, error))
        return false;
    if (nav_chart_count(world->nav) > charts)
        serialize_f32(note(world, DEED_PREPARE), &radius);
    return true;
}

void history_obstacle_changed(World *world, ObstacleId id, Box bounds)
{
    nav_obstacle_changed(world->nav, id, bounds);
    const Shape *added = obstacles_shape(world->obstacles, id);
    Serializer *serializer = note(world, added ? DEED_ADD : DEED_REMOVE);
    serialize_u32(serializer, &id);
    serialize_box(serializer, &bounds);
    if (added) {
        Shape shape = *added;
        serialize_shape(serializer, &shape, NULL);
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
    return (HistoryMark){history->serializer.size, nav_chart_count(world->nav),
                         history->blockades_untold};
}

void history_go_back(World *world, HistoryMark mark)
{
    nav_keep_charts(world->nav, mark.charts);
    world->history.serializer.size = mark.size;
    world->history.blockades_untold = mark.blockades_untold;
}

static bool repeat_change(World *world, Deed deed, Serializer *serializer, Error *error)
{
    Arena arena = {0};
    Shape shape = {0};
    ObstacleId id = 0;
    Box bounds = {0};
    serialize_u32(serializer, &id);
    serialize_box(serializer, &bounds);
    if (deed == DEED_ADD)
        serialize_shape(serializer, &shape, &arena);
    bool changed = deed == DEED_ADD ? obstacles_add(world->obstacles, &shape, &id, error)
                                    : obstacles_remove(world->obstacles, id, error);
    if (changed)
        history_obstacle_changed(world, id, bounds);
    arena_free(&arena);
    return changed;
}

static bool repeat_deed(World *world, Serializer *serializer, Error *error)
{
    uint8_t deed = 0;
    serialize_u8(serializer, &deed);
    if (deed == DEED_BLOCKADES) {
        SERIALIZE_ARRAY(serializer, &world->holders.blockades);
        history_set_blockades(world);
        return true;
    }
    if (deed != DEED_PREPARE)
        return repeat_change(world, deed, serializer, error);
    float radius = 0;
    serialize_f32(serializer, &radius);
    return history_prepare(world, radius, error);
}

bool history_repeat(World *world, Serializer *serializer, Error *error)
{
    while (serializer->at < serializer->size && !serializer->broken)
        if (!repeat_deed(world, serializer, error))
            return false;
    return true;
}
