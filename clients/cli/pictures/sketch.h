/* Draws the sketch of `throng inspect` as a page: a panel for each layer, and one for notes. */
#pragma once

#include "cli/pictures/picture.h"
#include "proto/framing.h"

typedef Throng__V1__Sketch WireSketch;
typedef Throng__V1__Layer WireLayer;
typedef Throng__V1__Mark WireMark;

/* The scene gives the title and the obstacles. */
bool sketch_write(Output *output, const SceneInfo *scene, const WireSketch *sketch);
