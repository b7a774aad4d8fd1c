/* The inside of a world, shared by the files of this folder and by no one else. */
#pragma once

#include "steer/control.h"
#include "steer/groups.h"
#include "steer/steering.h"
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
    Vec2 position, heading; /* stale while the agent is steered: see Crowd */
    AgentParams params;
    float start_speed;
    uint32_t spawn_frame, despawn_frame, arrival_frame;
    uint32_t goal_end_frame; /* of a goal that ends with its duration */
    uint32_t review_frame;   /* when its target must be worked out again */
    uint32_t steered_until;  /* the frame after which it may be demoted */
    uint32_t collisions;     /* one more than its place in CollisionRecords.records; 0 for none */
    uint32_t emitter;        /* one more than its place in World.emitters; 0 for none */
    uint16_t goal_count, goals_missed;
    uint8_t status : 2; /* AgentStatus */
    bool missed_since_order : 1;
    bool stands : 1;      /* the agent's target has no speed */
    bool is_holder : 1;   /* the agent is in World.holders */
    bool awaits_turn : 1; /* the agent has a new order, and still its old target */
} Agent;

/* The present goal is first. Valid until the goals change or an agent is defined. */
static inline Goal *agent_goals(const Agent *agent)
{
    return agent->goal_count > 1 ? agent->goal_block : (Goal *)&agent->only_goal;
}

static inline bool agent_is_present(const Agent *agent)
{
    return agent->status == AGENT_WALKING || agent->status == AGENT_STOPPED;
}

static inline bool agent_is_blockade(const Agent *agent)
{
    return agent->params.holds && agent->stands && agent_is_present(agent);
}

/* A frame in which an agent needs attention. A timer is never cancelled, but ignored if stale. */
typedef struct Timer {
    uint32_t frame;
    AgentId agent;
} Timer;

typedef struct CollisionRecords {
    ARRAY(Collisions) records;
    AgentIds touching; /* in the last frame */
} CollisionRecords;

/* The agents who stand and hold their ground. */
typedef struct Holders {
    AgentIds ids;        /* and some agents who no longer do */
    uint32_t next_frame; /* the soonest that the ground is told of them again */
    bool changed;
} Holders;

/* A member that later frames depend on needs its line in checkpoint_exact.c. */
struct World {
    uint64_t seed;
    float frame_seconds;
    uint8_t module;
    bool agents_stay;
    Jobs *jobs;

    Ground *ground;
    Steering *steering;
    Crowd crowd;
    Grid grid;
    CollisionRecords collisions;
    Proxy *proxy; /* null at full detail */
    Holders holders;
    Groups groups; /* among the steered */

    ARRAY(Agent) agents;
    ARRAY(AgentDef) emitters; /* own their goals */
    ARRAY(Timer) timers;      /* a heap, soonest first */
    AgentIds entering;        /* their time has come, and they wait for a free spot */
    AgentIds leaving;         /* shown for the last time in this frame */
    Views views;
    Owners owners;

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
    AgentSamples sighted, flock;
};

/* The frame `seconds` from now, or NEVER. */
static inline uint32_t world_frame_after(const World *world, float seconds)
{
    double frame = world->frame + floor((double)seconds / world->frame_seconds + 0.5);
    return frame < NEVER ? (uint32_t)frame : NEVER;
}

static inline bool world_is_unseen(const World *world, AgentId id)
{
    return world->proxy && proxy_contains(world->proxy, id);
}

/* Makes the grid hold the crowd as it stands. */
static inline void world_index_crowd(World *world)
{
    Discs discs = crowd_discs(&world->crowd);
    grid_rebuild(&world->grid, &discs, world->jobs);
}

/* What steering is given to make a frame. */
static inline StepContext world_step_context(const World *world, Crowd *crowd, const Grid *grid,
                                             uint32_t frame)
{
    return (StepContext){crowd,
                         grid,
                         world->ground,
                         frame,
                         world->frame_seconds,
                         world->groups.squares.count ? &world->groups : NULL};
}

/* The two steps to a world without agents. The first refuses a bad definition quickly. The second
 * takes over the ground, which is null if making it failed. */
World *world_begin(const WorldDef *def, Error *error);
bool world_take_ground(World *world, const WorldDef *def, Ground *ground, Error *error);
