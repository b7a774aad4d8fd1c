/* The steered agents: one array for each field, indexed by slot.
 *
 * Slots are kept in spatial order and so change; ids do not. During a step an agent writes only its
 * own slot, and reads the others' snapshots of the last frame. */
#pragma once

#include <stdatomic.h>

#include "base/memory.h"
#include "base/random.h"
#include "nav/corridor.h"
#include "space/grid.h"

#define SLOT_NONE UINT32_MAX

/* An agent's id in three bytes, for a module state that holds many. */
typedef struct __attribute__((packed)) ShortId {
    uint32_t id : 24;
} ShortId;

#define CROWD_ID_LIMIT (1u << 24)

/* Who goes first; see right_of_way.c. The alignment leaves no gaps in a struct that holds one. */
typedef uint64_t RightOfWayRank __attribute__((aligned(4)));

/* What an agent lets its neighbours know. */
typedef struct PublicState {
    Vec2 declared; /* the velocity that others should reckon with */
    Vec2 aim;      /* unit: the way that the agent's route leads */
    Vec2 push;     /* unit: the way that it tries to move; not `aim` while it gives way */
    Vec2 onward;   /* unit: the way its route goes on past its target; zero if it ends there */
    RightOfWayRank rank;
    float to_target; /* m to its target and round the corner there */
    float horizon;   /* s for which `declared` holds: until it leaves, or for ever */
    int8_t priority;
    bool stopped : 1;   /* the agent has nowhere to go */
    bool firm : 1;      /* the agent never gives way */
    bool pressing : 1;  /* the agent asks others to clear the way of its push */
    bool yielding : 1;  /* the agent is giving way */
    bool following : 1; /* close behind an agent that goes the same way */
    bool admitted : 1;  /* to a narrow passage */
    bool queuing : 1;   /* for its turn at a narrow passage */
} PublicState;

/* An agent in the last frame, as its neighbours read it. */
typedef struct AgentSnapshot {
    Vec2 position, velocity;
    float radius;
    uint32_t id;
    PublicState public_state;
} AgentSnapshot;

/* How well an agent is getting on, which decides when it claims right of way; see progress.c. */
typedef struct Progress {
    float pace;          /* recent progress, as a share of the desired speed */
    float clear_seconds; /* since anyone last opposed the agent */
    float delay_seconds; /* spent standing or creeping; soon forgotten once the agent walks */
    float stuck_seconds;
    float retreat_seconds; /* left of stepping back, to loosen a wedge */
    uint32_t ticket;       /* the frame in which the agent was first held up; 0 if it is not */
} Progress;

typedef enum PassageState {
    PASSAGE_NONE,
    PASSAGE_WAITING,
    PASSAGE_ADMITTED
} PassageState;

/* What every frame touches, besides the path and the public state. */
typedef struct SteeredAgent {
    MoveTarget target;
    AgentParams params;
    Progress progress;
    float wall_gap;         /* m; no wall is nearer to the agent's rim */
    PassageState passage;   /* see passages.h */
    uint32_t passage_frame; /* when the agent next looks for a narrow passage */
} SteeredAgent;

/* How an agent keeps to its route; see wayfinding.c. */
typedef struct PathState {
    Vec2 target;    /* what the agent heads for: the next point, moved off its corner */
    Vec2 outward;   /* unit, from that corner; zero at the end of the path */
    float rounding; /* m of short legs that follow, round the same corner */
    float offset;   /* m that the target is moved by */
    float lane; /* m from the corner at which to go round, positive leftwards; 0 on the inside */
    Vec2 corner;
    uint32_t look_frame;   /* when the agent next looks along the route */
    PathCorridor corridor; /* last, for crowd_serialize */
} PathState;

/* What most frames leave alone, kept apart so that it stays out of the cache. */
typedef struct ColdState {
    Random random;
    NeckCrossing mouth;    /* the next narrow neck, or the one just left */
    Vec2 detour_via;       /* the place by which the agent goes round a jam */
    uint32_t detour_until; /* a frame; 0 if the agent is on no detour */
    float best_distance;   /* m: the nearest that the agent has come to a gathering, */
    float settle_seconds;  /* and how long ago */
} ColdState;

