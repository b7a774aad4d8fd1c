#include "cli/pictures/last_positions.h"

#include "cli/memory.h"

typedef struct LastPosition {
    uint64_t next_frame; /* 0 until the agent is seen */
    ThrongVec2 position;
} LastPosition;

bool last_position_of(const LastPositions *history, const ThrongFrame *frame, size_t index,
                      ThrongVec2 *from)
{
    uint32_t id = frame->ids[index];
    if (id >= history->capacity || frame->number == 0)
        return false;
    *from = history->agents[id].position;
    return history->agents[id].next_frame == frame->number;
}

void last_positions_update(LastPositions *history, const ThrongFrame *frame)
{
    if (frame->count > 0)
        MAKE_ROOM(history->agents, history->capacity, (size_t)frame->ids[frame->count - 1] + 1);
    for (size_t i = 0; i < frame->count; i++)
        history->agents[frame->ids[i]] = (LastPosition){frame->number + 1, frame->positions[i]};
}

void last_positions_free(LastPositions *history)
{
    free(history->agents);
}
