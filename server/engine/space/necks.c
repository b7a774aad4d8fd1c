#include "space/necks.h"

#include <string.h>

#define NARROWEST 0.02f  /* m; anything less is a seam */
#define ROUNDING  0.001f /* m, of a coordinate */

typedef ARRAY(Neck) NeckList;

static const Neck vacant = {{INFINITY, INFINITY}, {INFINITY, INFINITY}, INFINITY};

static int compare_points(Vec2 a, Vec2 b)
{
    return a.x != b.x ? (a.x > b.x) - (a.x < b.x) : (a.y > b.y) - (a.y < b.y);
}

static int compare_necks(const void *a, const void *b)
{
    const Neck *first = a, *second = b;
    int order = compare_points(first->a, second->a);
    return order ? order : compare_points(first->b, second->b);
}

/* The side's point nearest to `point`. An end of the side comes back exactly, so that a neck
 * between two corners is the same from both. */
static Vec2 foot_on(const Side *side, Vec2 point)
{
    Vec2 foot = segment_nearest(side->a, side->b, point);
    if (vec_distance(foot, side->a) < ROUNDING)
        return side->a;
    return vec_distance(foot, side->b) < ROUNDING ? side->b : foot;
}

/* Appends the necks that start at the corner at the end of a side. */
static void find_from(const Walls *walls, const Side *side, NeckList *found)
{
    Vec2 corner = side->b;
    Vec2 in = vec_unit_or(vec_sub(corner, side->a), vec(1, 0));
    Vec2 out = vec_unit_or(vec_sub(side->after, corner), in);
    if (vec_cross(in, out) <= 0)
        return;
    for (CellScan scan = cells_within(&walls->cells, box_around(corner, NECK_WIDTH_LIMIT));
         cells_next(&scan);) {
        const Side *facing = &walls->sides.items[scan.item];
        if (!side_faces(facing, corner))
            continue;
        Vec2 foot = foot_on(facing, corner), span = vec_sub(foot, corner);
        float width = vec_length(span), room = width / 2 - ROUNDING;
        if (width < NARROWEST || width >= NECK_WIDTH_LIMIT || vec_dot(span, in) < -ROUNDING ||
            vec_dot(span, out) > ROUNDING ||
            walls_clearance(walls, vec_lerp(corner, foot, 0.5f), room) < room)
            continue;
        bool in_order = compare_points(corner, foot) < 0;
        ARRAY_PUSH(found, (Neck){in_order ? corner : foot, in_order ? foot : corner, width});
    }
}

static bool lies_in(const Neck *neck, Box box)
{
    return box_contains(box, neck->a) || box_contains(box, neck->b);
}

/* The necks with an end in the box, sorted and without repeats. */
static NeckList find_in(const Walls *walls, Box box)
{
    NeckList found = {0};
    ARRAY_RESERVE(&found, 1);
    Indices near = {0};
    walls_gather(walls, box_grow(box, NECK_WIDTH_LIMIT), &near);
    for (size_t i = 0; i < near.count; i++)
        find_from(walls, &walls->sides.items[near.items[i]], &found);
    ARRAY_FREE(&near);

    qsort(found.items, found.count, sizeof(Neck), compare_necks);
    size_t kept = 0;
    for (size_t i = 0; i < found.count; i++)
        if (lies_in(&found.items[i], box) &&
            (!kept || compare_necks(&found.items[kept - 1], &found.items[i])))
            found.items[kept++] = found.items[i];
    found.count = kept;
    return found;
}

void necks_update(Necks *necks, const Walls *walls, Box changed)
{
    Box box = box_grow(changed, NECK_WIDTH_LIMIT);
    NeckList found = find_in(walls, box);
    bool *known = NEW(bool, found.count);
    Indices vacancies = {0};
    for (size_t index = necks->all.count; index--;) {
        Neck *neck = &necks->all.items[index];
        if (isinf(neck->width)) {
            ARRAY_PUSH(&vacancies, index);
        } else if (lies_in(neck, box)) {
            const Neck *same = bsearch(neck, found.items, found.count, sizeof(Neck), compare_necks);
            if (same)
                known[same - found.items] = true;
            else
                *neck = vacant;
        }
    }
    for (size_t i = 0; i < found.count; i++) {
        if (known[i])
            continue;
        if (vacancies.count)
            necks->all.items[vacancies.items[--vacancies.count]] = found.items[i];
        else
            ARRAY_PUSH(&necks->all, found.items[i]);
    }
    cells_index(&necks->cells, CELL_SEGMENTS, necks->all.items, necks->all.count, sizeof(Neck));
    ARRAY_FREE(&vacancies);
    ARRAY_FREE(&found);
    free(known);
}

void necks_free(Necks *necks)
{
    ARRAY_FREE(&necks->all);
    cells_free(&necks->cells);
}

static int insert_crossing(NeckCrossing *crossings, int count, int capacity, NeckCrossing crossing)
{
    int place = 0;
    for (; place < count && crossings[place].share <= crossing.share; place++)
        if (crossings[place].neck == crossing.neck)
            return count;
    if (place == capacity)
        return count;
    count += count < capacity;
    memmove(crossings + place + 1, crossings + place, (count - place - 1) * sizeof crossing);
    crossings[place] = crossing;
    return count;
}

int necks_crossed(const Necks *necks, Vec2 from, Vec2 to, float width, NeckCrossing *crossings,
                  int capacity)
{
    int count = 0;
    Vec2 move = vec_sub(to, from);
    for (CellScan scan = cells_along(&necks->cells, from, to, 0); cells_next(&scan);) {
        const Neck *neck = &necks->all.items[scan.item];
        if (neck->width >= width)
            continue;
        /* A point on the neck counts as right of it, so a chain of segments crosses once. */
        Vec2 span = vec_sub(neck->b, neck->a);
        float before = vec_cross(span, vec_sub(from, neck->a));
        float after = vec_cross(span, vec_sub(to, neck->a));
        if ((before > 0) == (after > 0) || (vec_cross(move, vec_sub(neck->a, from)) > 0) ==
                                               (vec_cross(move, vec_sub(neck->b, from)) > 0))
            continue;
        NeckCrossing crossing = {scan.item, after > 0, before / (before - after)};
        count = insert_crossing(crossings, count, capacity, crossing);
    }
    return count;
}
