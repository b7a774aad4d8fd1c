/* Turns a draft into a scenario by drawing all that is random.
 *
 * Obstacles, starts and each agent's own traits have separate streams, so that changing one part
 * of a file leaves the others' draws as they were. */
#include "scenario/draft.h"
#include "scenario/outline.h"
#include "scenario/placer.h"

#define GOAL_CLEARANCE 1.0f  /* m from obstacles and the bounds, for a pedestrian */
#define BOUNDS_MARGIN  5.0f  /* m around everything, where a file gives no bounds */
#define JAMMED_SHARE   0.62f /* of the ground; discs dropped at random never cover this much */

enum {
    FEW_AGENTS = 16 /* so few may pack tighter by luck */
};

/* Far from the streams that a world gives its agents from the same seed. */
#define STREAM_OBSTACLES (1ull << 62)
#define STREAM_STARTS    (STREAM_OBSTACLES + 1)
#define STREAM_AGENTS    (STREAM_OBSTACLES + 2)

static const Box NOWHERE = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

typedef struct Drawing {
    Draft *draft;
    Scenario *scenario;
    Placer *placer;
    uint64_t seed;
    Random starts;
    Error *error;
} Drawing;

static Box box_join(Box a, Box b)
{
    return box_include(box_include(a, b.min), b.max);
}

/* Shrinks to the middle line at most. */
static Box box_inset(Box box, float margin)
{
    Vec2 half = vec_scale(vec_sub(box.max, box.min), 0.5f);
    Vec2 inset = vec(minf(margin, half.x), minf(margin, half.y));
    return (Box){vec_add(box.min, inset), vec_sub(box.max, inset)};
}

static Box include_group(Box box, const Group *group)
{
    if (group->has_region)
        box = box_join(box, group->region);
    else if (group->layout == LAYOUT_FIXED)
        box = box_include(box, group->def.position);
    for (uint32_t i = 0; i < group->def.goal_count; i++) {
        const GoalDraft *goal = &group->goals[i];
        GoalTarget target = goal_target(goal->goal.kind);
        if (goal->has_area || (target == TARGET_BOX && !goal->random))
            box = box_join(box, goal->goal.box);
        else if (target == TARGET_POINT && !goal->random)
            box = box_include(box, goal->goal.point);
    }
    return box;
}

static Box bounds_of_everything(const Draft *draft)
{
    Box box = NOWHERE;
    for (size_t i = 0; i < draft->scenario->obstacles.count; i++)
        box = box_join(box, shape_bounds(&draft->scenario->obstacles.items[i]));
    for (size_t i = 0; i < draft->scatters.count; i++)
        box = box_join(box, draft->scatters.items[i].region);
    for (size_t i = 0; i < draft->groups.count; i++)
        box = include_group(box, &draft->groups.items[i]);
    box = box_grow(box.min.x <= box.max.x ? box : (Box){0}, BOUNDS_MARGIN);
    Box world = box_grow((Box){0}, COORDINATE_LIMIT);
    return (Box){box_nearest(world, box.min), box_nearest(world, box.max)};
}

static Placer *create_placer(const Draft *draft)
{
    const Scenario *scenario = draft->scenario;
    Census obstacles = {0}, agents = {0};
    for (size_t i = 0; i < scenario->obstacles.count; i++) {
        Box box = shape_bounds(&scenario->obstacles.items[i]);
        census_add(&obstacles, 1, box.max.x - box.min.x, box.max.y - box.min.y);
    }
    for (size_t i = 0; i < draft->scatters.count; i++) {
        const Scatter *scatter = &draft->scatters.items[i];
        census_add(&obstacles, scatter->count, scatter->size, scatter->size);
    }
    for (size_t i = 0; i < draft->groups.count; i++) {
        const Group *group = &draft->groups.items[i];
        double diameter = 2 * (group->def.params.radius + group->radius_spread);
        census_add(&agents, group->count, diameter, diameter);
    }
    Box enclosure = draft->enclosed ? draft->enclosure : box_grow((Box){0}, INFINITY);
    Placer *placer = placer_create(enclosure, obstacles, agents);
    for (size_t i = 0; i < scenario->obstacles.count; i++)
        placer_add_obstacle(placer, &scenario->obstacles.items[i]);
    return placer;
}

static Box region_of(const Drawing *drawing, const Group *group)
{
    return group->has_region ? group->region : drawing->scenario->bounds;
}

static Random stream_of(const Drawing *drawing, AgentId id, bool for_goals)
{
    return random_stream(drawing->seed, STREAM_AGENTS + 2 * (uint64_t)id + for_goals);
}

static bool draws_from_bounds(const Group *group)
{
    bool draws = group->layout != LAYOUT_FIXED && !group->has_region;
    for (uint32_t i = 0; i < group->def.goal_count; i++) {
        const GoalDraft *goal = &group->goals[i];
        GoalTarget target = goal_target(goal->goal.kind);
        draws |=
            goal->random && !goal->has_area && (target == TARGET_POINT || target == TARGET_BOX);
    }
    return draws;
}

