/* Draws a sketch as a page of panels: one for each layer, and one for the notes. */
#pragma once

#include "cli/pictures/picture.h"
#include "proto/framing.h"

typedef Throng__V1__Sketch Sketch;
typedef Throng__V1__Layer Layer;
typedef Throng__V1__Mark Mark;

/* The scene gives the title and the obstacles. */
bool figure_write(Output *output, const Scene *scene, const Sketch *sketch);
