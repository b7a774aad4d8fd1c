/* throng's own scenario form, for people to write. A key that it does not know is a fault, since
 * it is most likely a slip. */
#include "agent/fields.h"
#include "scenario/json.h"
#include "scenario/readers.h"

enum {
    FORM_VERSION = 1,
    RULE_LIMIT = 4096, /* constraints and weights together */
};

typedef struct Reader {
    Document document;
    Draft *draft;
    Scenario *scenario;
    Node *defaults; /* for every agent; may be null */
    const char *agent_keys[UINT8_MAX];
} Reader;

static const char *const SCENARIO_KEYS[] = {
    "version",   "name",     "description", "bounds",      "map",     "cell_size", "walkable",
    "obstacles", "defaults", "agents",      "constraints", "weights", NULL,
};

/* An agent's keys are these and those of AGENT_FIELDS. From `layout` on, they may be defaults too.
 */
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

static Node *setting(const Reader *reader, Node *agent, const char *key)
{
    Node *own = node_find(agent, key);
    return own ? own : node_find(reader->defaults, key);
}

static const char *kept_text(Reader *reader, Node *node, const char *fallback)
{
    return node ? arena_copy_text(&reader->scenario->arena, node_text(&reader->document, node, ""))
                : fallback;
}

static void read_target(Reader *reader, Node *value, GoalDraft *draft)
{
    Document *document = &reader->document;
    GoalTarget target = goal_target(draft->goal.kind);
    if (target == TARGET_NONE) {
        if (!node_flag(document, value))
            node_fail(document, value, "expected true");
    } else if (json_is_word(value, draft->goal.kind == GOAL_WANDER ? "anywhere" : "random") &&
               draft->goal.kind != GOAL_SEEK_BOX) {
        draft->random = true;
    } else if (target == TARGET_AGENT) {
        draft->agent_name = arena_copy_text(&reader->draft->arena, node_text(document, value, ""));
    } else if (target == TARGET_BOX) {
        draft->goal.box = json_box(document, value);
    } else {
        draft->goal.point = json_point(document, value);
    }
}

static void read_goal_object(Reader *reader, Node *node, GoalDraft *draft)
{
    Document *document = &reader->document;
    Goal *goal = &draft->goal;
    GoalKind kind = 0;
    while (kind < GOAL_KIND_COUNT && !node_find(node, GOAL_KEYS[kind]))
        kind++;
    if (kind == GOAL_KIND_COUNT) {
        node_fail(document, node,
                  "expected one of seek, seek_box, seek_agent, seek_group, flee, flee_agent, flow, "
                  "follow_crowd, wander and idle");
        return;
    }
    goal->kind = kind;
    const char *keys[] = {GOAL_KEYS[kind], "speed", "duration", "within", NULL};
    json_object_of(document, node, keys);
    read_target(reader, node_find(node, keys[0]), draft);
    json_range(document, node_find(node, "speed"), &goal->speed, &draft->speed_spread);

    Node *duration = node_find(node, "duration"), *within = node_find(node, "within");
    goal->duration = (float)node_number(document, duration, INFINITY);
    if (duration && goal_has_arrival(goal->kind))
        node_fail(document, duration, "this goal ends on arrival; despawn_time ends an agent");
    if (within && !(draft->random && goal_target(goal->kind) == TARGET_POINT))
        node_fail(document, within, "only a \"random\" point is drawn within a box");
    if (within) {
        draft->has_area = true;
        goal->box = json_box(document, within);
    }
}

static void read_goals(Reader *reader, Node *agent, Node *goals, Group *group)
{
    Document *document = &reader->document;
    GoalDraft *draft = group->goals;
    EACH_CHILD (node, goals) {
        json_range(document, setting(reader, agent, "speed"), &draft->goal.speed,
                   &draft->speed_spread);
        if (node->kind == NODE_OBJECT)
            read_goal_object(reader, node, draft);
        else if (node->kind == NODE_NUMBER)
            node_fail(document, goals, "expected a list of goals, such as [[x, y]]");
        else
            read_target(reader, node, draft);
        node_check(document, node, draft_check_goal(draft++, &document->cause));
    }
}

