/* throng's own scenario format, for people to write. An unknown key is a fault, since it is most
 * likely a typing mistake. */
#include "agent/fields.h"
#include "scenario/json.h"
#include "scenario/readers.h"

enum {
    FORM_VERSION = 1,
    JSON_BYTE_LIMIT = 16 << 20,
    RULE_LIMIT = 4096, /* constraints and weights together */
};

typedef struct AgentReader {
    ScenarioBuilder *builder;
    Node *defaults; /* for every agent; may be null */
    const char *keys[UINT8_MAX];
} AgentReader;

static const char *const SCENARIO_KEYS[] = {
    "version",   "name",     "description", "bounds",      "map",     "cell_size", "walkable",
    "obstacles", "defaults", "agents",      "constraints", "weights", NULL,
};

/* An agent's keys are these and those of AGENT_FIELDS. `layout` and all after may be defaults. */
static const char *const GROUP_KEYS[] = {
    "name",    "at",     "count", "region",         "constraints",
    "weights", "layout", "speed", "spawn_interval", "goals",
};

enum {
    FIRST_DEFAULT_KEY = 6
};

static const char *const GOAL_KEYS[GOAL_KIND_COUNT] = {
    [GOAL_SEEK_POINT] = "seek",
    [GOAL_SEEK_BOX] = "seek_box",
    [GOAL_SEEK_AGENT] = "seek_agent",
    [GOAL_SEEK_GROUP] = "seek_group",
    [GOAL_FLEE_POINT] = "flee",
    [GOAL_FLEE_AGENT] = "flee_agent",
    [GOAL_FLOW] = "flow",
    [GOAL_FOLLOW_CROWD] = "follow_crowd",
    [GOAL_WANDER] = "wander",
    [GOAL_IDLE] = "idle",
};

/* The agent's own value, or else the default. */
static Node *setting(const AgentReader *reader, Node *agent, const char *key)
{
    Node *own = node_find(agent, key);
    return own ? own : node_find(reader->defaults, key);
}

static const char *copy_text(ScenarioBuilder *builder, Node *node, const char *fallback)
{
    return node ? arena_copy_text(&builder->scenario->arena, node_text(node, "")) : fallback;
}

static void read_target(ScenarioBuilder *builder, Node *value, GoalSpec *spec)
{
    GoalTarget target = goal_target(spec->goal.kind);
    if (target == TARGET_NONE) {
        if (!node_flag(value))
            node_fail(value, "expected true");
    } else if (json_is_word(value, spec->goal.kind == GOAL_WANDER ? "anywhere" : "random") &&
               spec->goal.kind != GOAL_SEEK_BOX) {
        spec->random = true;
    } else if (target == TARGET_AGENT) {
        spec->agent_name = arena_copy_text(&builder->arena, node_text(value, ""));
    } else if (target == TARGET_BOX) {
        spec->goal.box = json_box(value);
    } else {
        spec->goal.point = json_point(value);
    }
}

static void read_goal_object(ScenarioBuilder *builder, Node *node, GoalSpec *spec)
{
    Goal *goal = &spec->goal;
    GoalKind kind = 0;
    while (kind < GOAL_KIND_COUNT && !node_find(node, GOAL_KEYS[kind]))
        kind++;
    if (kind == GOAL_KIND_COUNT) {
        node_fail(node,
                  "expected one of seek, seek_box, seek_agent, seek_group, flee, flee_agent, flow, "
                  "follow_crowd, wander and idle");
        return;
    }
    goal->kind = kind;
    const char *keys[] = {GOAL_KEYS[kind], "speed", "duration", "within", NULL};
    json_object_of(node, keys);
    read_target(builder, node_find(node, keys[0]), spec);
    json_range(node_find(node, "speed"), &goal->speed, &spec->speed_spread);

    Node *duration = node_find(node, "duration"), *within = node_find(node, "within");
    goal->duration = (float)node_number(duration, INFINITY);
    if (duration && goal_has_arrival(goal->kind))
        node_fail(duration, "this goal ends on arrival; despawn_time ends an agent");
    if (within && !(spec->random && goal_target(goal->kind) == TARGET_POINT))
        node_fail(within, "only a \"random\" point is drawn within a box");
    if (within) {
        spec->has_area = true;
        goal->box = json_box(within);
    }
}

