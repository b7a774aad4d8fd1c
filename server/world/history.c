#include "world/history.h"

#include "world/state.h"

typedef enum Deed {
    DEED_PREPARE,
    DEED_ADD,
    DEED_REMOVE,
    DEED_BLOCKADES,
} Deed;

void tape_shape(Tape *tape, Shape *shape, Arena *arena)
{
    tape_bool(tape, &shape->removed);
    if (shape->removed)
        return;
    tape_vec(tape, &shape->centre);
    tape_f32(tape, &shape->radius);
    shape->vertex_count = tape_count(tape, shape->vertex_count, sizeof(Vec2));
    if (tape->reading)
        shape->vertices = ARENA_NEW(arena, Vec2, shape->vertex_count);
    for (uint32_t i = 0; i < shape->vertex_count; i++)
        tape_vec(tape, (Vec2 *)&shape->vertices[i]);
    shape->ring_count =
        tape_count(tape, shape->ring_ends ? shape->ring_count : 0, sizeof(uint32_t));
    if (tape->reading && shape->ring_count > 0)
        shape->ring_ends = ARENA_NEW(arena, uint32_t, shape->ring_count);
    for (uint32_t i = 0; i < shape->ring_count; i++)
        tape_u32(tape, (uint32_t *)&shape->ring_ends[i]);
}

void history_begin(World *world, const Shape *shapes, size_t count)
{
    tape_count(&world->history.tape, count, 1);
    for (size_t i = 0; i < count; i++) {
        Shape shape = shapes[i];
        tape_shape(&world->history.tape, &shape, NULL);
    }
}

void history_read_start(Tape *tape, Scenario *scenario)
{
    for (uint32_t left = tape_count(tape, 0, 1); left > 0; left--) {
        Shape shape = {0};
        tape_shape(tape, &shape, &scenario->arena);
        ARRAY_PUSH(&scenario->obstacles, shape);
    }
}

static Tape *note(World *world, Deed deed)
{
    Tape *tape = &world->history.tape;
    if (world->history.blockades_untold) {
        tape_u8(tape, &(uint8_t){DEED_BLOCKADES});
        TAPE_ARRAY(tape, &world->holders.blockades);
    }
    world->history.blockades_untold = false;
    if (deed != DEED_BLOCKADES)
        tape_u8(tape, &(uint8_t){deed});
    return tape;
}

bool history_prepare(World *world, float radius, Error *error)
{
    size_t charts = nav_chart_count(world->nav);
    if (!nav_prepare(world->nav, radius, error))
        return false;
    if (nav_chart_count(world->nav) > charts)
        tape_f32(note(world, DEED_PREPARE), &radius);
    return true;
}

void history_obstacle_changed(World *world, ObstacleId id, Box bounds)
{
    nav_obstacle_changed(world->nav, id, bounds);
    const Shape *added = obstacles_shape(world->obstacles, id);
    Tape *tape = note(world, added ? DEED_ADD : DEED_REMOVE);
    tape_u32(tape, &id);
    tape_box(tape, &bounds);
    if (added) {
        Shape shape = *added;
        tape_shape(tape, &shape, NULL);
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
    return (HistoryMark){history->tape.size, nav_chart_count(world->nav),
                         history->blockades_untold};
}

void history_go_back(World *world, HistoryMark mark)
{
    nav_keep_charts(world->nav, mark.charts);
    world->history.tape.size = mark.size;
    world->history.blockades_untold = mark.blockades_untold;
}

static bool repeat_change(World *world, Deed deed, Tape *tape, Error *error)
{
    Arena arena = {0};
    Shape shape = {0};
    ObstacleId id = 0;
    Box bounds = {0};
    tape_u32(tape, &id);
    tape_box(tape, &bounds);
    if (deed == DEED_ADD)
        tape_shape(tape, &shape, &arena);
    bool changed = deed == DEED_ADD ? obstacles_add(world->obstacles, &shape, &id, error)
                                    : obstacles_remove(world->obstacles, id, error);
    if (changed)
        history_obstacle_changed(world, id, bounds);
    arena_free(&arena);
    return changed;
}

static bool repeat_deed(World *world, Tape *tape, Error *error)
{
    uint8_t deed = 0;
    tape_u8(tape, &deed);
    if (deed == DEED_BLOCKADES) {
        TAPE_ARRAY(tape, &world->holders.blockades);
        history_set_blockades(world);
        return true;
    }
    if (deed != DEED_PREPARE)
        return repeat_change(world, deed, tape, error);
    float radius = 0;
    tape_f32(tape, &radius);
    return history_prepare(world, radius, error);
}

bool history_repeat(World *world, Tape *tape, Error *error)
{
    while (tape->at < tape->size && !tape->broken)
        if (!repeat_deed(world, tape, error))
            return false;
    return true;
}
