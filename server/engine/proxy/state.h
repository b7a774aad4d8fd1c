/* The inside of the proxy, shared by the files of this folder and by no one else. */
#pragma once

#include "proxy/delays.h"
#include "proxy/gates.h"
#include "proxy/gatherings.h"
#include "proxy/ledger.h"
#include "proxy/proxy.h"

#define NOT_DUE UINT32_MAX

/* What happens when a traveller's visit ends. */
typedef enum Sequel {
    SEQUEL_ABSENT, /* it is not in the proxy */
    SEQUEL_NONE,   /* it stands until it is sent or rerouted */
    SEQUEL_PLAN,   /* it stands in the backlog */
    SEQUEL_REINSERT,
    SEQUEL_REPLAN,
    SEQUEL_ARRIVE,
    SEQUEL_STRAND,
} Sequel;

struct ProxyAgent {
    uint32_t due;         /* the frame of its next event */
    uint32_t cell, place; /* of its visit */
    uint32_t exit;        /* the frame in which that ends, */
    Vec2 position;        /* and where */
    Vec2 heading;
    AgentParams params;
    uint8_t sequel;

    bool has_spot : 1; /* in a gathering; its route ends there */
    bool is_first : 1; /* of a gathering; it arrives as if alone */
    bool in_backlog : 1;
    bool bends : 1;  /* where the visit ends */
    float lag;       /* delay per second of walking, as last drawn */
    float owed;      /* frames of delay not yet served; negative for rounding in its favour */
    float told_pace; /* m a frame, at its last waypoint */
    uint16_t unpaid; /* encounters that others found with it, not yet drawn for */
    uint16_t encounters;
    Random random;
    Ticket ticket;
    MoveTarget target;
    PathCorridor corridor; /* last, for proxy_serialize */
};

typedef struct Appointment {
    uint32_t id, frame;
} Appointment;

typedef ARRAY(Appointment) Appointments;

enum {
    CALENDAR_DAYS = 512
};

struct Proxy {
    ProxyDef def;
    DelayModel model;
    NavScratch **scratch; /* by worker */

    uint32_t frame;
    ARRAY(ProxyAgent) travellers; /* by id */
    Ledger ledger;
    /* By frame, wrapping around. An appointment that its traveller is not due for is void. */
    Appointments calendar[CALENDAR_DAYS];
    /* Those who were sent and have no route yet; the newest is last, and is served first. */
    ARRAY(uint32_t) backlog;
    Gates gates;
    Gatherings gatherings;
    ProxyCounts counts;

    ARRAY(uint32_t) due, planning; /* in this frame */
    ProxyEvents news;
};

static inline Visit *proxy_visit(const Proxy *proxy, const ProxyAgent *traveller)
{
    return ledger_visits(&proxy->ledger, traveller->cell) + traveller->place;
}

/* In metres a frame, undelayed. */
static inline float proxy_stride(const Proxy *proxy, const ProxyAgent *traveller)
{
    return traveller->target.speed * proxy->def.frame_seconds;
}