/* By where its agents and goals might fall, so that the verdict is the same for every seed. */
static bool check_reach(Drawing *drawing, Group *group)
{
    Box box = include_group(draws_from_bounds(group) ? drawing->scenario->bounds : NOWHERE, group);
    return draft_check_reach(drawing->draft, box, drawing->error);
}

static bool define_agents(Drawing *drawing, Group *group)
{
    for (uint32_t i = 0; i < group->count; i++) {
        Random random = stream_of(drawing, group->first + i, false);
        AgentDef def = group->def;
        def.params.radius += group->radius_spread * random_unit(&random);
        def.spawn_time += group->spawn_interval * i;
        if (group->random_direction)
            def.direction = vec_from_angle(TAU * random_unit(&random));
        ARRAY_PUSH(&drawing->scenario->agents, def);
    }
    return true;
}

/* The number of columns that leaves the most room between neighbours. */
static uint32_t grid_columns(Vec2 size, uint32_t count, float *pitch)
{
    uint32_t best = 1;
    *pitch = 0;
    for (uint32_t columns = 1; columns <= count && size.x / columns > *pitch; columns++) {
        uint32_t rows = (count + columns - 1) / columns;
        float least = minf(size.x / columns, size.y / rows);
        if (least > *pitch) {
            *pitch = least;
            best = columns;
        }
    }
    return best;
}

static bool lay_out_grid(Drawing *drawing, const Group *group)
{
    Box region = region_of(drawing, group);
    Vec2 size = vec_sub(region.max, region.min);
    float pitch;
    uint32_t columns = grid_columns(size, group->count, &pitch);
    uint32_t rows = (group->count + columns - 1) / columns;
    if (pitch < 2 * (group->def.params.radius + group->radius_spread))
        return error_set(drawing->error, ERROR_INVALID, "the region is too small for %u agents",
                         group->count);
    for (uint32_t i = 0; i < group->count; i++) {
        uint32_t column = i % columns, row = i / columns;
        Vec2 offset = vec(size.x * (column + 0.5f) / columns, size.y * (row + 0.5f) / rows);
        drawing->scenario->agents.items[group->first + i].position = vec_add(region.min, offset);
    }
    return true;
}

static bool place_fixed_agents(Drawing *drawing, Group *group)
{
    if (group->layout == LAYOUT_RANDOM)
        return true;
    if (group->layout == LAYOUT_GRID && !lay_out_grid(drawing, group))
        return false;
    for (AgentId id = group->first; id < group->first + group->count; id++) {
        const AgentDef *def = &drawing->scenario->agents.items[id];
        if (!def->params.scripted && !placer_is_clear(drawing->placer, def->position, 0))
            return error_set(drawing->error, ERROR_INVALID,
                             "agent %u starts inside an obstacle, at (%g, %g)", id, def->position.x,
                             def->position.y);
        if (group->layout == LAYOUT_GRID || id == group->first)
            placer_add_agent(drawing->placer, def->position, def->params.radius);
    }
    return true;
}

static bool scatter_obstacles(Drawing *drawing)
{
    Random random = random_stream(drawing->seed, STREAM_OBSTACLES);
    Scenario *scenario = drawing->scenario;
    for (size_t i = 0; i < drawing->draft->scatters.count; i++) {
        const Scatter *scatter = &drawing->draft->scatters.items[i];
        float half = scatter->size / 2;
        for (uint32_t placed = 0; placed < scatter->count; placed++) {
            Vec2 centre;
            if (!placer_draw(drawing->placer, &random, box_inset(scatter->region, half),
                             half * (float)M_SQRT2, true, &centre))
                return error_set(drawing->error, ERROR_INVALID,
                                 "line %d: the region is full after %u of %u obstacles",
                                 scatter->line, placed, scatter->count);
            Shape square = outline_box(&scenario->arena, box_grow((Box){centre, centre}, half));
            ARRAY_PUSH(&scenario->obstacles, square);
            placer_add_obstacle(drawing->placer, &square);
        }
    }
    return true;
}

static bool place_random_agents(Drawing *drawing, Group *group)
{
    if (group->layout != LAYOUT_RANDOM)
        return true;
    Box region = region_of(drawing, group);
    Vec2 size = vec_sub(region.max, region.min);
    float diameter = 2 * group->def.params.radius;
    float ground = maxf(size.x, diameter) * maxf(size.y, diameter);
    float covered = group->count * (float)(TAU / 2) * squaref(group->def.params.radius);
    /* Those who come one after another wait for their spots, and so may share them. */
    bool together = group->spawn_interval == 0;
    if (together && group->count > FEW_AGENTS && covered > JAMMED_SHARE * ground)
        return error_set(drawing->error, ERROR_INVALID, "the region is too small for %u agents",
                         group->count);
    for (uint32_t i = 0; i < group->count; i++) {
        AgentDef *def = &drawing->scenario->agents.items[group->first + i];
        if (!placer_draw(drawing->placer, &drawing->starts, box_inset(region, def->params.radius),
                         def->params.radius, together, &def->position))
            return error_set(drawing->error, ERROR_INVALID,
                             "the region is full after %u of %u agents", i, group->count);
        if (together)
            placer_add_agent(drawing->placer, def->position, def->params.radius);
    }
    return true;
}

