/* Draws the sketch of `throng inspect` as a page of panels: one a layer, and one for the notes. */
#pragma once

#include "cli/pictures/picture.h"
#include "proto/framing.h"

typedef Throng__V1__Sketch WireSketch;
typedef Throng__V1__Layer WireLayer;
typedef Throng__V1__Mark WireMark;

/* The scene gives the title and the obstacles. */
bool sketch_write(Output *output, const SceneInfo *scene, const WireSketch *sketch);
