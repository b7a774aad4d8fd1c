/* Draws obstacles and paths, with starts, goals and a scale, as PNG or SVG. */
#pragma once

#include "cli/output.h"
#include "cli/scene.h"
#include "cli/tracks.h"

/* Refuses a name that ends in neither .png nor .svg. Standard output gets PNG. */
bool plot_check_name(const char *path);

/* Makes `tracks` ready, with a budget that suits a picture. */
void plot_init_tracks(Tracks *tracks);

/* Coarsens the tracks to what the picture can show. */
bool plot_write(Output *output, const Scene *scene, Tracks *tracks, const char *caption);