static bool draw_point(Drawing *drawing, const GoalDraft *draft, AgentId id, Random *random,
                       Vec2 *point)
{
    float radius = drawing->scenario->agents.items[id].params.radius;
    float clearance = draft->has_area ? radius : maxf(GOAL_CLEARANCE, radius);
    Box area = box_inset(draft->has_area ? draft->goal.box : drawing->scenario->bounds, clearance);
    return placer_draw(drawing->placer, random, area, clearance, false, point) ||
           error_set(drawing->error, ERROR_INVALID,
                     "no spot for a random goal is %g m clear of obstacles", clearance);
}

static bool draw_target(Drawing *drawing, const GoalDraft *draft, AgentId id, Random *random,
                        Goal *goal)
{
    uint32_t others = (uint32_t)drawing->scenario->agents.count - 1;
    switch (goal_target(goal->kind)) {
    case TARGET_POINT:
        return draw_point(drawing, draft, id, random, &goal->point);
    case TARGET_DIRECTION:
        goal->point = vec_from_angle(TAU * random_unit(random));
        break;
    case TARGET_AGENT:
        goal->agent = random_below(random, others);
        goal->agent += goal->agent >= id;
        return others > 0 ||
               error_set(drawing->error, ERROR_INVALID, "a random target needs another agent");
    case TARGET_BOX:
    case TARGET_NONE:
        break;
    }
    return true;
}

/* Settles what is the same for the whole group. */
static bool resolve_goals(Drawing *drawing, Group *group, bool *shared)
{
    *shared = true;
    for (uint32_t i = 0; i < group->def.goal_count; i++) {
        GoalDraft *draft = &group->goals[i];
        if (draft->agent_name && !draft_find_agent(drawing->draft, draft->agent_name,
                                                   &draft->goal.agent, drawing->error))
            return false;
        if (draft->random && goal_target(draft->goal.kind) == TARGET_BOX) {
            draft->goal.box = drawing->scenario->bounds;
            draft->random = false;
        }
        *shared = *shared && !draft->random && draft->speed_spread == 0;
    }
    return true;
}

static bool draw_goals(Drawing *drawing, Group *group)
{
    bool shared;
    if (!resolve_goals(drawing, group, &shared))
        return false;
    size_t each = group->def.goal_count, lists = shared ? 1 : group->count;
    Goal *goals = ARENA_NEW(&drawing->scenario->arena, Goal, lists * each);
    for (uint32_t i = 0; i < lists; i++) {
        Random random = stream_of(drawing, group->first + i, true);
        /* One draw for all of an agent's goals: a fast walker stays one. */
        float pace = random_unit(&random);
        for (size_t g = 0; g < each; g++) {
            const GoalDraft *draft = &group->goals[g];
            Goal *goal = &goals[i * each + g];
            *goal = draft->goal;
            goal->speed += pace * draft->speed_spread;
            if (draft->random && !draw_target(drawing, draft, group->first + i, &random, goal))
                return false;
        }
    }
    for (uint32_t i = 0; i < group->count; i++)
        drawing->scenario->agents.items[group->first + i].goals = goals + (shared ? 0 : i * each);
    return true;
}

static bool each_group(Drawing *drawing, bool (*phase)(Drawing *, Group *))
{
    for (size_t i = 0; i < drawing->draft->groups.count; i++) {
        Group *group = &drawing->draft->groups.items[i];
        if (!phase(drawing, group))
            return group->line > 0 && error_prefix(drawing->error, "line %d", group->line);
    }
    return true;
}

bool draft_draw(Draft *draft, uint64_t seed, Error *error)
{
    Scenario *scenario = draft->scenario;
    if (!draft->has_bounds)
        scenario->bounds = bounds_of_everything(draft);
    Drawing drawing = {draft, scenario, NULL, seed, random_stream(seed, STREAM_STARTS), error};
    if (!each_group(&drawing, check_reach))
        return false;
    ARRAY_RESERVE(&scenario->agents, draft->agent_count);
    drawing.placer = create_placer(draft);
    bool drawn = each_group(&drawing, define_agents) && each_group(&drawing, place_fixed_agents) &&
                 scatter_obstacles(&drawing) && each_group(&drawing, place_random_agents) &&
                 each_group(&drawing, draw_goals);
    placer_destroy(drawing.placer);
    return drawn;
}