static void read_place(Reader *reader, Node *agent, Group *group)
{
    Document *document = &reader->document;
    Node *at = node_find(agent, "at"), *region = node_find(agent, "region");
    Node *count = node_find(agent, "count"), *layout = setting(reader, agent, "layout");
    group->count = (uint32_t)node_whole(document, count, 0, UINT32_MAX, 1);
    group->has_region = region != NULL;
    group->region = json_box(document, region);
    if (layout && !json_is_word(layout, "grid") && !json_is_word(layout, "random"))
        node_fail(document, layout, "expected \"random\" or \"grid\"");
    if (at && region)
        node_fail(document, agent, "give at or region, not both");
    if (!at && !region && !count)
        node_fail(document, agent, "at is missing; give it, or a count and a region");

    if (!at || json_is_word(at, "random")) {
        group->layout = json_is_word(layout, "grid") ? LAYOUT_GRID : LAYOUT_RANDOM;
        return;
    }
    group->def.position = json_point(document, at);
    if (group->count > 1 && group->spawn_interval == 0)
        node_fail(document, count, "several agents at one spot need a spawn_interval");
}

static void list_agent_keys(Reader *reader)
{
    const char **next = reader->agent_keys;
    for (size_t i = 0; i < COUNT_OF(GROUP_KEYS); i++)
        *next++ = GROUP_KEYS[i];
    for (const AgentField *field = AGENT_FIELDS; field->name; field++)
        if (field->member.offset != offsetof(AgentDef, position))
            *next++ = field->key;
}

static void read_field(Reader *reader, const AgentField *field, Node *node, AgentDef *def)
{
    Document *document = &reader->document;
    void *member = record_member(&field->member, def);
    ValueType type = field->member.type;
    if (type == VALUE_TEXT)
        *(const char **)member = kept_text(reader, node, NULL);
    else if (type == VALUE_POINT)
        *(Vec2 *)member = json_point(document, node);
    else
        record_set_number(&field->member, def,
                          type == VALUE_BOOL ? node_flag(document, node)
                          : type == VALUE_F32
                              ? node_number(document, node, field->usual)
                              : node_whole(document, node, field->low, field->high, field->usual));
}

static void read_traits(Reader *reader, Node *agent, Group *group)
{
    Document *document = &reader->document;
    AgentDef *def = &group->def;
    Node *facing = setting(reader, agent, "facing"), *radius = setting(reader, agent, "radius");
    group->random_direction = json_is_word(facing, "random");
    if (!group->random_direction)
        def->direction = json_point(document, facing);
    json_range(document, radius, &def->params.radius, &group->radius_spread);
    group->spawn_interval = node_positive(document, setting(reader, agent, "spawn_interval"), 0);
    for (const AgentField *field = AGENT_FIELDS; field->name; field++)
        if (!(field->flags & FIELD_DRAWN) && setting(reader, agent, field->key))
            read_field(reader, field, setting(reader, agent, field->key), def);
}

static void read_agent(Reader *reader, Node *node)
{
    Document *document = &reader->document;
    Node *agent = json_object_of(document, node, reader->agent_keys);
    if (!agent || document->failed)
        return;
    Node *goals = json_list(document, setting(reader, agent, "goals"));
    Group group = draft_new_group(reader->draft, node_child_count(goals));
    group.line = agent->line;
    group.name = node_text(document, node_find(agent, "name"), NULL);
    read_traits(reader, agent, &group);
    read_place(reader, agent, &group);
    read_goals(reader, agent, goals, &group);
    node_check(document, agent, draft_add_group(reader->draft, group, &document->cause));
}

static bool has_room_for_rule(Reader *reader, const Node *node)
{
    if (reader->scenario->constraints.count + reader->scenario->weights.count < RULE_LIMIT)
        return !node_is(node, "comment");
    node_check(&reader->document, node,
               error_set(&reader->document.cause, ERROR_LIMIT,
                         "a scenario may have at most %d constraints and weights", RULE_LIMIT));
    return false;
}

static void read_constraint(Reader *reader, Node *node, AgentId first, uint32_t count)
{
    static const char *const keys[] = {"min", "max", "below", NULL};
    Document *document = &reader->document;
    Node *limits = json_object_of(document, node, keys), *rival = node_find(limits, "below");
    ScenarioConstraint constraint = {first, count, .below = AGENT_NONE};
    constraint.metric = arena_copy_text(&reader->scenario->arena, node->name);
    constraint.min = node_number(document, node_find(limits, "min"), -INFINITY);
    constraint.max = node_number(document, node_find(limits, "max"), INFINITY);
    if (constraint.min > constraint.max)
        node_fail(document, node, "min is above max");
    if (rival)
        node_check(document, rival,
                   draft_find_agent(reader->draft, node_text(document, rival, ""),
                                    &constraint.below, &document->cause));
    ARRAY_PUSH(&reader->scenario->constraints, constraint);
}

