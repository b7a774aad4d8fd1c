/* A world of walking agents. It knows nothing of sockets, SQL or protobuf.
 *
 * One thread at a time uses a world; a step spreads itself over the job pool. */
#pragma once

#include "base/jobs.h"
#include "base/parameters.h"
#include "metrics/tally.h"

#include "proxy/proxy.h"

#include "steer/footstep.h"
#include "world/command.h"
#include "world/owners.h"
#include "world/scenario.h"

/* Rises whenever the result of a step changes. Builds with the same version replay each other's
 * runs bit for bit. tests/unit/world/checksums_test.c catches a change that forgot to raise it. */
#define SIMULATION_VERSION 1

#define WORLD_AGENT_LIMIT 16000000u /* ids given out over a world's life */
#define WORLD_GOAL_LIMIT  4096u     /* queued for one agent */

typedef enum Detail {
    DETAIL_FULL,  /* every agent is steered */
    DETAIL_PROXY, /* only those near a view are */
} Detail;

typedef struct WorldDef {
    const Scenario *scenario; /* not needed after world_create; null for an empty world */
    uint64_t seed;
    float frame_seconds;
    const char *steering;
    const Setting *settings;
    size_t setting_count;
    const void *model; /* the content of a steering model file; null for the one built in */
    size_t model_size;
    Detail detail;
    bool guard;
    bool agents_stay; /* after its last goal an agent stops; otherwise it leaves */
    Jobs *jobs;       /* borrowed; may be null */
} WorldDef;

typedef enum EventKind {
    EVENT_SPAWNED,
    EVENT_GOAL_REACHED, /* and more follow */
    EVENT_UNREACHABLE,  /* the agent is as near to a goal as it can get, and gives up */
    EVENT_ARRIVED,      /* the agent's last goal is done */
    EVENT_LEFT,         /* the agent is out of the world from the next frame on */
    EVENT_COLLISION,    /* `other` is as in Contact */
    EVENT_DEMOTED,      /* to the proxy */
    EVENT_WAYPOINT,     /* an unseen agent turns, halts or goes on here */
    EVENT_PROMOTED,     /* steered again */
} EventKind;

typedef struct Event {
    EventKind kind;
    AgentId agent;
    Vec2 position;
    uint32_t other;
} Event;

/* The steered agents, in no lasting order: all of them at full detail, else at least all that are
 * in a view. An agent that leaves on arrival is in one last frame, where it arrived. */
typedef struct Frame {
    uint64_t number; /* steps so far */
    size_t count;
    const AgentId *id;
    const Vec2 *position, *velocity;
    const Vec2 *heading; /* unit */
    const float *radius;
    const Event *events; /* of the last step and the commands applied before it */
    size_t event_count;
} Frame;

typedef enum AgentStatus {
    AGENT_PENDING, /* its spawn time has not come, or its spot is taken */
    AGENT_WALKING,
    AGENT_STOPPED,
    AGENT_GONE,
} AgentStatus;

#define FRAME_NEVER UINT64_MAX

typedef struct AgentReport {
    AgentStatus status;
    bool steered;
    Vec2 position, velocity; /* the last known, if the agent has left */
    AgentParams params;
    uint32_t goals_left;
    uint32_t goals_missed; /* given up as unreachable */
    uint64_t spawn_frame;
    uint64_t arrival_frame; /* FRAME_NEVER until the agent has reached its last goal */
    Tally tally;            /* of its steered frames */
    Collisions collisions;
    uint32_t encounters; /* for which the proxy has delayed the agent */
} AgentReport;

typedef struct WorldStats {
    AgentId agents; /* ids given out */
    uint32_t present, steered;
    uint32_t busy;        /* pending, or with goals left: a batch run ends at 0 */
    uint64_t agent_steps; /* steered agents, summed over the steps */
    uint64_t guard_trims; /* agent-steps in which the guard changed the move */
    bool had_proxy_time;  /* if so, tallies and collisions do not cover the whole run */
    double step_seconds;  /* wall time inside steps, planning included */
} WorldStats;

/* 0.05 s frames, hybrid steering, full detail, guard on, seed 1; agents leave on arrival. */
WorldDef world_def_default(void);

/* May take seconds on a large map. A start inside a wall is refused, naming the agent. */
World *world_create(const WorldDef *def, Error *error);
void world_destroy(World *world);

/* Between steps, all or nothing: a refused command leaves no trace. `id`, if not null, gets
 * the id of the first agent spawned (the rest follow) or of the obstacle added. */
bool world_apply(World *world, const Command *command, uint32_t *id, Error *error);

void world_step(World *world);

/* Valid until the next step or command. It shows commands at once: after a view is set, it holds
 * that view's agents. */
Frame world_frame(const World *world);

/* Reading never changes a run. These work on unseen agents too. */
AgentReport world_agent(const World *world, AgentId id); /* id < WorldStats.agents */
WorldStats world_stats(const World *world);
const Obstacles *world_obstacles(const World *world);
const ViewList *world_views(const World *world);

Owners *world_owners(World *world);

/* A player's agents that have not left the world. Valid until the next command. */
const AgentIds *world_owned_agents(World *world, PlayerId player);

/* Appends every present agent whose centre is in the box, seen or not, and promotes no one. */
void world_within(const World *world, Box box, AgentSamples *found);

/* For ground_path, whose paths lead around obstacles and the agents who hold their ground. */
Ground *world_ground(World *world);

/* The latest footstep of an agent in the frame, valid as long as the frame is. Null unless its
 * module walks in footsteps. */
const Footstep *world_footstep(const World *world, AgentId id);

/* For a benchmark: the size of the arrays that a step goes through. */
size_t world_stepped_bytes(const World *world);

/* For a trainer: the parameters of the world's steering module, whose type it knows. */
void *world_steering_parameters(World *world);

/* Of the exact states of every frame so far. */
uint64_t world_checksum(const World *world);
