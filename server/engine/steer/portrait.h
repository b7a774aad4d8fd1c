/* The part of a sketch that is the same whatever the module: the scene, and what wayfinding and
 * right of way have settled. */
#pragma once

#include "steer/module.h"
#include "steer/sketch.h"

/* Starts the sketch. `velocity` is the agent's in the coming frame. */
void portrait_draw(const Situation *situation, const char *module, Vec2 velocity, Sketch *sketch);

/* Adds a note such as "1.30 m/s, 12° left of its aim". */
void portrait_note_velocity(const Situation *situation, const char *name, Vec2 velocity,
                            Sketch *sketch);
