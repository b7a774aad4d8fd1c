/* SteerBench test cases. Their ground is x, z; heights, cameras and colours are ignored. */
#include <string.h>

#include "scenario/readers.h"
#include "scenario/xml.h"
#include "space/cells.h"

enum {
    UNKNOWN_NAME_LIMIT = 32
};

typedef struct SteerBenchReader {
    ScenarioBuilder *builder;
    ARRAY(const char *) unknown; /* names already warned of */
} SteerBenchReader;

static const struct {
    const char *name;
    GoalKind kind;
} GOALS[] = {
    {"seekStaticTarget", GOAL_SEEK_POINT},
    {"seekAxisAlignedBoxRegion", GOAL_SEEK_BOX},
    {"seekDynamicTarget", GOAL_SEEK_AGENT},
    {"groupTarget", GOAL_SEEK_GROUP},
    {"fleeStaticTarget", GOAL_FLEE_POINT},
    {"fleeDynamicTarget", GOAL_FLEE_AGENT},
    {"flowStaticDirection", GOAL_FLOW},
    {"flowDynamicDirection", GOAL_FOLLOW_CROWD},
    {"idle", GOAL_IDLE},
};

/* Elements of no use on the ground plane. SteerSuite also writes every field of every goal. */
static const char *const IGNORED[] = {
    "suggestedCameraView",
    "version",
    "passingCriteria",
    "y",
    "ymin",
    "ymax",
    "height",
    "obstacleHeight",
    "color",
    "colour",
    "targetLocation",
    "targetDirection",
    "targetName",
    "flowType",
    "type",
    "random",
};

static float optional(Node *node, const char *name, float fallback)
{
    return (float)node_number(node_find(node, name), fallback);
}

static bool is_random(Node *node)
{
    return node_flag(node_find(node, "random"));
}

static Vec2 read_point(Node *node)
{
    float x = node_number_at(node, "x");
    return vec(x, node_number_at(node, "z"));
}

/* Returns whether the point is random instead. */
static bool read_point_or_random(Node *node, Vec2 *point)
{
    if (is_random(node)) {
        node_skip(node);
        return true;
    }
    *point = read_point(node);
    return false;
}

/* Some files have the ends of a side the wrong way round. */
static Box read_box(Node *node)
{
    float x0 = node_number_at(node, "xmin"), x1 = node_number_at(node, "xmax");
    float y0 = node_number_at(node, "zmin"), y1 = node_number_at(node, "zmax");
    return box_of_segment(vec(x0, y0), vec(x1, y1));
}

static void read_header(ScenarioBuilder *builder, Node *node)
{
    Scenario *scenario = builder->scenario;
    const char *name = node_text(node_find(node, "name"), "");
    const char *description = node_text(node_find(node, "description"), "");
    if (*name)
        scenario->name = arena_copy_text(&scenario->arena, name);
    scenario->description = arena_copy_text(&scenario->arena, description);
    Node *bounds = node_find(node, "worldBounds");
    if (bounds)
        node_check(bounds, builder_set_bounds(builder, read_box(bounds)));
}

static void read_obstacle(ScenarioBuilder *builder, Node *node)
{
    node_check(node, builder_add_box(builder, read_box(node)));
}

static void read_circle(ScenarioBuilder *builder, Node *node)
{
    Shape disc = {.radius = node_positive_at(node, "radius")};
    disc.centre = read_point(node_require(node, "position"));
    node_check(node, builder_add_obstacle(builder, disc));
}

static void read_polygon(ScenarioBuilder *builder, Node *node)
{
    Rings rings = {0};
    EACH_CHILD (child, node) {
        if (node_is(child, "vertex") || node_find(child, "z")) {
            child->read = true;
            ARRAY_PUSH(&rings.vertices, read_point(child));
        }
    }
    rings_close(&rings);
    if (rings.vertices.count < 3)
        node_fail(node, "a polygon needs at least three vertices");
    node_check(node, builder_add_polygon(builder, &rings));
}

/* thetaY turns about the up axis, which is clockwise on the ground. */
static TurnedBox read_turned_box(Node *node)
{
    Node *size = node_require(node, "size");
    TurnedBox box;
    box.size.x = node_positive_at(size, "x");
    box.size.y = node_positive_at(size, "z");
    box.centre = read_point(node_require(node, "position"));
    double degrees = node_number(node_find(node, "thetaY"), 0);
    box.turn = vec_from_degrees(-degrees);
    return box;
}

static void add_part(ScenarioBuilder *builder, const Node *node, TurnedBox box, float from,
                     float to)
{
    from = maxf(from, -box.size.x / 2);
    to = minf(to, box.size.x / 2);
    if (from < to)
        node_check(node, builder_add_turned_box(builder, box, from, to));
}

static void read_oriented_box(ScenarioBuilder *builder, Node *node)
{
    add_part(builder, node, read_turned_box(node), -INFINITY, INFINITY);
}

static void read_oriented_wall(ScenarioBuilder *builder, Node *node)
{
    TurnedBox wall = read_turned_box(node);
    float door = node_number_at(node, "doorwayLocation");
    float half_width = node_positive_at(node, "doorwayRadius");
    add_part(builder, node, wall, -INFINITY, door - half_width);
    add_part(builder, node, wall, door + half_width, INFINITY);
}

static void read_obstacle_region(ScenarioBuilder *builder, Node *node)
{
    Scatter scatter = {.line = node->line};
    scatter.count = node_count_at(node, "numObstacles");
    scatter.size = node_positive_at(node, "obstacleSize");
    scatter.region = read_box(node_require(node, "regionBounds"));
    node_check(node, builder_add_scatter(builder, scatter));
}

