/* Moves the agents that no one sees, by events (after Arikan, Chenney and Forsyth, "Efficient
 * multi-agent path planning").
 *
 * An agent walks its route in segments: straight, at a steady pace, and within one cell of the
 * grid. Between the ends of a segment it costs nothing. Its events are
 *
 *     reinsert  a segment is over: look around, draw a delay, and begin the next
 *     replan    the same, where its partial route has run out
 *     stop      its trip is over
 *     entry     it walks into the zone of a view
 *
 * Agents pass through each other, and never through a wall or a blockade. */
#pragma once

#include "base/parameters.h"
#include "nav/corridor.h"
#include "proxy/views.h"

typedef struct Proxy Proxy;

typedef struct ProxyDef {
    const Setting *settings; /* settings of other groups are ignored */
    size_t setting_count;
    uint64_t seed;
    float frame_seconds;
    const Ground *ground; /* these three are borrowed */
    const Views *views;
    Jobs *jobs;
} ProxyDef;

typedef enum ProxyEventKind {
    PROXY_WAYPOINT, /* the agent turns, halts, goes on or changes pace */
    PROXY_ARRIVED,
    PROXY_STRANDED, /* the agent is as near to an unreachable goal as it can get */
    PROXY_ENTERED,  /* the agent is in a zone, and the caller is to remove it */
} ProxyEventKind;

typedef struct ProxyEvent {
    ProxyEventKind kind;
    uint32_t id;
    Vec2 position;
} ProxyEvent;

typedef ARRAY(ProxyEvent) ProxyEvents;

typedef struct AgentSample {
    uint32_t id;
    Vec2 position, velocity;
    float radius;
} AgentSample;

typedef ARRAY(AgentSample) AgentSamples;

typedef struct ProxyCounts {
    uint32_t agents;
    uint64_t checksum; /* of every segment so far */
} ProxyCounts;

/* Refuses what proxy_create would: a setting that is unknown or out of range. */
bool proxy_check(const ProxyDef *def, Error *error);

Proxy *proxy_create(const ProxyDef *def, Error *error);
void proxy_destroy(Proxy *proxy);

/* How far beyond a view its zone must reach, in metres. */
float proxy_margin(const Proxy *proxy);

/* Ids are below 2^24. The agent must be outside every zone. Its corridor goes with it. */
void proxy_insert(Proxy *proxy, uint32_t id, const Handover *handover);
Handover proxy_remove(Proxy *proxy, uint32_t id);
bool proxy_contains(const Proxy *proxy, uint32_t id);

/* Returns whether this halts the agent, which makes a waypoint. */
bool proxy_send(Proxy *proxy, uint32_t id, const MoveTarget *target);

/* All but the radius can change. */
void proxy_set_params(Proxy *proxy, uint32_t id, AgentParams params);

/* Moves on by one frame. The events are valid until the next call. */
const ProxyEvents *proxy_advance(Proxy *proxy);

/* For a new zone: appends the agents in it, and schedules the entry of agents that will walk in. */
void proxy_add_zone(Proxy *proxy, Box zone, AgentSamples *inside);

/* Call after a change to the ground. The agents that it concerns plan again. */
void proxy_reroute(Proxy *proxy);

/* These change nothing. */
Vec2 proxy_velocity(const Proxy *proxy, uint32_t id);
Vec2 proxy_heading(const Proxy *proxy, uint32_t id);
Vec2 proxy_position(const Proxy *proxy, uint32_t id);
void proxy_within(const Proxy *proxy, Box box, AgentSamples *found); /* appends */
bool proxy_overlaps(const Proxy *proxy, Vec2 centre, float radius);
uint32_t proxy_encounters(const Proxy *proxy, uint32_t id); /* that have delayed the agent */
ProxyCounts proxy_counts(const Proxy *proxy);

/* Saves all that later frames depend on, or restores it into a new proxy. */
void proxy_serialize(Proxy *proxy, Serializer *serializer);

/* For a new proxy that carries on another build's run. */
void proxy_start_at(Proxy *proxy, uint32_t frame);
void proxy_set_encounters(Proxy *proxy, uint32_t id, uint32_t encounters);
