/* Equal cells over a box, in which plots count agents. */
#pragma once

#include "throng.h"

typedef struct PlotGrid {
    ThrongVec2 corner;
    double width, height; /* of a cell, m */
    size_t columns, rows;
} PlotGrid;

/* Squares from the box's lower left corner, enough to cover the box. Refuses too many. */
bool grid_cover(PlotGrid *grid, ThrongBox box, double side);

/* Row by row from the bottom; SIZE_MAX outside. */
size_t grid_index(const PlotGrid *grid, ThrongVec2 point);