static void read_goals(AgentReader *reader, Node *agent, Node *goals, AgentGroup *group)
{
    GoalSpec *spec = group->goals;
    EACH_CHILD (node, goals) {
        json_range(setting(reader, agent, "speed"), &spec->goal.speed, &spec->speed_spread);
        if (node->kind == NODE_OBJECT)
            read_goal_object(reader->builder, node, spec);
        else if (node->kind == NODE_NUMBER)
            node_fail(goals, "expected a list of goals, such as [[x, y]]");
        else
            read_target(reader->builder, node, spec);
        node_check(node, builder_check_goal(reader->builder, spec++));
    }
}

static void read_place(AgentReader *reader, Node *agent, AgentGroup *group)
{
    Node *at = node_find(agent, "at"), *region = node_find(agent, "region");
    Node *count = node_find(agent, "count"), *layout = setting(reader, agent, "layout");
    group->count = (uint32_t)node_whole(count, 0, UINT32_MAX, 1);
    group->has_region = region != NULL;
    group->region = json_box(region);
    if (layout && !json_is_word(layout, "grid") && !json_is_word(layout, "random"))
        node_fail(layout, "expected \"random\" or \"grid\"");
    if (at && region)
        node_fail(agent, "give at or region, not both");
    if (!at && !region && !count)
        node_fail(agent, "at is missing; give it, or a count and a region");

    if (!at || json_is_word(at, "random")) {
        group->layout = json_is_word(layout, "grid") ? LAYOUT_GRID : LAYOUT_RANDOM;
        return;
    }
    group->def.position = json_point(at);
    if (group->count > 1 && group->spawn_interval == 0)
        node_fail(count, "several agents at one spot need a spawn_interval");
}

static void list_agent_keys(const char **keys)
{
    for (size_t i = 0; i < COUNT_OF(GROUP_KEYS); i++)
        *keys++ = GROUP_KEYS[i];
    for (const AgentField *field = AGENT_FIELDS; field->name; field++)
        if (field->member.offset != offsetof(AgentDef, position))
            *keys++ = field->key;
}

static void read_field(ScenarioBuilder *builder, const AgentField *field, Node *node, AgentDef *def)
{
    void *member = record_member(&field->member, def);
    ValueType type = field->member.type;
    if (type == VALUE_TEXT)
        *(const char **)member = copy_text(builder, node, NULL);
    else if (type == VALUE_POINT)
        *(Vec2 *)member = json_point(node);
    else
        record_set_number(&field->member, def,
                          type == VALUE_BOOL ? node_flag(node)
                          : type == VALUE_F32
                              ? node_number(node, field->usual)
                              : node_whole(node, field->low, field->high, field->usual));
}

static void read_fields(AgentReader *reader, Node *agent, AgentGroup *group)
{
    AgentDef *def = &group->def;
    Node *facing = setting(reader, agent, "facing"), *radius = setting(reader, agent, "radius");
    group->random_direction = json_is_word(facing, "random");
    if (!group->random_direction)
        def->direction = json_point(facing);
    json_range(radius, &def->params.radius, &group->radius_spread);
    group->spawn_interval = node_positive(setting(reader, agent, "spawn_interval"), 0);
    for (const AgentField *field = AGENT_FIELDS; field->name; field++)
        if (!(field->flags & FIELD_DRAWN) && setting(reader, agent, field->key))
            read_field(reader->builder, field, setting(reader, agent, field->key), def);
}

static void read_agent(AgentReader *reader, Node *node)
{
    Node *agent = json_object_of(node, reader->keys);
    if (!agent || node->document->failed)
        return;
    Node *goals = json_list(setting(reader, agent, "goals"));
    AgentGroup group = builder_new_group(reader->builder, node_child_count(goals));
    group.line = agent->line;
    group.name = node_text(node_find(agent, "name"), NULL);
    read_fields(reader, agent, &group);
    read_place(reader, agent, &group);
    read_goals(reader, agent, goals, &group);
    node_check(agent, builder_add_group(reader->builder, group));
}

static bool has_room_for_rule(ScenarioBuilder *builder, const Node *node)
{
    if (builder->scenario->constraints.count + builder->scenario->weights.count < RULE_LIMIT)
        return !node_is(node, "comment");
    node_check(node,
               error_set(builder->error, ERROR_LIMIT,
                         "a scenario may have at most %d constraints and weights", RULE_LIMIT));
    return false;
}

