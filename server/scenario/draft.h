/* A scenario as a reader gathers it, before anything random is drawn.
 *
 * Every format and generator fills a draft, so limits, checks and placement are written once. */
#pragma once

#include "scenario/outline.h"
#include "scenario/scenario.h"

typedef struct GoalDraft {
    Goal goal;
    float speed_spread;     /* each agent's speed is up to this much more, m/s */
    bool random;            /* the point, direction or agent is drawn for each agent */
    bool has_area;          /* a random point comes from goal.box rather than the bounds */
    const char *agent_name; /* the target, until names are resolved */
} GoalDraft;

typedef enum Layout {
    LAYOUT_FIXED,  /* at def.position */
    LAYOUT_RANDOM, /* at free spots of the region */
    LAYOUT_GRID,   /* in even rows that fill the region */
} Layout;

/* One agent, or many that differ only in what is drawn. */
typedef struct Group {
    AgentDef def;
    uint32_t count;
    Layout layout;
    bool has_region; /* else it is the bounds */
    Box region;
    float radius_spread;  /* each agent's radius is up to this much more, m */
    float spawn_interval; /* s from one agent to the next */
    bool random_direction;
    const char *name;
    GoalDraft *goals;
    int line;
    AgentId first; /* set when it is added */
} Group;

/* Squares at random free spots. */
typedef struct Scatter {
    Box region;
    float size;
    uint32_t count;
    int line;
} Scatter;

typedef struct Draft {
    Scenario *scenario;
    ScenarioQuota quota;
    bool has_bounds; /* else they are made to hold everything */
    bool enclosed;   /* all beyond the enclosure is solid, though no shape reaches so far */
    Box enclosure;
    ARRAY(Group) groups;
    ARRAY(Scatter) scatters;
    ARRAY(const Group *) named; /* by name; made at the first look-up */
    uint64_t agent_count, goal_count, obstacle_count, vertex_count;
    Arena arena; /* for goal drafts and names */
} Draft;

/* One agent of radius 0.5 m at the origin, with room for its goals, each at GOAL_SPEED_DEFAULT. */
Group draft_new_group(Draft *draft, size_t goal_count);

/* These check what they are given and the limits. Their messages leave the place to the reader. */
bool draft_check_goal(const GoalDraft *draft, Error *error);
bool draft_check_reach(const Draft *draft, Box box, Error *error);
bool draft_check_vertices(const Draft *draft, uint64_t more, Error *error);
bool draft_set_bounds(Draft *draft, Box bounds, Error *error);
bool draft_add_obstacle(Draft *draft, Shape shape, Error *error);
bool draft_add_scatter(Draft *draft, Scatter scatter, Error *error);
bool draft_add_group(Draft *draft, Group group, Error *error);

/* Makes all but the rings solid, and the extent the bounds. Empties the rings. */
bool draft_enclose(Draft *draft, Rings *walkable, Box extent, Error *error);

/* Keeps the first few. */
void draft_warn(Draft *draft, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The first agent of that name. Call when every group has been added. */
bool draft_find_agent(Draft *draft, const char *name, AgentId *id, Error *error);

/* Places fixed agents, then random obstacles, then random agents, then draws the goals. */
bool draft_draw(Draft *draft, uint64_t seed, Error *error);

/* Leaves the scenario. */
void draft_free(Draft *draft);
