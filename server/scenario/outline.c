/* Boxes, rings and the tracing of grid maps. */
#include "scenario/outline.h"

#include <string.h>

#define SURROUNDING_MARGIN 1.0f /* m */

static Shape polygon(Arena *arena, const Vec2 *vertices, size_t count)
{
    Vec2 *copy = ARENA_NEW(arena, Vec2, count);
    for (size_t i = 0; i < count; i++)
        copy[i] = vertices[i];
    return (Shape){.vertices = copy, .vertex_count = (uint32_t)count};
}

void rings_close(Rings *rings)
{
    size_t start = rings->ends.count ? rings->ends.items[rings->ends.count - 1] : 0;
    const Vec2 *vertices = rings->vertices.items;
    size_t end = rings->vertices.count;
    if (end > start + 1 && vec_distance(vertices[start], vertices[end - 1]) == 0)
        rings->vertices.count--;
    ARRAY_PUSH(&rings->ends, (uint32_t)rings->vertices.count);
}

Shape outline_rings(Arena *arena, Rings *rings)
{
    Shape shape = polygon(arena, rings->vertices.items, rings->vertices.count);
    if (rings->ends.count > 1) {
        shape.ring_count = (uint32_t)rings->ends.count;
        shape.ring_ends = memcpy(ARENA_NEW(arena, uint32_t, shape.ring_count), rings->ends.items,
                                 shape.ring_count * sizeof(uint32_t));
    }
    ARRAY_FREE(&rings->vertices);
    ARRAY_FREE(&rings->ends);
    return shape;
}

Box rings_bounds(const Rings *rings)
{
    Box box = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t i = 0; i < rings->vertices.count; i++)
        box = box_include(box, rings->vertices.items[i]);
    return box;
}

Shape outline_surroundings(Arena *arena, Rings *walkable, Box extent)
{
    Box box = box_grow(extent, SURROUNDING_MARGIN);
    Vec2 corners[] = {box.min, {box.max.x, box.min.y}, box.max, {box.min.x, box.max.y}};
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        ARRAY_PUSH(&walkable->vertices, corners[i]);
    rings_close(walkable);
    return outline_rings(arena, walkable);
}

Shape outline_box(Arena *arena, Box box)
{
    Vec2 corners[] = {box.min, {box.max.x, box.min.y}, box.max, {box.min.x, box.max.y}};
    return polygon(arena, corners, COUNT_OF(corners));
}

Vec2 outline_turn(double degrees)
{
    return vec_from_angle(fmod(degrees, 360) * (TAU / 360));
}

Shape outline_turned_box(Arena *arena, TurnedBox box, float from, float to)
{
    float half = box.size.y / 2;
    Vec2 corners[] = {{from, -half}, {to, -half}, {to, half}, {from, half}};
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        corners[i] = vec_add(box.centre, vec_rotate(corners[i], box.turn));
    return polygon(arena, corners, COUNT_OF(corners));
}

/* A boundary is walked along the grid's lines with the free side on the left. Headings count
 * quarter turns from +x; each names the step, and the cell to its left from the step's start. */
static const struct {
    int dx, dy, left_x, left_y;
} HEADINGS[] = {{1, 0, 0, 0}, {0, 1, -1, 0}, {-1, 0, -1, -1}, {0, -1, 0, -1}};

typedef struct Corner {
    int x, y;
} Corner;

typedef struct Tracer {
    const bool *is_free;
    int width, height;
    float cell_size;
    uint8_t *marks; /* for each grid point: a bit for each heading walked, and ON_PATH */
    ARRAY(Corner) path;
    Rings *rings;
} Tracer;

enum {
    ON_PATH = 1 << 4
};

static uint8_t *mark_at(const Tracer *tracer, Corner at)
{
    return &tracer->marks[(size_t)at.y * (tracer->width + 1) + at.x];
}

static bool free_to_left(const Tracer *tracer, Corner at, int heading)
{
    int x = at.x + HEADINGS[heading % 4].left_x, y = at.y + HEADINGS[heading % 4].left_y;
    return x >= 0 && y >= 0 && x < tracer->width && y < tracer->height &&
           tracer->is_free[(size_t)y * tracer->width + x];
}

static bool is_boundary(const Tracer *tracer, Corner at, int heading)
{
    return free_to_left(tracer, at, heading) && !free_to_left(tracer, at, heading + 3);
}

/* Coming back to a corner closes a ring, so one that touches itself comes out as two. */
static void visit_corner(Tracer *tracer, Corner at)
{
    bool closes = *mark_at(tracer, at) & ON_PATH;
    while ((*mark_at(tracer, at) & ON_PATH) && tracer->path.count > 0) {
        Corner corner = tracer->path.items[--tracer->path.count];
        *mark_at(tracer, corner) &= ~ON_PATH;
        ARRAY_PUSH(&tracer->rings->vertices, vec_scale(vec(corner.x, corner.y), tracer->cell_size));
    }
    if (closes)
        rings_close(tracer->rings);
    *mark_at(tracer, at) |= ON_PATH;
    ARRAY_PUSH(&tracer->path, at);
}

/* Starts at a corner. Where two free cells touch only at a point it turns left, and stays with the
 * cell that it was following. */
static void trace_boundary(Tracer *tracer, Corner at, int heading)
{
    visit_corner(tracer, at);
    while (!(*mark_at(tracer, at) & (1 << heading))) {
        *mark_at(tracer, at) |= 1 << heading;
        at = (Corner){at.x + HEADINGS[heading].dx, at.y + HEADINGS[heading].dy};
        int next = (heading + 1) % 4;
        while (!is_boundary(tracer, at, next))
            next = (next + 3) % 4;
        if (next != heading)
            visit_corner(tracer, at);
        heading = next;
    }
    *mark_at(tracer, at) &= ~ON_PATH;
    tracer->path.count = 0;
}

void rings_trace_cells(Rings *rings, const bool *is_free, int width, int height, float cell_size,
                       size_t vertex_limit)
{
    uint8_t *marks = NEW(uint8_t, (size_t)(width + 1) * (height + 1));
    Tracer tracer = {is_free, width, height, cell_size, marks, {0}, rings};
    for (int y = 0; y <= height && rings->vertices.count <= vertex_limit; y++) {
        for (int x = 0; x < width; x++) {
            Corner at = {x, y};
            if (!(*mark_at(&tracer, at) & 1) && is_boundary(&tracer, at, 0))
                trace_boundary(&tracer, at, 0);
        }
    }
    ARRAY_FREE(&tracer.path);
    free(marks);
}
