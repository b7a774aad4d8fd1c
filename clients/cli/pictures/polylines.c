#include "cli/pictures/polylines.h"

#include <math.h>

#include "cli/memory.h"

#define FINEST_TOLERANCE 0.002f /* m */

void polylines_init(Polylines *polylines, size_t line_budget, size_t point_budget)
{
    *polylines = (Polylines){.items = NEW(Polyline, line_budget),
                             .line_budget = line_budget,
                             .point_budget = point_budget,
                             .stride = 1,
                             .tolerance = FINEST_TOLERANCE};
}

void polylines_free(Polylines *polylines)
{
    for (size_t i = 0; i < polylines->count; i++)
        free(polylines->items[i].points);
    free(polylines->items);
}

/* Reumann and Witkam's rule, with a test for turning back: the last segment absorbs a point that
 * lies in a strip around the direction in which the segment began. */
static bool segment_absorbs(Polyline *polyline, ThrongVec2 point, float tolerance)
{
    ThrongVec2 from = polyline->points[polyline->count - 2];
    float dx = point.x - from.x, dy = point.y - from.y;
    if (polyline->reach == 0) {
        float length = hypotf(dx, dy);
        if (length > tolerance) {
            polyline->direction = (ThrongVec2){dx / length, dy / length};
            polyline->reach = length;
        }
        return true;
    }
    float along = dx * polyline->direction.x + dy * polyline->direction.y;
    float across = dx * polyline->direction.y - dy * polyline->direction.x;
    polyline->reach = fmaxf(polyline->reach, along);
    return fabsf(across) <= tolerance && along >= polyline->reach - tolerance;
}

static bool has_segment(const Polyline *polyline)
{
    size_t count = polyline->count;
    return count >= 2 && !isnan(polyline->points[count - 2].x) &&
           !isnan(polyline->points[count - 1].x);
}

static void polyline_extend(Polyline *polyline, ThrongVec2 point, float tolerance)
{
    if (!isnan(point.x) && has_segment(polyline) && segment_absorbs(polyline, point, tolerance)) {
        polyline->points[polyline->count - 1] = point;
        return;
    }
    MAKE_ROOM(polyline->points, polyline->capacity, polyline->count + 1);
    polyline->points[polyline->count++] = point;
    polyline->reach = 0;
    if (has_segment(polyline))
        segment_absorbs(polyline, point, tolerance);
}

static bool is_narrow_gap(const Polyline *polyline, size_t index, float tolerance)
{
    const ThrongVec2 *at = &polyline->points[index];
    return isnan(at->x) && index + 1 < polyline->count &&
           hypotf(at[1].x - at[-1].x, at[1].y - at[-1].y) <= tolerance;
}

void polylines_coarsen(Polylines *polylines, float tolerance)
{
    if (tolerance <= polylines->tolerance)
        return;
    polylines->tolerance = tolerance;
    polylines->point_count = 0;
    for (size_t i = 0; i < polylines->count; i++) {
        Polyline fine = polylines->items[i], coarse = {.radius = fine.radius};
        for (size_t k = 0; k < fine.count; k++)
            if (!is_narrow_gap(&fine, k, tolerance))
                polyline_extend(&coarse, fine.points[k], tolerance);
        free(fine.points);
        polylines->items[i] = coarse;
        polylines->point_count += coarse.count;
    }
}

static void drop_every_second_line(Polylines *polylines)
{
    for (size_t i = 0; i < polylines->count; i++) {
        Polyline polyline = polylines->items[i];
        polylines->items[i] = (Polyline){0};
        if (i % 2 == 0) {
            polylines->items[i / 2] = polyline;
        } else {
            polylines->point_count -= polyline.count;
            free(polyline.points);
        }
    }
    polylines->count = (polylines->count + 1) / 2;
    polylines->stride *= 2;
}

void polylines_add(Polylines *polylines, uint32_t agent, ThrongVec2 position, float radius)
{
    while (agent / polylines->stride >= polylines->line_budget)
        drop_every_second_line(polylines);
    if (agent % polylines->stride != 0)
        return;
    size_t index = agent / polylines->stride;
    if (index >= polylines->count)
        polylines->count = index + 1;

    Polyline *polyline = &polylines->items[index];
    polyline->radius = isnan(radius) ? 0 : radius; /* unknown in a run that was cut off */
    polylines->point_count -= polyline->count;
    polyline_extend(polyline, position, polylines->tolerance);
    polylines->point_count += polyline->count;
    while (polylines->point_count > polylines->point_budget)
        polylines_coarsen(polylines, 2 * polylines->tolerance);
}

void polylines_break(Polylines *polylines, uint32_t agent)
{
    size_t index = agent / polylines->stride;
    if (agent % polylines->stride != 0 || index >= polylines->count ||
        polylines->items[index].count == 0)
        return;
    polyline_extend(&polylines->items[index], (ThrongVec2){NAN, NAN}, polylines->tolerance);
    polylines->point_count++;
}
