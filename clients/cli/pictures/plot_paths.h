/* Draws obstacles and paths, with starts, goals and a scale, as PNG or SVG. */
#pragma once

#include "cli/pictures/picture.h"
#include "cli/pictures/polylines.h"

/* The budgets of polylines that suit a picture. */
#define PLOT_LINE_BUDGET  10000
#define PLOT_POINT_BUDGET 1000000

/* Coarsens the polylines to what the picture can show. */
bool plot_paths(Output *output, const SceneInfo *scene, Polylines *polylines, const char *caption);
