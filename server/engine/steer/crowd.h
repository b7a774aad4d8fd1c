/* The steered agents: one array for each field, indexed by slot.
 *
 * Slots are kept in spatial order and so change; ids do not. During a step an agent writes only
 * its own slot and reads others only through `body`, the copy of the last frame. */
#pragma once

#include <stdatomic.h>

#include "base/memory.h"
#include "base/random.h"
#include "nav/corridor.h"
#include "space/grid.h"

#define SLOT_NONE UINT32_MAX

/* An agent's id in three bytes, for a mind that holds many. */
typedef struct __attribute__((packed)) ShortId {
    uint32_t id : 24;
} ShortId;

#define CROWD_ID_LIMIT (1u << 24)

/* Who goes first; see right_of_way.h. Its alignment leaves no gaps in what holds it. */
typedef uint64_t Rank __attribute__((aligned(4)));

/* What an agent lets its neighbours know. */
typedef struct PublicState {
    Vec2 intent; /* the velocity that it means to keep */
    Vec2 aim;    /* unit: the way its route leads */
    Vec2 wish;   /* unit: the way it is trying to move, which differs while it gives way */
    Vec2 onward; /* unit: the way its route goes on past its target; zero if it ends there */
    Rank rank;
    float to_target; /* m to its target and round the corner there */
    float horizon;   /* s for which `intent` says anything: until it leaves, or for ever */
    int8_t priority;
    bool stopped : 1;  /* it has nowhere to go */
    bool firm : 1;     /* it never gives way */
    bool pressing : 1; /* it asks those in the way of its wish to move */
    bool yielding : 1;
    bool following : 1; /* close behind one who goes its way */
    bool admitted : 1;  /* to a narrow passage */
    bool queuing : 1;   /* for its turn at a narrow passage */
} PublicState;

typedef struct Body {
    Vec2 position, velocity;
    float radius;
    uint32_t id;
    PublicState stance;
} Body;

/* The wait for right of way; see right_of_way.h. */
typedef struct Patience {
    float pace;          /* recent progress, as a share of the desired speed */
    float clear_seconds; /* since anyone last opposed it */
    float delay_seconds; /* spent standing or creeping; soon forgotten once it walks */
    float stuck_seconds;
    float retreat_seconds; /* left of stepping back, to loosen a wedge */
    uint32_t ticket;       /* the frame in which it was first held up; 0 if it is not */
} Patience;

/* The turn at a narrow passage; see passages.h. */
typedef enum TurnState {
    TURN_NONE,
    TURN_WAITING,
    TURN_ADMITTED
} TurnState;

typedef struct Turn {
    NeckCrossing mouth; /* the next neck, or the one that it has just left */
    uint32_t look_frame;
    TurnState state;
} Turn;

/* How a steered agent keeps to its route; see wayfinding.h. */
typedef struct Way {
    Vec2 target;    /* what it heads for: the next point, moved off its corner */
    Vec2 outward;   /* unit, from that corner; zero at the end of the path */
    float rounding; /* m of short legs that follow, round the same corner */
    float offset;   /* m that the target is moved by */
    float lane; /* m from the corner at which it goes round, positive leftwards; 0 on the inside */
    Vec2 corner;
    Vec2 via;              /* of a detour round a jam, */
    uint32_t detour_until; /* a frame; 0 if it is on none */
    uint32_t look_frame;
    PathCorridor corridor; /* last, for crowd_serialize */
} Way;

typedef struct SteeredAgent {
    MoveTarget target;
    AgentParams params;
    PublicState stance;
    Patience patience;
    Turn turn;
    float wall_gap;       /* m; no wall is nearer to its rim */
    float best_distance;  /* the nearest that it has come to a gathering, */
    float settle_seconds; /* and how long ago */
    Random random;
    Way way; /* last, for crowd_serialize */
} SteeredAgent;

/* Such an agent avoids no one, and the others make way. */
static inline bool keeps_its_line(const SteeredAgent *walker)
{
    return walker->params.scripted || target_is_driven(&walker->target);
}

/* What a step found out about an agent, as bits. */
typedef enum Notice {
    NOTICE_MOVED = 1,    /* it was awake */
    NOTICE_CLOSE = 2,    /* it was near enough to something to be touching it now */
    NOTICE_ARRIVED = 4,  /* its errand is done */
    NOTICE_STRANDED = 8, /* it is as near to an unreachable place as it can get */
} Notice;

/* One per-slot array. The table of them lets slots be added, moved and sorted in one place. */
typedef struct Column {
    void **items;
    size_t size;
} Column;

enum {
    CROWD_COLUMN_LIMIT = 12
};

typedef struct Crowd {
    uint32_t count, capacity;
    uint32_t *id;
    Vec2 *position, *velocity, *heading;
    Vec2 *desire; /* the velocity that it would have alone; this is what the grid carries */
    float *radius;
    SteeredAgent *walker;
    unsigned char *minds; /* each module's memory, mind_size bytes an agent */
    size_t mind_size;
    atomic_bool *roused; /* a stopped agent sleeps unless a passer-by sets this */

    Body *body;      /* filled at the start of a step */
    uint8_t *notice; /* filled by a step */

    ARRAY(uint32_t) slot_of;             /* by id */
    float largest_radius, highest_speed; /* or more */
    double radius_sum;
    Column columns[CROWD_COLUMN_LIMIT];
    int column_count;
} Crowd;

/* A crowd points into itself, and cannot be moved afterwards. */
void crowd_init(Crowd *crowd, size_t mind_size);
void crowd_free(Crowd *crowd);

/* Makes room for so many in all. Adding them one by one would leave holes in the heap. */
void crowd_reserve(Crowd *crowd, uint32_t count);

/* Returns the new slot, whose other fields are zero. */
uint32_t crowd_add(Crowd *crowd, uint32_t id, Vec2 position, float radius);

/* The last agent takes over the slot. */
void crowd_remove(Crowd *crowd, uint32_t slot);

/* Slot i gets the agent that was in slot order[i]. */
void crowd_reorder(Crowd *crowd, const uint32_t *order, Jobs *jobs);

size_t crowd_bytes(const Crowd *crowd);

/* Saves every column, or restores them into an empty crowd that has the same ones. */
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
    return &crowd->body[slot].position;
}

/* False if the agent is sure to be clear of every wall. */
static inline bool crowd_may_touch_wall(const Crowd *crowd, uint32_t slot)
{
    return crowd->walker[slot].wall_gap < 0;
}

static inline void *crowd_mind(const Crowd *crowd, uint32_t slot)
{
    return crowd->minds + slot * crowd->mind_size;
}

/* In a large crowd an agent's own data has left the cache since the last frame. */
PREFETCHER void crowd_prefetch(const Crowd *crowd, uint32_t slot)
{
    if (slot >= crowd->count)
        return;
    memory_prefetch(&crowd->walker[slot], sizeof(SteeredAgent));
    memory_prefetch(crowd_mind(crowd, slot), crowd->mind_size);
}
