/* Gathers and checks a scenario's parts. Drawing them is in draw.c. */
#include "scenario/draft.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "scenario/text.h"

enum {
    WARNING_LIMIT = 32
};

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

bool draft_check_reach(const Draft *draft, Box box, Error *error)
{
    float farthest = maxf(maxf(-box.min.x, box.max.x), maxf(-box.min.y, box.max.y));
    return scenario_quota_allows(draft->quota, MEASURE_COORDINATE, farthest, error);
}

bool draft_check_vertices(const Draft *draft, uint64_t more, Error *error)
{
    uint64_t total = draft->vertex_count + more;
    return scenario_quota_allows(draft->quota, MEASURE_VERTICES, (double)total, error) &&
           check_total(total, SCENARIO_VERTEX_LIMIT, "vertices", error);
}

static bool count_obstacles(Draft *draft, uint64_t count, uint64_t vertices, Error *error)
{
    if (!check_total(draft->obstacle_count + count, SCENARIO_OBSTACLE_LIMIT, "obstacles", error) ||
        !draft_check_vertices(draft, vertices, error))
        return false;
    draft->obstacle_count += count;
    draft->vertex_count += vertices;
    return true;
}

Group draft_new_group(Draft *draft, size_t goal_count)
{
    Group group = {.def = agent_def_default(), .count = 1};
    group.def.goal_count = (uint32_t)goal_count;
    group.goals = ARENA_NEW(&draft->arena, GoalDraft, goal_count);
    for (size_t i = 0; i < goal_count; i++)
        group.goals[i].goal = (Goal){.speed = GOAL_SPEED_DEFAULT, .duration = INFINITY};
    return group;
}

bool draft_set_bounds(Draft *draft, Box bounds, Error *error)
{
    draft->scenario->bounds = bounds;
    draft->has_bounds = true;
    return check_area("the bounds", bounds, error);
}

bool draft_add_obstacle(Draft *draft, Shape shape, Error *error)
{
    if (!count_obstacles(draft, 1, shape.vertex_count, error) || !shape_check(&shape, error) ||
        !draft_check_reach(draft, shape_bounds(&shape), error))
        return false;
    ARRAY_PUSH(&draft->scenario->obstacles, shape);
    return true;
}

bool draft_enclose(Draft *draft, Rings *walkable, Box extent, Error *error)
{
    Shape surroundings = outline_surroundings(&draft->scenario->arena, walkable, extent);
    draft->enclosed = true;
    draft->enclosure = extent;
    return draft_set_bounds(draft, extent, error) && draft_add_obstacle(draft, surroundings, error);
}

bool draft_add_scatter(Draft *draft, Scatter scatter, Error *error)
{
    if (!count_obstacles(draft, scatter.count, 4 * (uint64_t)scatter.count, error) ||
        !check_area("the region", scatter.region, error) ||
        !draft_check_reach(draft, scatter.region, error))
        return false;
    Vec2 room = vec_sub(scatter.region.max, scatter.region.min);
    if (!(scatter.size > 0 && scatter.size <= minf(room.x, room.y)))
        return error_set(error, ERROR_INVALID, "size is %g; it must be above 0 and fit the region",
                         scatter.size);
    ARRAY_PUSH(&draft->scatters, scatter);
    return true;
}

/* What is still to be drawn is checked with a stand-in, at both ends of its range. */
bool draft_check_goal(const GoalDraft *draft, Error *error)
{
    Goal goal = draft->goal;
    if (draft->has_area && !check_area("the area", goal.box, error))
        return false;
    if (draft->random)
        goal.box = (Box){{1, 0}, {1, 0}}; /* also a sound point and direction */
    if (goal_target(goal.kind) == TARGET_AGENT)
        goal.agent = 0;
    Goal fastest = goal;
    fastest.speed += draft->speed_spread;
    return goal_check(&goal, error) && goal_check(&fastest, error);
}

static bool check_group(const Group *group, Error *error)
{
    AgentDef first = group->def;
    first.goal_count = 0;
    AgentDef last = first;
    last.params.radius += group->radius_spread;
    last.spawn_time += group->spawn_interval * maxf(group->count - 1.0f, 0);
    if (!agent_def_check(&first, error) || !agent_def_check(&last, error) ||
        (group->has_region && !check_area("the region", group->region, error)))
        return false;
    for (uint32_t i = 0; i < group->def.goal_count; i++)
        if (!draft_check_goal(&group->goals[i], error))
            return error_prefix(error, "goal %u", i);
    return true;
}

bool draft_add_group(Draft *draft, Group group, Error *error)
{
    group.first = (AgentId)draft->agent_count;
    draft->agent_count += group.count;
    draft->goal_count += (uint64_t)group.count * group.def.goal_count;
    if (!scenario_quota_allows(draft->quota, MEASURE_AGENTS, (double)draft->agent_count, error) ||
        !check_total(draft->agent_count, SCENARIO_AGENT_LIMIT, "agents", error) ||
        !check_total(draft->goal_count, SCENARIO_GOAL_LIMIT, "goals", error) ||
        !check_group(&group, error))
        return false;
    if (group.name)
        group.name = arena_copy_text(&draft->arena, group.name);
    if (group.count > 0)
        ARRAY_PUSH(&draft->groups, group);
    return true;
}

void draft_warn(Draft *draft, const char *format, ...)
{
    Scenario *scenario = draft->scenario;
    char warning[sizeof(Error){0}.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning, sizeof warning, format, arguments);
    va_end(arguments);
    if (scenario->warnings.count < WARNING_LIMIT)
        ARRAY_PUSH(&scenario->warnings, arena_copy_text(&scenario->arena, warning));
}

static int compare_names(const void *a, const void *b)
{
    const Group *first = *(const Group *const *)a, *second = *(const Group *const *)b;
    int order = strcmp(first->name, second->name);
    return order ? order : (first > second) - (first < second);
}

static void index_names(Draft *draft)
{
    ARRAY_RESERVE(&draft->named, 1);
    for (size_t i = 0; i < draft->groups.count; i++)
        if (draft->groups.items[i].name)
            ARRAY_PUSH(&draft->named, &draft->groups.items[i]);
    qsort(draft->named.items, draft->named.count, sizeof(const Group *), compare_names);
}

bool draft_find_agent(Draft *draft, const char *name, AgentId *id, Error *error)
{
    if (!draft->named.items)
        index_names(draft);
    size_t low = 0, high = draft->named.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (strcmp(draft->named.items[middle]->name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == draft->named.count || strcmp(draft->named.items[low]->name, name) != 0)
        return error_set(error, ERROR_INVALID, "no agent is named \"%.*s\"", text_excerpt(name),
                         name);
    *id = draft->named.items[low]->first;
    return true;
}

void draft_free(Draft *draft)
{
    ARRAY_FREE(&draft->groups);
    ARRAY_FREE(&draft->scatters);
    ARRAY_FREE(&draft->named);
    arena_free(&draft->arena);
}
