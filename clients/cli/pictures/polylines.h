/* The paths of a crowd, simplified as they come so that a run of any size fits a fixed budget.
 *
 * Past the budget of points the paths get coarser. Past the budget of lines only every second
 * agent is kept, then every fourth, and so on. */
#pragma once

#include "throng.h"

typedef struct Polyline {
    ThrongVec2 *points; /* the start, the bends and the latest position; NaN marks a gap */
    size_t count, capacity;
    ThrongVec2 direction; /* unit, of the last segment; valid once `reach` is above 0 */
    float reach;          /* the furthest that the last segment has come in that direction, m */
    float radius;
} Polyline;

typedef struct Polylines {
    Polyline *items; /* of the agents 0, stride, 2 * stride, ...; empty for an agent never seen */
    size_t count, line_budget;
    size_t point_count, point_budget;
    uint32_t stride;
    float tolerance; /* about how far a line strays from the true path, m */
} Polylines;

/* The budget must allow several points for each line. */
void polylines_init(Polylines *polylines, size_t line_budget, size_t point_budget);
void polylines_free(Polylines *polylines);

void polylines_add(Polylines *polylines, uint32_t agent, ThrongVec2 position, float radius);

/* Call this before adding an agent that has been out of sight, to leave a gap in its line. */
void polylines_break(Polylines *polylines, uint32_t agent);

/* Simplifies further, if the tolerance is larger than the present one. */
void polylines_coarsen(Polylines *polylines, float tolerance);
