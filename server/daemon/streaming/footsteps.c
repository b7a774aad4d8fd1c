#include "daemon/streaming/footsteps.h"

static Throng__V1__Footstep *report_footstep(AgentId id, const Footstep *footstep, Arena *arena)
{
    Throng__V1__Footstep *message = PB_NEW(arena, footstep);
    message->agent = id;
    message->right = footstep->foot == FOOT_RIGHT;
    message->x = footstep->place.x;
    message->y = footstep->place.y;
    message->facing_x = footstep->facing.x;
    message->facing_y = footstep->facing.y;
    message->lift_frame = footstep->lift_frame;
    message->land_frame = footstep->land_frame;
    return message;
}

void footsteps_report(PbFrame *frame, const World *world, const CodecAgent *agents, size_t count,
                      uint64_t first, Arena *arena)
{
    frame->footsteps = PB_LIST(arena, count);
    for (size_t i = 0; i < count; i++) {
        const Footstep *footstep = world_footstep(world, agents[i].id);
        if (footstep && footstep->lift_frame >= first)
            frame->footsteps[frame->n_footsteps++] = report_footstep(agents[i].id, footstep, arena);
    }
}
