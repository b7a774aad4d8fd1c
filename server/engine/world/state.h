/* The inside of a world, shared by the files of this folder and by no one else. */
#pragma once

#include "steer/groups.h"
#include "steer/steering.h"
#include "world/history.h"
#include "world/placement.h"
#include "world/world.h"

#define NEVER UINT32_MAX /* as a frame */

/* Ids are in no spatial order, so a loop over slots fetches the Agent this many slots ahead. */
#define PREFETCH_SLOTS 24

/* What is kept of every agent, by id, for as long as the world lasts. */
typedef struct Agent {
    union { /* read through agent_goals */
        Goal only_goal;
        Goal *goal_block; /* if there are more */
    };
    Tally tally;
    Random random;
    Vec2 position, heading; /* while it is steered, the crowd has the current ones */
    float radius;
    float start_speed;
    uint32_t spawn_frame, despawn_frame, arrival_frame;
    uint32_t goal_end_frame; /* of a goal that ends with its duration */
    uint32_t review_frame;   /* when its errand must be worked out anew */
    uint32_t steered_until;  /* the frame after which it may be demoted */
    uint32_t collisions;     /* one more than its place in Contacts.records; 0 for none */
    uint32_t emitter;        /* one more than its place in World.emitters; 0 for none */
    uint16_t goal_count, goals_missed;
    Conduct conduct;
    uint8_t status : 2; /* AgentStatus */
    bool missed_since_order : 1;
    bool stands : 1;      /* its errand has no speed */
    bool is_holder : 1;   /* it is in World.holders */
    bool awaits_turn : 1; /* it is still on the errand that an order has replaced */
} Agent;

/* The present one first. Valid until the goals change or an agent is defined. */
static inline Goal *agent_goals(const Agent *agent)
{
    return agent->goal_count > 1 ? agent->goal_block : (Goal *)&agent->only_goal;
}

typedef ARRAY(AgentId) AgentIds;

/* A frame in which an agent needs attention. One that no longer does is passed over. */
typedef struct Alarm {
    uint32_t frame;
    AgentId agent;
} Alarm;

typedef struct Contacts {
    ARRAY(Collisions) records;
    AgentIds touching; /* in the last frame */
} Contacts;

/* Those who stand and hold their ground. */
typedef struct Holders {
    AgentIds ids;              /* and some who no longer do */
    ARRAY(Blockade) blockades; /* as nav was last told */
    uint32_t next_frame;       /* the soonest that it is told again */
    bool changed;
} Holders;

/* A member that later frames depend on needs its line in exact.c. */
struct World {
    uint64_t seed;
    float frame_seconds;
    uint8_t module;
    bool agents_stay;
    Jobs *jobs;

    Obstacles *obstacles;
    Nav *nav;
    History history;
    Steering *steering;
    Crowd crowd;
    Grid grid;
    Contacts contacts;
    Proxy *proxy; /* null at full detail */
    Holders holders;
    Groups groups; /* among the steered */

    ARRAY(Agent) agents;
    ARRAY(AgentDef) emitters; /* own their goals */
    ARRAY(Alarm) alarms;      /* a heap, soonest first */
    AgentIds entering;        /* their time has come, and they wait for a free spot */
    AgentIds leaving;         /* shown for the last time in this frame */
    Views views;

    uint32_t frame;
    ARRAY(Event) events;
    size_t events_shown; /* with this frame; the rest wait for the next */
    uint32_t present, busy;
    uint32_t ordered; /* agents given a turn to set out since the last step */
    bool had_proxy_time;
    uint64_t checksum;
    double step_seconds;

    /* Scratch, on which no later frame depends. */
    Occupancy occupancy;
    Sightings sighted, flock;
    Nav *spare_nav; /* for world_path */
    NavScratch *path_scratch;
};

void world_emit(World *world, EventKind kind, AgentId id, uint32_t other);

/* The frame `seconds` from now, or NEVER. */
uint32_t world_frame_after(const World *world, float seconds);

/* Makes the grid hold the crowd as it stands. */
void world_index_crowd(World *world);
