#include "cli/pictures/motion.h"

#include "cli/report.h"

typedef struct Whereabouts {
    uint64_t next_frame; /* 0 until it is seen */
    ThrongVec2 position;
} Whereabouts;

bool motion_came_from(const Motion *motion, const ThrongFrame *frame, size_t index,
                      ThrongVec2 *from)
{
    uint32_t id = frame->ids[index];
    if (id >= motion->capacity || frame->number == 0)
        return false;
    *from = motion->agents[id].position;
    return motion->agents[id].next_frame == frame->number;
}

void motion_note(Motion *motion, const ThrongFrame *frame)
{
    if (frame->count > 0)
        MAKE_ROOM(motion->agents, motion->capacity, (size_t)frame->ids[frame->count - 1] + 1);
    for (size_t i = 0; i < frame->count; i++)
        motion->agents[frame->ids[i]] = (Whereabouts){frame->number + 1, frame->positions[i]};
}

void motion_free(Motion *motion)
{
    free(motion->agents);
}
