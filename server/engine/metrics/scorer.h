/* Judges a crowd from its trajectories alone, a frame at a time, live or from a file.
 *
 * Describe the case (agents, constraints, weights), feed the frames, and read the scores at any
 * point. One thread at a time. An agent costs about 400 bytes, and 1 KB more while present. */
#pragma once

#include "metrics/metric.h"
#include "space/obstacles.h"

#define SCORER_NO_AGENT UINT32_MAX

typedef struct Scorer Scorer;

typedef struct ScorerDef {
    float frame_seconds;
    float radius;               /* of an agent whose radius is neither defined nor fed */
    const Obstacles *obstacles; /* borrowed, and may change between frames; if null, the shapes */
    const Shape *shapes;        /* copied */
    size_t shape_count;
} ScorerDef;

/* Reached when the agent's centre comes within `reach` of the box, or of the other agent's rim. */
typedef struct Destination {
    Box box;        /* of no size for a point */
    uint32_t agent; /* or SCORER_NO_AGENT */
    float reach;
} Destination;

typedef struct ScoredAgentDef {
    float radius;
    const Destination *destinations; /* in order; copied */
    uint32_t destination_count;
    bool scenery; /* a scripted agent: others collide with it, but it is not judged */
} ScoredAgentDef;

typedef struct Constraint {
    const char *metric;
    double min, max; /* infinite where open */
    uint32_t below;  /* unless SCORER_NO_AGENT, the metric must also be less than this agent's */
} Constraint;

/* The agents present in one frame, each once, in any order. */
typedef struct Snapshot {
    uint64_t frame; /* rising; across a gap, nothing counts as moved */
    size_t count;
    const uint32_t *id; /* the scorer takes 4 bytes for every id up to the highest */
    const Vec2 *position;
    const Vec2 *heading; /* optional, of any length; if null, agents face the way that they move */
    const float *radius; /* optional */
} Snapshot;

typedef struct AgentScore {
    uint32_t id;
    bool scenery, arrived;
    bool passed; /* the agent arrived and kept every constraint */
    double score, hybrid_score;
    Metrics metrics;
    char failure[128]; /* the first reason why the agent did not pass */
} AgentScore;

/* Over all agents but scenery. Scores and the mean time are infinite unless all arrived. */
typedef struct CaseScore {
    uint32_t agents, arrived, failed;
    bool passed;
    double score;       /* by the case's and the agents' weights */
    double plain_score; /* 50 collisions + seconds + energy, finite even if some did not arrive */
    double hybrid_score;
    Metrics mean, max;
    char failure[160]; /* of the first agent that did not pass */
} CaseScore;

/* 0.05 s frames, radius 0.5 m, no obstacles. */
ScorerDef scorer_def_default(void);
Scorer *scorer_create(const ScorerDef *def, Error *error);
void scorer_destroy(Scorer *scorer);

/* Refuses NaN, and a radius that is not above 0 or is over 100 m. */
bool scorer_check_radius(float radius, Error *error);

/* An agent that is fed without a definition has no destination to miss. */
void scorer_define(Scorer *scorer, uint32_t id, const ScoredAgentDef *def);

/* Overrules the destinations, for a caller that knows better, such as the world itself. */
void scorer_set_arrived(Scorer *scorer, uint32_t id, bool arrived);

/* Both hold for the ids from `first` on, and fail on an unknown metric. An agent's weights start at
 * 1 and multiply the case's, which start at the defaults and are set with a count of 0. */
bool scorer_constrain(Scorer *scorer, uint32_t first, uint32_t count, Constraint constraint,
                      Error *error);
bool scorer_weigh(Scorer *scorer, uint32_t first, uint32_t count, const char *metric, double weight,
                  Error *error);

void scorer_feed(Scorer *scorer, const Snapshot *snapshot);

/* Agents are indexed in the order in which they were defined or first fed. */
size_t scorer_agent_count(const Scorer *scorer);
AgentScore scorer_agent(const Scorer *scorer, size_t index);
CaseScore scorer_case(const Scorer *scorer);
