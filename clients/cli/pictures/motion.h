/* Remembers where each agent was, so that a frame of positions tells how they moved. */
#pragma once

#include "throng.h"

/* Empty when zeroed. */
typedef struct Motion {
    struct Whereabouts *agents; /* by id */
    size_t capacity;
} Motion;

/* Where the frame's agent at an index was in the frame before. False if it was not in that. */
bool motion_came_from(const Motion *motion, const ThrongFrame *frame, size_t index,
                      ThrongVec2 *from);

/* After the questions about a frame. */
void motion_note(Motion *motion, const ThrongFrame *frame);
void motion_free(Motion *motion);
