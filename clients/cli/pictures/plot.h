/* Draws obstacles and paths, with starts, goals and a scale, as PNG or SVG. */
#pragma once

#include "cli/pictures/picture.h"
#include "cli/pictures/tracks.h"

/* Makes `tracks` ready, with a budget that suits a picture. */
void plot_init_tracks(Tracks *tracks);

/* Coarsens the tracks to what the picture can show. */
bool plot_write(Output *output, const Scene *scene, Tracks *tracks, const char *caption);