static void read_weight(Reader *reader, Node *node, AgentId first, uint32_t count)
{
    ScenarioWeight weight = {first, count, arena_copy_text(&reader->scenario->arena, node->name),
                             node_number(&reader->document, node, 0)};
    if (weight.weight < 0)
        node_fail(&reader->document, node, "a weight must be at least 0");
    ARRAY_PUSH(&reader->scenario->weights, weight);
}

/* The case's constraints hold for every agent, and its weights are marked by a count of 0. */
static void read_rules(Reader *reader, Node *owner, AgentId first, uint32_t count)
{
    Document *document = &reader->document;
    EACH_CHILD (node, json_object_of(document, node_find(owner, "constraints"), NULL))
        if (has_room_for_rule(reader, node))
            read_constraint(reader, node, first, count);
    EACH_CHILD (node, json_object_of(document, node_find(owner, "weights"), NULL))
        if (has_room_for_rule(reader, node))
            read_weight(reader, node, first, owner->parent ? count : 0);
}

/* Rules may name any agent, so they are read after all of them. */
static void read_agents(Reader *reader, Node *root)
{
    Document *document = &reader->document;
    Node *agents = json_list(document, node_find(root, "agents"));
    list_agent_keys(reader);
    reader->defaults = json_object_of(document, node_find(root, "defaults"),
                                      reader->agent_keys + FIRST_DEFAULT_KEY);
    EACH_CHILD (agent, agents)
        read_agent(reader, agent);
    if (document->failed)
        return;
    read_rules(reader, root, 0, (uint32_t)reader->draft->agent_count);
    AgentId first = 0;
    EACH_CHILD (agent, agents) {
        uint32_t count = (uint32_t)node_number(document, node_find(agent, "count"), 1);
        if (count > 0)
            read_rules(reader, agent, first, count);
        first += count;
    }
}

static void read_ground(Reader *reader, Node *root, const Reading *reading)
{
    Document *document = &reader->document;
    Node *map = node_find(root, "map"), *walkable = node_find(root, "walkable");
    Node *bounds = node_find(root, "bounds");
    if (map && walkable)
        node_fail(document, walkable, "give map or walkable, not both");
    ScenarioSource source = *reading->source;
    float cell_size = node_positive(document, node_find(root, "cell_size"), 0);
    if (source.cell_size == 0)
        source.cell_size = cell_size;
    Reading beside = {reader->draft, .source = &source, .error = &document->cause};
    const char *text = node_text(document, map ? map : walkable, NULL);
    if (text && !document->failed)
        node_check(document, map ? map : walkable,
                   map ? read_companion(&beside, text)
                       : read_walkable_area(reader->draft, text, &document->cause));
    if (bounds)
        node_check(document, bounds,
                   draft_set_bounds(reader->draft, json_box(document, bounds), &document->cause));
    EACH_CHILD (obstacle, json_list(document, node_find(root, "obstacles")))
        read_json_obstacle(document, reader->draft, obstacle);
}

bool read_json(Reading *reading)
{
    Scenario *scenario = reading->draft->scenario;
    Reader reader = {{.error = reading->error, .quota = reading->source->quota},
                     reading->draft,
                     .scenario = scenario};
    Document *document = &reader.document;
    Arena nodes = {0};
    Node *root = json_parse(document, &reading->text, &nodes);
    Node *version = node_find(root, "version");
    if (node_number(document, version, FORM_VERSION) != FORM_VERSION)
        node_fail(document, version, "this release reads version %d", FORM_VERSION);
    if (json_object_of(document, root, SCENARIO_KEYS)) {
        scenario->name = kept_text(&reader, node_find(root, "name"), scenario->name);
        scenario->description = kept_text(&reader, node_find(root, "description"), "");
        read_ground(&reader, root, reading);
        read_agents(&reader, root);
    }
    arena_free(&nodes);
    return !document->failed;
}
