/* A crowd as an animated GIF, written a frame at a time. */
#pragma once

#include "cli/formats/files.h"
#include "cli/run_reader.h"
#include "cli/scene.h"

typedef struct Animation Animation;

/* `speed` is against real time; 0 means 1, or as fast as fits the run into half a minute. Returns
 * null after a failure, which it reports. */
Animation *animation_open(Output *output, const RunReader *reader, const SceneInfo *scene,
                          ThrongBox view, double speed);

/* Takes the reader's current frame. About ten are drawn for each second of the animation. */
bool animation_add(Animation *animation, const ThrongFrame *frame);

/* The animation may be null. */
bool animation_close(Animation *animation);