static void read_target(ScenarioBuilder *builder, Node *node, GoalSpec *spec)
{
    GoalTarget target = goal_target(spec->goal.kind);
    if (target == TARGET_BOX) {
        spec->goal.box = read_box(node_require(node, "goalRegionBounds"));
    } else if (target != TARGET_NONE && is_random(node)) {
        spec->random = true;
    } else if (target == TARGET_AGENT) {
        const char *name = node_text(node_require(node, "targetName"), "");
        spec->agent_name = arena_copy_text(&builder->arena, name);
    } else if (target != TARGET_NONE) {
        const char *field = target == TARGET_POINT ? "targetLocation" : "targetDirection";
        spec->random = read_point_or_random(node_require(node, field), &spec->goal.point);
    }
}

static bool read_goal(ScenarioBuilder *builder, Node *node, GoalSpec *spec)
{
    for (size_t i = 0; i < COUNT_OF(GOALS); i++) {
        if (!node_is(node, GOALS[i].name))
            continue;
        node->read = true;
        Goal *goal = &spec->goal;
        goal->kind = GOALS[i].kind;
        goal->speed = optional(node, "desiredSpeed", GOAL_SPEED_DEFAULT);
        float duration = optional(node, "timeDuration", INFINITY);
        goal->duration = goal_has_arrival(goal->kind) ? INFINITY : duration;
        read_target(builder, node, spec);
        node_check(node, builder_check_goal(builder, spec));
        return true;
    }
    return false;
}

/* What agents, emitters and regions have in common. */
static AgentGroup read_group(ScenarioBuilder *builder, Node *node, Node *start)
{
    Node *goals = node_find(node, "goalSequence");
    AgentGroup group = builder_new_group(builder, node_child_count(goals));
    group.line = node->line;
    group.name = node_text(node_find(node, "name"), NULL);

    AgentDef *def = &group.def;
    def->params.radius = node_positive(node_find(start, "radius"), def->params.radius);
    def->speed = optional(start, "speed", 0);
    def->spawn_time = optional(start, "spawn_time", 0);
    def->despawn_time = optional(start, "despawn_time", INFINITY);
    group.random_direction = read_point_or_random(node_find(start, "direction"), &def->direction);
    def->goal_count = 0;
    EACH_CHILD (goal, goals)
        def->goal_count += read_goal(builder, goal, &group.goals[def->goal_count]);
    return group;
}

static void read_agent(ScenarioBuilder *builder, Node *node)
{
    Node *start = node_require(node, "initialConditions");
    AgentGroup group = read_group(builder, node, start);
    group.def.emitter = node_is(node, "agentEmitter");
    Node *position = node_require(start, "position");
    if (read_point_or_random(position, &group.def.position))
        group.layout = LAYOUT_RANDOM;
    node_check(node, builder_add_group(builder, group));
}

static void read_agent_region(ScenarioBuilder *builder, Node *node)
{
    AgentGroup group = read_group(builder, node, node_find(node, "initialConditions"));
    group.count = node_count_at(node, "numAgents");
    group.layout = LAYOUT_RANDOM;
    group.has_region = true;
    group.region = read_box(node_require(node, "regionBounds"));
    node_check(node, builder_add_group(builder, group));
}

static const struct {
    const char *name;
    void (*read)(ScenarioBuilder *builder, Node *node);
} ELEMENTS[] = {
    {"header", read_header},
    {"obstacle", read_obstacle},
    {"circleObstacle", read_circle},
    {"polygonObstacle", read_polygon},
    {"orientedBoxObstacle", read_oriented_box},
    {"orientedWallObstacle", read_oriented_wall},
    {"obstacleRegion", read_obstacle_region},
    {"agent", read_agent},
    {"agentEmitter", read_agent},
    {"agentRegion", read_agent_region},
};

static bool is_among(const Node *node, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (node_is(node, names[i]))
            return true;
    return false;
}

static void warn_of_unread(SteerBenchReader *reader, const Node *node)
{
    EACH_CHILD (child, node->read ? node : NULL)
        warn_of_unread(reader, child);
    if (node->read || is_among(node, IGNORED, COUNT_OF(IGNORED)) ||
        is_among(node, reader->unknown.items, reader->unknown.count) ||
        reader->unknown.count == UNKNOWN_NAME_LIMIT)
        return;
    ARRAY_PUSH(&reader->unknown, arena_copy_text(&reader->builder->arena, node->name));
    builder_warn(reader->builder, "line %d: ignored the unknown or repeated element <%.*s>",
                 node->line, text_excerpt(node->name), node->name);
}

static void read_element(void *context, Node *node)
{
    SteerBenchReader *reader = context;
    for (size_t i = 0; i < COUNT_OF(ELEMENTS) && !node->read; i++) {
        if (node_is(node, ELEMENTS[i].name)) {
            node->read = true;
            ELEMENTS[i].read(reader->builder, node);
        }
    }
    warn_of_unread(reader, node);
}

bool read_steerbench(ScenarioBuilder *builder, Text *text)
{
    Document document = {builder->source.quota, .error = builder->error};
    SteerBenchReader reader = {.builder = builder};
    bool parsed = xml_parse(&document, text, "SteerBenchTestCase", read_element, &reader);
    ARRAY_FREE(&reader.unknown);
    return document_close(&document) && parsed;
}
