#include "proxy/views.h"

#include <string.h>

#include "base/sorted_array.h"

#define SQUARE     64.0f /* m */
#define ZONE_SLACK 1.0f  /* m */

enum {
    TABLE_SIDE = 64,
    OVERSIZE = TABLE_SIDE * TABLE_SIDE, /* the list of the zones that span more than */
    OVERSIZE_SPAN = 16                  /* this many squares */
};

/* The squares under a box. For list_at, index `count` is the list of oversize views. */
typedef struct Squares {
    uint32_t left, bottom, columns, count;
} Squares;

static uint32_t line_of(float coordinate)
{
    return (uint32_t)((clampf(coordinate, -COORDINATE_LIMIT, COORDINATE_LIMIT) + COORDINATE_LIMIT) /
                      SQUARE);
}

static Squares squares_under(Box box)
{
    uint32_t left = line_of(box.min.x), bottom = line_of(box.min.y);
    uint32_t columns = line_of(box.max.x) - left + 1;
    return (Squares){left, bottom, columns, columns * (line_of(box.max.y) - bottom + 1)};
}

static ViewList *list_at(const Views *views, Squares squares, uint32_t index)
{
    if (index == squares.count)
        return &views->squares[OVERSIZE];
    uint32_t column = squares.left + index % squares.columns;
    uint32_t row = squares.bottom + index / squares.columns;
    return &views->squares[row % TABLE_SIDE * TABLE_SIDE + column % TABLE_SIDE];
}

static bool has_lower_id(const void *view, const void *id)
{
    return ((const View *)view)->id < *(const uint32_t *)id;
}

static void list_put(ViewList *list, const View *view)
{
    size_t index = ARRAY_LOWER_BOUND(list, &view->id, has_lower_id);
    if (index == list->count || list->items[index].id != view->id)
        ARRAY_INSERT(list, index, *view);
    else
        list->items[index] = *view;
}

static void list_drop(ViewList *list, const View *view)
{
    size_t index = ARRAY_LOWER_BOUND(list, &view->id, has_lower_id);
    memmove(list->items + index, list->items + index + 1, (--list->count - index) * sizeof *view);
}

static void change_lists(Views *views, View view, void (*change)(ViewList *, const View *))
{
    Squares squares = squares_under(view.zone);
    if (squares.columns > OVERSIZE_SPAN || squares.count > OVERSIZE_SPAN * squares.columns)
        change(&views->squares[OVERSIZE], &view);
    else
        for (uint32_t i = 0; i < squares.count; i++)
            change(list_at(views, squares, i), &view);
}

void views_free(Views *views)
{
    for (size_t i = 0; views->squares && i <= OVERSIZE; i++)
        ARRAY_FREE(&views->squares[i]);
    free(views->squares);
    ARRAY_FREE(&views->all);
}

const View *views_find(const Views *views, uint32_t id)
{
    size_t index = ARRAY_LOWER_BOUND(&views->all, &id, has_lower_id);
    return index < views->all.count && views->all.items[index].id == id ? &views->all.items[index]
                                                                        : NULL;
}

static bool box_holds(Box outer, Box inner)
{
    return box_contains(outer, inner.min) && box_contains(outer, inner.max);
}

View views_with_zone(const Views *views, uint32_t id, Box box, float margin)
{
    const View *before = views_find(views, id);
    Box needed = box_grow(box, margin);
    bool serves = before && box_holds(before->zone, needed) &&
                  box_holds(box_grow(needed, 2 * ZONE_SLACK), before->zone);
    return (View){id, box, serves ? before->zone : box_grow(needed, ZONE_SLACK)};
}

void views_put(Views *views, const View *view)
{
    if (!views->squares)
        views->squares = NEW(ViewList, OVERSIZE + 1);
    const View *before = views_find(views, view->id);
    if (before && !(box_holds(before->zone, view->zone) && box_holds(view->zone, before->zone)))
        change_lists(views, *before, list_drop);
    change_lists(views, *view, list_put);
    list_put(&views->all, view);
}

void views_drop(Views *views, uint32_t id)
{
    View view = *views_find(views, id);
    change_lists(views, view, list_drop);
    list_drop(&views->all, &view);
}

static bool any_meets(const Views *views, Box box, bool zones)
{
    if (!views->all.count)
        return false;
    Squares squares = squares_under(box);
    for (uint32_t i = 0; i <= squares.count; i++) {
        const ViewList *list = list_at(views, squares, i);
        for (size_t k = 0; k < list->count; k++)
            if (box_meets(zones ? list->items[k].zone : list->items[k].box, box))
                return true;
    }
    return false;
}

bool views_contain(const Views *views, Vec2 point)
{
    return any_meets(views, (Box){point, point}, false);
}

bool views_near(const Views *views, Vec2 point, float reach)
{
    return any_meets(views, box_around(point, reach), true);
}

/* The share of a move after which a coordinate has come between two bounds. */
static float share_to_reach(float from, float to, float low, float high)
{
    return from < low ? (low - from) / (to - from) : from > high ? (high - from) / (to - from) : 0;
}

float zone_entry(Box zone, Vec2 from, Vec2 to)
{
    if (!box_meets(zone, box_of_segment(from, to)))
        return INFINITY;
    float share = maxf(share_to_reach(from.x, to.x, zone.min.x, zone.max.x),
                       share_to_reach(from.y, to.y, zone.min.y, zone.max.y));
    return box_contains(box_grow(zone, CELL_SLACK), vec_lerp(from, to, share)) ? share : INFINITY;
}

float views_entry(const Views *views, Vec2 from, Vec2 to)
{
    float share = INFINITY;
    if (!views->all.count)
        return share;
    Squares squares = squares_under(box_of_segment(from, to));
    for (uint32_t i = 0; i <= squares.count; i++) {
        const ViewList *list = list_at(views, squares, i);
        for (size_t k = 0; k < list->count; k++)
            share = minf(share, zone_entry(list->items[k].zone, from, to));
    }
    return share;
}