static void read_constraint(ScenarioBuilder *builder, Node *node, AgentId first, uint32_t count)
{
    static const char *const keys[] = {"min", "max", "below", NULL};
    Node *limits = json_object_of(node, keys), *rival = node_find(limits, "below");
    ScenarioConstraint constraint = {first, count, .below = AGENT_NONE};
    constraint.metric = arena_copy_text(&builder->scenario->arena, node->name);
    constraint.min = node_number(node_find(limits, "min"), -INFINITY);
    constraint.max = node_number(node_find(limits, "max"), INFINITY);
    if (constraint.min > constraint.max)
        node_fail(node, "min is above max");
    if (rival)
        node_check(rival, builder_find_agent(builder, node_text(rival, ""), &constraint.below));
    ARRAY_PUSH(&builder->scenario->constraints, constraint);
}

static void read_weight(ScenarioBuilder *builder, Node *node, AgentId first, uint32_t count)
{
    ScenarioWeight weight = {first, count, arena_copy_text(&builder->scenario->arena, node->name),
                             node_number(node, 0)};
    if (weight.weight < 0)
        node_fail(node, "a weight must be at least 0");
    ARRAY_PUSH(&builder->scenario->weights, weight);
}

/* The case's constraints hold for every agent, and its weights are marked by a count of 0. */
static void read_rules(ScenarioBuilder *builder, Node *owner, AgentId first, uint32_t count)
{
    EACH_CHILD (node, json_object_of(node_find(owner, "constraints"), NULL))
        if (has_room_for_rule(builder, node))
            read_constraint(builder, node, first, count);
    EACH_CHILD (node, json_object_of(node_find(owner, "weights"), NULL))
        if (has_room_for_rule(builder, node))
            read_weight(builder, node, first, owner->parent ? count : 0);
}

/* Rules may name any agent, so they are read after all of them. */
static void read_agents(ScenarioBuilder *builder, Node *root)
{
    Node *agents = json_list(node_find(root, "agents"));
    AgentReader reader = {.builder = builder};
    list_agent_keys(reader.keys);
    reader.defaults = json_object_of(node_find(root, "defaults"), reader.keys + FIRST_DEFAULT_KEY);
    EACH_CHILD (agent, agents)
        read_agent(&reader, agent);
    if (root->document->failed)
        return;
    read_rules(builder, root, 0, (uint32_t)builder->agent_count);
    AgentId first = 0;
    EACH_CHILD (agent, agents) {
        uint32_t count = (uint32_t)node_number(node_find(agent, "count"), 1);
        if (count > 0)
            read_rules(builder, agent, first, count);
        first += count;
    }
}

static void read_ground(ScenarioBuilder *builder, Node *root)
{
    Node *map = node_find(root, "map"), *walkable = node_find(root, "walkable");
    Node *bounds = node_find(root, "bounds");
    if (map && walkable)
        node_fail(walkable, "give map or walkable, not both");
    float cell_size = node_positive(node_find(root, "cell_size"), 0);
    if (builder->source.cell_size == 0)
        builder->source.cell_size = cell_size;
    const char *text = node_text(map ? map : walkable, NULL);
    if (text && !root->document->failed)
        node_check(map ? map : walkable,
                   map ? read_companion(builder, text) : read_walkable_area(builder, text));
    if (bounds)
        node_check(bounds, builder_set_bounds(builder, json_box(bounds)));
    EACH_CHILD (obstacle, json_list(node_find(root, "obstacles")))
        read_json_obstacle(builder, obstacle);
}

bool read_json(ScenarioBuilder *builder, Text *text)
{
    if (text->size > JSON_BYTE_LIMIT)
        return error_set(builder->error, ERROR_LIMIT, "JSON may be at most %d MiB",
                         JSON_BYTE_LIMIT >> 20);
    Document document = {builder->source.quota, .error = builder->error};
    Node *root = json_parse(&document, text), *version = node_find(root, "version");
    if (node_number(version, FORM_VERSION) != FORM_VERSION)
        node_fail(version, "this release reads version %d", FORM_VERSION);
    if (json_object_of(root, SCENARIO_KEYS)) {
        Scenario *scenario = builder->scenario;
        scenario->name = copy_text(builder, node_find(root, "name"), scenario->name);
        scenario->description = copy_text(builder, node_find(root, "description"), "");
        read_ground(builder, root);
        read_agents(builder, root);
    }
    return document_close(&document);
}
