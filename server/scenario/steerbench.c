/* SteerBench test cases. Their ground is x, z; heights, cameras and colours are passed over. */
#include <string.h>

#include "scenario/outline.h"
#include "scenario/readers.h"
#include "scenario/xml.h"

enum {
    UNKNOWN_NAME_LIMIT = 32
};

typedef struct Reader {
    Document document;
    Draft *draft;
    Scenario *scenario;
    ARRAY(const char *) unknown; /* names already warned of */

} Reader;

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

/* Known, and of no use on the ground plane. SteerSuite also writes every field of every goal. */
static const char *const PASSED_OVER[] = {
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

static float required(Reader *reader, Node *node, const char *name)
{
    return (float)node_number(&reader->document, node_require(&reader->document, node, name), 0);
}

static float optional(Reader *reader, Node *node, const char *name, float fallback)
{
    return (float)node_number(&reader->document, node_find(node, name), fallback);
}

static float positive(Reader *reader, Node *node, const char *name)
{
    return node_positive(&reader->document, node_require(&reader->document, node, name), 1);
}

static uint32_t read_count(Reader *reader, Node *node, const char *name)
{
    Node *count = node_require(&reader->document, node, name);
    return (uint32_t)node_whole(&reader->document, count, 0, UINT32_MAX, 0);
}

static bool is_random(Reader *reader, Node *node)
{
    return node_flag(&reader->document, node_find(node, "random"));
}

static Vec2 read_point(Reader *reader, Node *node)
{
    float x = required(reader, node, "x");
    return vec(x, required(reader, node, "z"));
}

/* Returns whether the point is random instead. */
static bool read_point_or_random(Reader *reader, Node *node, Vec2 *point)
{
    if (is_random(reader, node)) {
        node_skip(node);
        return true;
    }
    *point = read_point(reader, node);
    return false;
}

/* Some files have the ends of a side the wrong way round. */
static Box read_box(Reader *reader, Node *node)
{
    float x0 = required(reader, node, "xmin"), x1 = required(reader, node, "xmax");
    float y0 = required(reader, node, "zmin"), y1 = required(reader, node, "zmax");
    return box_include((Box){{x0, y0}, {x0, y0}}, vec(x1, y1));
}

static Box required_box(Reader *reader, Node *node, const char *name)
{
    return read_box(reader, node_require(&reader->document, node, name));
}

static void read_header(Reader *reader, Node *node)
{
    Scenario *scenario = reader->scenario;
    const char *name = node_text(&reader->document, node_find(node, "name"), "");
    const char *description = node_text(&reader->document, node_find(node, "description"), "");
    if (*name)
        scenario->name = arena_copy_text(&scenario->arena, name);
    scenario->description = arena_copy_text(&scenario->arena, description);
    Node *bounds = node_find(node, "worldBounds");
    if (bounds)
        node_check(
            &reader->document, bounds,
            draft_set_bounds(reader->draft, read_box(reader, bounds), &reader->document.cause));
}

static void add_obstacle(Reader *reader, const Node *node, Shape shape)
{
    node_check(&reader->document, node,
               draft_add_obstacle(reader->draft, shape, &reader->document.cause));
}

static void read_obstacle(Reader *reader, Node *node)
{
    add_obstacle(reader, node, outline_box(&reader->scenario->arena, read_box(reader, node)));
}

static void read_circle(Reader *reader, Node *node)
{
    Shape disc = {.radius = positive(reader, node, "radius")};
    disc.centre = read_point(reader, node_require(&reader->document, node, "position"));
    add_obstacle(reader, node, disc);
}

static void read_polygon(Reader *reader, Node *node)
{
    Rings rings = {0};
    EACH_CHILD (child, node) {
        if (node_is(child, "vertex") || node_find(child, "z")) {
            child->read = true;
            ARRAY_PUSH(&rings.vertices, read_point(reader, child));
        }
    }
    rings_close(&rings);
    if (rings.vertices.count < 3)
        node_fail(&reader->document, node, "a polygon needs at least three vertices");
    add_obstacle(reader, node, outline_rings(&reader->scenario->arena, &rings));
}

/* thetaY turns about the up axis, which is clockwise on the ground. */
static TurnedBox read_turned_box(Reader *reader, Node *node)
{
    Node *size = node_require(&reader->document, node, "size");
    TurnedBox box;
    box.size.x = positive(reader, size, "x");
    box.size.y = positive(reader, size, "z");
    box.centre = read_point(reader, node_require(&reader->document, node, "position"));
    double degrees = node_number(&reader->document, node_find(node, "thetaY"), 0);
    box.turn = outline_turn(-degrees);
    return box;
}

static void add_part(Reader *reader, const Node *node, TurnedBox box, float from, float to)
{
    from = maxf(from, -box.size.x / 2);
    to = minf(to, box.size.x / 2);
    if (from < to)
        add_obstacle(reader, node, outline_turned_box(&reader->scenario->arena, box, from, to));
}

static void read_oriented_box(Reader *reader, Node *node)
{
    add_part(reader, node, read_turned_box(reader, node), -INFINITY, INFINITY);
}

static void read_oriented_wall(Reader *reader, Node *node)
{
    TurnedBox wall = read_turned_box(reader, node);
    float door = required(reader, node, "doorwayLocation");
    float half_width = positive(reader, node, "doorwayRadius");
    add_part(reader, node, wall, -INFINITY, door - half_width);
    add_part(reader, node, wall, door + half_width, INFINITY);
}

static void read_obstacle_region(Reader *reader, Node *node)
{
    Scatter scatter = {.line = node->line};
    scatter.count = read_count(reader, node, "numObstacles");
    scatter.size = positive(reader, node, "obstacleSize");
    scatter.region = required_box(reader, node, "regionBounds");
    node_check(&reader->document, node,
               draft_add_scatter(reader->draft, scatter, &reader->document.cause));
}

static void read_target(Reader *reader, Node *node, GoalDraft *draft)
{
    Document *document = &reader->document;
    GoalTarget target = goal_target(draft->goal.kind);
    if (target == TARGET_BOX) {
        draft->goal.box = required_box(reader, node, "goalRegionBounds");
    } else if (target != TARGET_NONE && is_random(reader, node)) {
        draft->random = true;
    } else if (target == TARGET_AGENT) {
        const char *name = node_text(document, node_require(document, node, "targetName"), "");
        draft->agent_name = arena_copy_text(&reader->draft->arena, name);
    } else if (target != TARGET_NONE) {
        const char *field = target == TARGET_POINT ? "targetLocation" : "targetDirection";
        draft->random =
            read_point_or_random(reader, node_require(document, node, field), &draft->goal.point);
    }
}

static bool read_goal(Reader *reader, Node *node, GoalDraft *draft)
{
    for (size_t i = 0; i < COUNT_OF(GOALS); i++) {
        if (!node_is(node, GOALS[i].name))
            continue;
        node->read = true;
        Goal *goal = &draft->goal;
        goal->kind = GOALS[i].kind;
        goal->speed = optional(reader, node, "desiredSpeed", GOAL_SPEED_DEFAULT);
        float duration = optional(reader, node, "timeDuration", INFINITY);
        goal->duration = goal_has_arrival(goal->kind) ? INFINITY : duration;
        read_target(reader, node, draft);
        node_check(&reader->document, node, draft_check_goal(draft, &reader->document.cause));
        return true;
    }
    return false;
}

/* What agents, emitters and regions have in common. */
static Group read_group(Reader *reader, Node *node, Node *start)
{
    Node *goals = node_find(node, "goalSequence");
    Group group = draft_new_group(reader->draft, node_child_count(goals));
    group.line = node->line;
    group.name = node_text(&reader->document, node_find(node, "name"), NULL);

    AgentDef *def = &group.def;
    def->params.radius =
        node_positive(&reader->document, node_find(start, "radius"), def->params.radius);
    def->speed = optional(reader, start, "speed", 0);
    def->spawn_time = optional(reader, start, "spawn_time", 0);
    def->despawn_time = optional(reader, start, "despawn_time", INFINITY);
    group.random_direction =
        read_point_or_random(reader, node_find(start, "direction"), &def->direction);
    def->goal_count = 0;
    EACH_CHILD (goal, goals)
        def->goal_count += read_goal(reader, goal, &group.goals[def->goal_count]);
    return group;
}

static void read_agent(Reader *reader, Node *node)
{
    Node *start = node_require(&reader->document, node, "initialConditions");
    Group group = read_group(reader, node, start);
    group.def.emitter = node_is(node, "agentEmitter");
    Node *position = node_require(&reader->document, start, "position");
    if (read_point_or_random(reader, position, &group.def.position))
        group.layout = LAYOUT_RANDOM;
    node_check(&reader->document, node,
               draft_add_group(reader->draft, group, &reader->document.cause));
}

static void read_agent_region(Reader *reader, Node *node)
{
    Group group = read_group(reader, node, node_find(node, "initialConditions"));
    group.count = read_count(reader, node, "numAgents");
    group.layout = LAYOUT_RANDOM;
    group.has_region = true;
    group.region = required_box(reader, node, "regionBounds");
    node_check(&reader->document, node,
               draft_add_group(reader->draft, group, &reader->document.cause));
}

static const struct {
    const char *name;
    void (*read)(Reader *reader, Node *node);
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

static void warn_of(Reader *reader, const Node *node)
{
    if (is_among(node, PASSED_OVER, COUNT_OF(PASSED_OVER)) ||
        is_among(node, reader->unknown.items, reader->unknown.count) ||
        reader->unknown.count == UNKNOWN_NAME_LIMIT)
        return;
    ARRAY_PUSH(&reader->unknown, arena_copy_text(&reader->draft->arena, node->name));
    draft_warn(reader->draft, "line %d: ignored the unknown or repeated element <%.*s>", node->line,
               text_excerpt(node->name), node->name);
}

static void read_element(void *context, Node *node)
{
    Reader *reader = context;
    for (size_t i = 0; i < COUNT_OF(ELEMENTS) && !node->read; i++) {
        if (node_is(node, ELEMENTS[i].name)) {
            node->read = true;
            ELEMENTS[i].read(reader, node);
        }
    }
    if (!node->read)
        warn_of(reader, node);
    for (Node *unread = node; (unread = node_next_unread(node, unread));)
        warn_of(reader, unread);
}

bool read_steerbench(Reading *reading)
{
    Reader reader = {
        .document = {.error = reading->error, .quota = reading->source->quota},
        .draft = reading->draft,
        .scenario = reading->draft->scenario,
    };
    bool read =
        xml_parse(&reader.document, &reading->text, "SteerBenchTestCase", read_element, &reader);
    ARRAY_FREE(&reader.unknown);
    return read;
}
