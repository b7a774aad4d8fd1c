/* Draws obstacles and paths, with starts, goals and a scale, as PNG or SVG. */
#pragma once

#include "cli/pictures/picture.h"
#include "cli/pictures/polylines.h"

/* Gives the polylines a budget that suits a picture. */
void plot_init_polylines(Polylines *polylines);

/* Coarsens the polylines to what the picture can show. */
bool plot_write(Output *output, const SceneInfo *scene, Polylines *polylines, const char *caption);