/* Such an agent avoids no one, and the others make way. */
static inline bool ignores_others(const SteeredAgent *agent)
{
    return agent->params.scripted || target_is_driven(&agent->target);
}

static inline bool needs_module(const SteeredAgent *agent, const PublicState *public_state)
{
    return !ignores_others(agent) && (!public_state->stopped || public_state->yielding);
}

/* What a step found out about an agent, as bits. */
typedef enum Notice {
    NOTICE_MOVED = 1,    /* the agent was awake */
    NOTICE_CLOSE = 2,    /* the agent came near enough to something to touch it */
    NOTICE_ARRIVED = 4,  /* the agent has reached its target */
    NOTICE_STRANDED = 8, /* the agent is as near to an unreachable place as it can get */
} Notice;

/* One per-slot array. The table of them lets slots be added, moved and sorted in one place. */
typedef struct CrowdColumn {
    void **items;
    size_t size;
} CrowdColumn;

enum {
    CROWD_COLUMNS = 12
};

typedef struct Crowd {
    uint32_t count, capacity;
    uint32_t *id;
    Vec2 *position, *velocity, *heading;
    Vec2 *desire; /* the velocity that the agent would have alone; the grid carries this */
    float *radius;
    PublicState *public_state;
    SteeredAgent *agent;
    PathState *path;
    ColdState *cold;
    unsigned char *module_states;
    size_t module_state_size; /* of one agent's module state */
    atomic_bool *woken;       /* a stopped agent sleeps unless a passer-by sets this */

    AgentSnapshot *snapshots; /* filled at the start of a step */
    uint8_t *notice;          /* filled by a step */

    ARRAY(uint32_t) slot_of;             /* by id */
    float largest_radius, highest_speed; /* or more */
    double radius_sum;
    CrowdColumn columns[CROWD_COLUMNS];
} Crowd;

/* A crowd points into itself, and cannot be moved afterwards. */
void crowd_init(Crowd *crowd, size_t module_state_size);
void crowd_free(Crowd *crowd);

/* Makes room for `count` agents in all. Adding them one by one would leave holes in the heap. */
void crowd_reserve(Crowd *crowd, uint32_t count);

/* Returns the new slot, whose other fields are zero. */
uint32_t crowd_add(Crowd *crowd, uint32_t id, Vec2 position, float radius);

/* The last agent takes over the slot. */
void crowd_remove(Crowd *crowd, uint32_t slot);

/* Slot i gets the agent that was in slot order[i]. */
void crowd_reorder(Crowd *crowd, const uint32_t *order, Jobs *jobs);

size_t crowd_bytes(const Crowd *crowd);

/* Saves every column, or restores the columns into an empty crowd. */
void crowd_serialize(Crowd *crowd, Serializer *serializer);

/* What a grid of the crowd is built from. */
static inline Discs crowd_discs(const Crowd *crowd)
{
    return (Discs){
        .count = crowd->count,
        .position = crowd->position,
        .velocity = crowd->desire,
        .radius = crowd->radius,
        .largest_radius = crowd->largest_radius,
        .usual_radius = crowd->count ? (float)(crowd->radius_sum / crowd->count) : 0,
    };
}

static inline uint32_t crowd_slot(const Crowd *crowd, uint32_t id)
{
    return id < crowd->slot_of.count ? crowd->slot_of.items[id] : SLOT_NONE;
}

/* Where the agent was before the last step. */
static inline const Vec2 *crowd_previous_position(const Crowd *crowd, uint32_t slot)
{
    return &crowd->snapshots[slot].position;
}

/* False if the agent is sure to be clear of every wall. */
static inline bool crowd_may_touch_wall(const Crowd *crowd, uint32_t slot)
{
    return crowd->agent[slot].wall_gap < 0;
}

static inline void *crowd_module_state(const Crowd *crowd, uint32_t slot)
{
    return crowd->module_states + slot * crowd->module_state_size;
}

static inline void *crowd_item(const CrowdColumn *column, uint32_t slot)
{
    return (char *)*column->items + slot * column->size;
}
