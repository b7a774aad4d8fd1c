/* Gathers a scenario's parts, and holds each to the limits. */
#include "scenario/builder.h"

#include <search.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "scenario/text.h"

#define ENCLOSURE_MARGIN 1.0f /* m of solid around a map */

enum {
    WARNING_LIMIT = 32
};

typedef struct NamedAgent {
    const char *name;
    AgentId id;
} NamedAgent;

ScenarioBuilder builder_begin(Scenario *scenario, const char *name, ScenarioSource source,
                              Error *error)
{
    *scenario = (Scenario){.description = ""};
    scenario->name = arena_copy_text(&scenario->arena, name);
    Box everywhere = box_grow((Box){0}, INFINITY);
    return (ScenarioBuilder){scenario, source, error, .enclosure = everywhere};
}

static bool quota_allows(const ScenarioBuilder *builder, ScenarioMeasure measure, double amount)
{
    return scenario_quota_allows(builder->source.quota, measure, amount, builder->error);
}

static bool check_total(uint64_t total, uint32_t limit, const char *things, Error *error)
{
    return total <= limit ||
           error_set(error, ERROR_LIMIT, "a scenario may have at most %u %s", limit, things);
}

static bool check_area(const char *field, Box box, Error *error)
{
    Box world = box_grow((Box){0}, COORDINATE_LIMIT);
    return (box_contains(world, box.min) && box_contains(world, box.max)) ||
           error_set(error, ERROR_INVALID, "%s must be within %g m of 0", field, COORDINATE_LIMIT);
}

bool builder_check_reach(const ScenarioBuilder *builder, Box box)
{
    float farthest = maxf(maxf(-box.min.x, box.max.x), maxf(-box.min.y, box.max.y));
    return quota_allows(builder, MEASURE_COORDINATE, farthest);
}

bool builder_check_vertices(const ScenarioBuilder *builder, uint64_t more)
{
    uint64_t total = builder->vertex_count + more;
    return quota_allows(builder, MEASURE_VERTICES, (double)total) &&
           check_total(total, SCENARIO_VERTEX_LIMIT, "vertices", builder->error);
}

static bool count_obstacles(ScenarioBuilder *builder, uint64_t count, uint64_t vertices)
{
    if (!check_total(builder->obstacle_count + count, SCENARIO_OBSTACLE_LIMIT, "obstacles",
                     builder->error) ||
        !builder_check_vertices(builder, vertices))
        return false;
    builder->obstacle_count += count;
    builder->vertex_count += vertices;
    return true;
}

AgentGroup builder_new_group(ScenarioBuilder *builder, size_t goal_count)
{
    AgentGroup group = {.def = agent_def_default(), .count = 1};
    group.def.goal_count = (uint32_t)goal_count;
    group.goals = ARENA_NEW(&builder->arena, GoalSpec, goal_count);
    for (size_t i = 0; i < goal_count; i++)
        group.goals[i].goal = (Goal){.speed = GOAL_SPEED_DEFAULT, .duration = INFINITY};
    return group;
}

bool builder_set_bounds(ScenarioBuilder *builder, Box bounds)
{
    builder->scenario->bounds = bounds;
    builder->has_bounds = true;
    return check_area("the bounds", bounds, builder->error);
}

bool builder_add_obstacle(ScenarioBuilder *builder, Shape shape)
{
    if (!count_obstacles(builder, 1, shape.vertex_count) || !shape_check(&shape, builder->error) ||
        !builder_check_reach(builder, shape_bounds(&shape)))
        return false;
    ARRAY_PUSH(&builder->scenario->obstacles, shape);
    return true;
}

void rings_close(Rings *rings)
{
    size_t start = rings->ends.count ? rings->ends.items[rings->ends.count - 1] : 0;
    const Vec2 *vertices = rings->vertices.items;
    size_t end = rings->vertices.count;
    if (end > start + 1 && vec_distance(vertices[start], vertices[end - 1]) == 0)
        rings->vertices.count--;
    ARRAY_PUSH(&rings->ends, (uint32_t)rings->vertices.count);
}

static void *copy_into(Arena *arena, const void *items, size_t count, size_t size)
{
    return count ? memcpy(arena_new(arena, count, size), items, count * size) : NULL;
}

Shape box_shape(Arena *arena, Box box)
{
    Vec2 corners[] = {box.min, {box.max.x, box.min.y}, box.max, {box.min.x, box.max.y}};
    return (Shape){copy_into(arena, corners, 4, sizeof(Vec2)), .vertex_count = 4};
}

bool builder_add_box(ScenarioBuilder *builder, Box box)
{
    return builder_add_obstacle(builder, box_shape(&builder->scenario->arena, box));
}

bool builder_add_turned_box(ScenarioBuilder *builder, TurnedBox box, float from, float to)
{
    float half = box.size.y / 2;
    Vec2 corners[] = {{from, -half}, {to, -half}, {to, half}, {from, half}};
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        corners[i] = vec_add(box.centre, vec_rotate(corners[i], box.turn));
    Vec2 *vertices = copy_into(&builder->scenario->arena, corners, 4, sizeof(Vec2));
    return builder_add_obstacle(builder, (Shape){vertices, .vertex_count = 4});
}

