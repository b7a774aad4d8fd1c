/* The scenes that the shipped delay model is fitted to: squares, blocks, halls, gates and tunnels,
 * each with its sizes, speeds and numbers drawn at random. */
#pragma once

#include "scenario/scenario.h"

enum {
    PROXY_SCENE_COUNT = 160
};

/* Its name says what was drawn. */
Scenario proxy_scene(uint32_t index);
