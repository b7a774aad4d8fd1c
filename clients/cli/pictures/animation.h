/* A crowd as an animated GIF, written a frame at a time. */
#pragma once

#include "cli/formats/files.h"
#include "cli/scene.h"

typedef struct Animation Animation;

typedef struct AnimationDef {
    const SceneInfo *scene;
    ThrongBox view;
    double frame_seconds;
    uint64_t frames; /* from the first to the last */
    double speed;    /* against real time; 0 for 1, or whatever fits the run into half a minute */
} AnimationDef;

/* Null after a failure, which it reports. */
Animation *animation_open(Output *output, const AnimationDef *def);

/* Draws about ten frames for each second of the animation, and skips the rest. */
bool animation_add(Animation *animation, const ThrongFrame *frame);

/* The animation may be null. */
bool animation_close(Animation *animation);