static Shape take_rings(Arena *arena, Rings *rings)
{
    Shape shape = {.vertex_count = (uint32_t)rings->vertices.count};
    shape.ring_count = rings->ends.count > 1 ? (uint32_t)rings->ends.count : 0;
    shape.vertices = copy_into(arena, rings->vertices.items, shape.vertex_count, sizeof(Vec2));
    shape.ring_ends = copy_into(arena, rings->ends.items, shape.ring_count, sizeof(uint32_t));
    ARRAY_FREE(&rings->vertices);
    ARRAY_FREE(&rings->ends);
    return shape;
}

bool builder_add_polygon(ScenarioBuilder *builder, Rings *rings)
{
    return builder_add_obstacle(builder, take_rings(&builder->scenario->arena, rings));
}

bool builder_enclose(ScenarioBuilder *builder, Rings *walkable, Box extent)
{
    Shape frame = box_shape(&builder->arena, box_grow(extent, ENCLOSURE_MARGIN));
    for (uint32_t i = 0; i < frame.vertex_count; i++)
        ARRAY_PUSH(&walkable->vertices, frame.vertices[i]);
    rings_close(walkable);
    Shape surroundings = take_rings(&builder->scenario->arena, walkable);
    builder->enclosure = extent;
    return builder_set_bounds(builder, extent) && builder_add_obstacle(builder, surroundings);
}

bool builder_add_scatter(ScenarioBuilder *builder, Scatter scatter)
{
    if (!count_obstacles(builder, scatter.count, 4 * (uint64_t)scatter.count) ||
        !check_area("the region", scatter.region, builder->error) ||
        !builder_check_reach(builder, scatter.region))
        return false;
    Vec2 room = vec_sub(scatter.region.max, scatter.region.min);
    if (!(scatter.size > 0 && scatter.size <= minf(room.x, room.y)))
        return error_set(builder->error, ERROR_INVALID,
                         "size is %g; it must be above 0 and fit the region", scatter.size);
    ARRAY_PUSH(&builder->scatters, scatter);
    return true;
}

/* A random target is checked with a stand-in, and a random speed at both ends of its range. */
bool builder_check_goal(const ScenarioBuilder *builder, const GoalSpec *spec)
{
    Goal goal = spec->goal;
    if (spec->has_area && !check_area("the area", goal.box, builder->error))
        return false;
    if (spec->random)
        goal.box = (Box){{1, 0}, {1, 0}}; /* also a valid point and direction */
    if (goal_target(goal.kind) == TARGET_AGENT)
        goal.agent = 0;
    Goal fastest = goal;
    fastest.speed += spec->speed_spread;
    return goal_check(&goal, builder->error) && goal_check(&fastest, builder->error);
}

static bool check_group(const ScenarioBuilder *builder, const AgentGroup *group)
{
    AgentDef first = group->def;
    first.goal_count = 0;
    AgentDef last = first;
    last.params.radius += group->radius_spread;
    last.spawn_time += group->spawn_interval * maxf(group->count - 1.0f, 0);
    if (!agent_def_check(&first, builder->error) || !agent_def_check(&last, builder->error) ||
        (group->has_region && !check_area("the region", group->region, builder->error)))
        return false;
    for (uint32_t i = 0; i < group->def.goal_count; i++)
        if (!builder_check_goal(builder, &group->goals[i]))
            return error_prefix(builder->error, "goal %u", i);
    return true;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const NamedAgent *)a)->name, ((const NamedAgent *)b)->name);
}

bool builder_find_agent(const ScenarioBuilder *builder, const char *name, AgentId *id)
{
    NamedAgent *const *found = tfind(&(NamedAgent){.name = name}, &builder->names, compare_names);
    if (!found)
        return error_set(builder->error, ERROR_INVALID, "no agent is named \"%.*s\"",
                         text_excerpt(name), name);
    *id = (*found)->id;
    return true;
}

bool builder_add_group(ScenarioBuilder *builder, AgentGroup group)
{
    group.first = (AgentId)builder->agent_count;
    builder->agent_count += group.count;
    builder->goal_count += (uint64_t)group.count * group.def.goal_count;
    if (!quota_allows(builder, MEASURE_AGENTS, (double)builder->agent_count) ||
        !check_total(builder->agent_count, SCENARIO_AGENT_LIMIT, "agents", builder->error) ||
        !check_total(builder->goal_count, SCENARIO_GOAL_LIMIT, "goals", builder->error) ||
        !check_group(builder, &group))
        return false;
    if (group.count > 0 && group.name) {
        NamedAgent *agent = NEW(NamedAgent, 1);
        *agent = (NamedAgent){arena_copy_text(&builder->arena, group.name), group.first};
        NamedAgent *const *kept = tsearch(agent, &builder->names, compare_names);
        if (!kept || *kept != agent)
            free(agent); /* an earlier agent has the name */
    }
    if (group.count > 0)
        ARRAY_PUSH(&builder->groups, group);
    return true;
}

void builder_warn(ScenarioBuilder *builder, const char *format, ...)
{
    Scenario *scenario = builder->scenario;
    char warning[sizeof(Error){0}.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning, sizeof warning, format, arguments);
    va_end(arguments);
    if (scenario->warnings.count < WARNING_LIMIT)
        ARRAY_PUSH(&scenario->warnings, arena_copy_text(&scenario->arena, warning));
}

void builder_free(ScenarioBuilder *builder)
{
    tdestroy(builder->names, free);
    ARRAY_FREE(&builder->groups);
    ARRAY_FREE(&builder->scatters);
    arena_free(&builder->arena);
}
