/* A scenario as a reader gathers it, before any random value is sampled.
 *
 * Every format and generator fills a builder, so limits, checks and placement are written once. */
#pragma once

#include "scenario/scenario.h"

/* A goal, parts of which may differ from one agent of a group to the next. */
typedef struct GoalSpec {
    Goal goal;
    float speed_spread;     /* each agent's speed is up to this much more, m/s */
    bool random;            /* the point, direction or agent is sampled for each agent */
    bool has_area;          /* a random point comes from goal.box rather than the bounds */
    const char *agent_name; /* the target, until names are resolved */
} GoalSpec;

typedef enum Layout {
    LAYOUT_FIXED,  /* at def.position */
    LAYOUT_RANDOM, /* at free spots of the region */
    LAYOUT_GRID,   /* in even rows that fill the region */
} Layout;

/* One agent, or many that differ only in their random values. */
typedef struct AgentGroup {
    AgentDef def;
    uint32_t count;
    Layout layout;
    bool has_region; /* else the region is the scenario's bounds */
    Box region;
    float radius_spread;  /* each agent's radius is up to this much more, m */
    float spawn_interval; /* s from one agent to the next */
    bool random_direction;
    const char *name; /* only read while the group is added */
    GoalSpec *goals;
    int line;
    AgentId first; /* set when the group is added */
} AgentGroup;

/* A polygon's rings, as they are gathered. Empty when zeroed. */
typedef struct Rings {
    ARRAY(Vec2) vertices;
    ARRAY(uint32_t) ends;
} Rings;

/* A box about its centre, turned by the angle of a unit vector. */
typedef struct TurnedBox {
    Vec2 centre, size, turn;
} TurnedBox;

/* Square obstacles at random free spots. */
typedef struct Scatter {
    Box region;
    float size;
    uint32_t count;
    int line;
} Scatter;

typedef struct ScenarioBuilder {
    Scenario *scenario;
    ScenarioSource source;
    Error *error;    /* set by any function that takes the builder and returns false */
    bool has_bounds; /* else the bounds are made to hold everything */
    Box enclosure;   /* all beyond this is solid, though no shape reaches so far */
    ARRAY(AgentGroup) groups;
    ARRAY(Scatter) scatters;
    void *names; /* a tsearch tree of the agents that have names */
    uint64_t agent_count, goal_count, obstacle_count, vertex_count;
    Arena arena; /* for goal specs and names */
} ScenarioBuilder;

/* Starts an empty scenario. */
ScenarioBuilder builder_begin(Scenario *scenario, const char *name, ScenarioSource source,
                              Error *error);
void builder_free(ScenarioBuilder *builder); /* but not its scenario */

/* One agent of radius 0.5 m at the origin, with room for its goals, each at GOAL_SPEED_DEFAULT. */
AgentGroup builder_new_group(ScenarioBuilder *builder, size_t goal_count);

/* These check their arguments and the limits. The reader adds the line to their messages. */
bool builder_check_goal(const ScenarioBuilder *builder, const GoalSpec *spec);
bool builder_check_reach(const ScenarioBuilder *builder, Box box);
bool builder_check_vertices(const ScenarioBuilder *builder, uint64_t more);
bool builder_set_bounds(ScenarioBuilder *builder, Box bounds);
bool builder_add_obstacle(ScenarioBuilder *builder, Shape shape);
bool builder_add_box(ScenarioBuilder *builder, Box box);
bool builder_add_polygon(ScenarioBuilder *builder, Rings *rings); /* frees the rings */
bool builder_add_scatter(ScenarioBuilder *builder, Scatter scatter);
bool builder_add_group(ScenarioBuilder *builder, AgentGroup group);

/* Adds the part of a box from `from` to `to` along its own x axis, measured from its centre. */
bool builder_add_turned_box(ScenarioBuilder *builder, TurnedBox box, float from, float to);

/* Makes all but the rings solid, and the extent the bounds. Frees the rings. */
bool builder_enclose(ScenarioBuilder *builder, Rings *walkable, Box extent);

/* Only a scenario's first few warnings are kept. */
void builder_warn(ScenarioBuilder *builder, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The first agent of that name. Call when every group has been added. */
bool builder_find_agent(const ScenarioBuilder *builder, const char *name, AgentId *id);

/* Of a grid map, in metres. */
static inline float builder_cell_size(const ScenarioBuilder *builder)
{
    return builder->source.cell_size == 0 ? 1 : builder->source.cell_size;
}

/* Ends a ring at the newest vertex, which is dropped if it repeats the ring's first. */
void rings_close(Rings *rings);

/* The vertices go into the arena. */
Shape box_shape(Arena *arena, Box box);

static inline Vec2 vec_from_degrees(double degrees)
{
    return vec_from_angle(fmod(degrees, 360) * (TAU / 360));
}
