#include "nav/free_space.h"

/* A gap must be this much wider than a body for steering to get it through. */
#define LEG_MARGIN 1.01f
/* Four times the spacing of floats, as a share of the largest coordinate. */
#define FLOAT_ERROR 0x1p-21f

float rounding_excess(Rounding rounding)
{
    static const float excess[] = {
        [ROUNDING_MITRE] = 1.422f, [ROUNDING_PLAIN] = 1.085f, [ROUNDING_FINE] = 1.02f};
    return excess[rounding];
}

Margins margins_make(float radius, float extent, Rounding rounding)
{
    Margins margins = {.radius = radius, .error = extent * FLOAT_ERROR, .rounding = rounding};
    margins.leg = radius * LEG_MARGIN;
    margins.node = margins.leg + margins.error;
    margins.slack = margins.node * rounding_excess(rounding) - margins.leg + margins.error;
    return margins;
}

static void blockades_index(Blockades *blockades)
{
    Box *boxes = NEW(Box, blockades->discs.count);
    for (size_t i = 0; i < blockades->discs.count; i++)
        boxes[i] = box_around(blockades->discs.items[i].centre, blockades->discs.items[i].radius);
    cells_index(&blockades->cells, CELL_BOXES, boxes, blockades->discs.count, sizeof(Box));
    free(boxes);
}

void blockades_free(Blockades *blockades)
{
    ARRAY_FREE(&blockades->discs);
    cells_free(&blockades->cells);
}

static bool holds_blockade(const Blockades *blockades, Blockade disc)
{
    for (CellScan scan = cells_within(&blockades->cells, box_around(disc.centre, 0));
         cells_next(&scan);) {
        Blockade held = blockades->discs.items[scan.item];
        if (vec_distance(held.centre, disc.centre) == 0 && held.radius == disc.radius)
            return true;
    }
    return false;
}

/* By position, so that routes do not depend on the order in which blockades are given. */
static int compare_blockades(const void *a, const void *b)
{
    const Blockade *first = a, *second = b;
    float order = first->centre.y != second->centre.y   ? first->centre.y - second->centre.y
                  : first->centre.x != second->centre.x ? first->centre.x - second->centre.x
                                                        : first->radius - second->radius;
    return (order > 0) - (order < 0);
}

bool blockades_replace(Blockades *blockades, const Blockade *discs, size_t count, Blockades *added)
{
    Blockades before = *blockades;
    *blockades = (Blockades){0};
    for (size_t i = 0; i < count; i++) {
        ARRAY_PUSH(&blockades->discs, discs[i]);
        if (!holds_blockade(&before, discs[i]))
            ARRAY_PUSH(&added->discs, discs[i]);
    }
    if (count)
        qsort(blockades->discs.items, count, sizeof(Blockade), compare_blockades);
    blockades_index(blockades);
    blockades_index(added);
    bool lifted = false;
    for (size_t i = 0; i < before.discs.count; i++)
        lifted |= !holds_blockade(blockades, before.discs.items[i]);
    blockades_free(&before);
    return lifted;
}

bool blockades_sweep_clear(const Blockades *blockades, Vec2 from, Vec2 to, float radius)
{
    if (!blockades->discs.count)
        return true;
    for (CellScan scan = cells_along(&blockades->cells, from, to, radius); cells_next(&scan);) {
        Blockade disc = blockades->discs.items[scan.item];
        Vec2 gap = segment_nearest(vec_sub(from, disc.centre), vec_sub(to, disc.centre), vec(0, 0));
        if (vec_length_squared(gap) < squaref(disc.radius + radius))
            return false;
    }
    return true;
}

bool space_is_free(const FreeSpace *space, Vec2 point)
{
    return space_passable(space, point, point) && !obstacles_contain(space->obstacles, point);
}

bool space_passable(const FreeSpace *space, Vec2 from, Vec2 to)
{
    return walls_sweep_clear(space->walls, from, to, space->margins.leg) &&
           blockades_sweep_clear(space->blockades, from, to, space->margins.leg);
}

bool box_near_segment(Box box, Vec2 from, Vec2 to, float margin)
{
    box = box_grow(box, margin + CELL_SLACK);
    if (!box_meets(box, box_of_segment(from, to)))
        return false;
    Vec2 span = vec_sub(to, from), half = vec_scale(vec_sub(box.max, box.min), 0.5f);
    float across = vec_cross(span, vec_sub(vec_add(box.min, half), from));
    return fabsf(across) <= half.x * fabsf(span.y) + half.y * fabsf(span.x);
}

bool space_near_change(const FreeSpace *space, Vec2 from, Vec2 to)
{
    for (size_t i = 0; i < space->added->count; i++)
        if (box_near_segment(space->added->items[i], from, to, space->margins.node))
            return true;
    return !blockades_sweep_clear(space->blockades, from, to, space->margins.leg);
}
