/* The inside of the proxy, shared by the files of this folder and by no one else. */
#pragma once

#include "proxy/delays.h"
#include "proxy/goal_slots.h"
#include "proxy/neck_queues.h"
#include "proxy/proxy.h"
#include "proxy/segment_grid.h"

#define NOT_DUE UINT32_MAX

/* What happens when an agent's segment ends. */
typedef enum NextEvent {
    NOT_IN_PROXY,
    NEXT_NONE, /* the agent stands until it is sent or rerouted */
    NEXT_PLAN, /* the agent stands in the backlog */
    NEXT_REINSERT,
    NEXT_REPLAN,
    NEXT_ARRIVE,
    NEXT_STRAND,
} NextEvent;

struct ProxyAgent {
    uint32_t due;         /* the frame of its next event */
    uint32_t cell, index; /* of its segment */
    uint32_t exit;        /* the frame in which the segment ends, */
    Vec2 position;        /* and where */
    Vec2 heading;
    AgentParams params;
    uint8_t next_event;

    bool has_slot : 1; /* the agent's route ends at a slot around its goal */
    bool is_first : 1; /* the first to claim a slot, who arrives as if alone */
    bool in_backlog : 1;
    bool ends_at_turn : 1;
    float lag;           /* delay per second of walking, as last drawn */
    float delay_left;    /* frames of delay not yet served; negative for rounding in its favour */
    float waypoint_pace; /* m a frame, at its last waypoint */
    uint16_t pending_encounters; /* found by other agents, and not yet drawn for */
    uint16_t encounters;
    Random random;
    Reservation reservation;
    MoveTarget target;
    PathCorridor corridor; /* last, for proxy_serialize */
};

typedef struct WheelEntry {
    uint32_t id, frame;
} WheelEntry;

typedef ARRAY(WheelEntry) WheelSlot;

enum {
    WHEEL_SLOTS = 512
};

struct Proxy {
    ProxyDef def;
    DelayModel model;
    NavScratch **scratch; /* by worker */

    uint32_t frame;
    ARRAY(ProxyAgent) agents; /* by id */
    SegmentGrid grid;
    /* A timing wheel, by frame. An entry is stale unless its frame is the agent's `due`. */
    WheelSlot wheel[WHEEL_SLOTS];
    /* The agents that were sent and have no route yet. The newest is last, and is served first. */
    ARRAY(uint32_t) backlog;
    NeckQueues queues;
    GoalSlotCache goal_slots;
    ProxyCounts counts;

    ARRAY(uint32_t) due, planning; /* in this frame */
    ProxyEvents events;
};

static inline Segment *proxy_segment(const Proxy *proxy, const ProxyAgent *agent)
{
    return segments_in(&proxy->grid, agent->cell) + agent->index;
}

/* In metres a frame, undelayed. */
static inline float proxy_stride(const Proxy *proxy, const ProxyAgent *agent)
{
    return agent->target.speed * proxy->def.frame_seconds;
}
