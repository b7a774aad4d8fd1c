/* Remembers where each agent was, so that a frame of positions tells how they moved. */
#pragma once

#include "throng.h"

/* Empty when zeroed. */
typedef struct LastPositions {
    struct LastPosition *agents; /* by id */
    size_t capacity;
} LastPositions;

/* Where the agent at an index of the frame was one frame earlier. False if it was absent then. */
bool last_position_of(const LastPositions *history, const ThrongFrame *frame, size_t index,
                      ThrongVec2 *from);

/* Call this after the last_position_of calls for the frame. */
void last_positions_update(LastPositions *history, const ThrongFrame *frame);
void last_positions_free(LastPositions *history);
