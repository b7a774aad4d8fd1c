/* Turns what a builder has gathered into a scenario, by sampling every random value.
 *
 * Obstacles, starts and each agent's own values have separate random streams, so that changing one
 * part of a file leaves the other parts as they were. */
#include "scenario/readers.h"
#include "scenario/spot_sampler.h"
#include "space/cells.h"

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

typedef struct Instantiation {
    ScenarioBuilder *builder;
    Scenario *scenario;
    SpotSampler *sampler;
    Random starts;
    Error *error;
} Instantiation;

/* A box that is narrower than two margins shrinks to its middle line. */
static Box box_inset(Box box, float margin)
{
    Vec2 half = vec_scale(vec_sub(box.max, box.min), 0.5f);
    Vec2 inset = vec(minf(margin, half.x), minf(margin, half.y));
    return (Box){vec_add(box.min, inset), vec_sub(box.max, inset)};
}

static Box region_of(const AgentGroup *group, Box bounds)
{
    return group->has_region ? group->region : bounds;
}

/* Where a group's agents and goals might fall. Random places with no region fall in `bounds`. */
static Box group_extent(const AgentGroup *group, Box bounds)
{
    Box box = group->layout == LAYOUT_FIXED ? box_around(group->def.position, 0)
                                            : region_of(group, bounds);
    for (const GoalSpec *spec = group->goals; spec < group->goals + group->def.goal_count; spec++) {
        GoalTarget target = goal_target(spec->goal.kind);
        if (spec->has_area || (target == TARGET_BOX && !spec->random))
            box = box_join(box, spec->goal.box);
        else if (target == TARGET_POINT || target == TARGET_BOX)
            box = spec->random ? box_join(box, bounds) : box_include(box, spec->goal.point);
    }
    return box;
}

static Box bounds_of_everything(const ScenarioBuilder *builder)
{
    Box box = BOX_NOWHERE;
    for (size_t i = 0; i < builder->scenario->obstacles.count; i++)
        box = box_join(box, shape_bounds(&builder->scenario->obstacles.items[i]));
    for (size_t i = 0; i < builder->scatters.count; i++)
        box = box_join(box, builder->scatters.items[i].region);
    for (size_t i = 0; i < builder->groups.count; i++)
        box = box_join(box, group_extent(&builder->groups.items[i], BOX_NOWHERE));
    box = box_grow(box.min.x <= box.max.x ? box : (Box){0}, BOUNDS_MARGIN);
    Box world = box_grow((Box){0}, COORDINATE_LIMIT);
    return (Box){box_nearest(world, box.min), box_nearest(world, box.max)};
}

static Random stream_of(const Instantiation *state, AgentId id, bool for_goals)
{
    return random_stream(state->builder->source.seed, STREAM_AGENTS + 2 * (uint64_t)id + for_goals);
}

/* Goes by the group's extent, so that the answer is the same for every seed. */
static bool check_reach(Instantiation *state, AgentGroup *group)
{
    return builder_check_reach(state->builder, group_extent(group, state->scenario->bounds));
}

static bool define_agents(Instantiation *state, AgentGroup *group)
{
    for (uint32_t i = 0; i < group->count; i++) {
        Random random = stream_of(state, group->first + i, false);
        AgentDef def = group->def;
        def.params.radius += group->radius_spread * random_unit(&random);
        def.spawn_time += group->spawn_interval * i;
        if (group->random_direction)
            def.direction = vec_from_angle(TAU * random_unit(&random));
        ARRAY_PUSH(&state->scenario->agents, def);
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

static bool lay_out_grid(Instantiation *state, const AgentGroup *group)
{
    Box region = region_of(group, state->scenario->bounds);
    Vec2 size = vec_sub(region.max, region.min);
    float pitch;
    uint32_t columns = grid_columns(size, group->count, &pitch);
    uint32_t rows = (group->count + columns - 1) / columns;
    if (pitch < 2 * (group->def.params.radius + group->radius_spread))
        return error_set(state->error, ERROR_INVALID, "the region is too small for %u agents",
                         group->count);
    for (uint32_t i = 0; i < group->count; i++) {
        uint32_t column = i % columns, row = i / columns;
        Vec2 offset = vec(size.x * (column + 0.5f) / columns, size.y * (row + 0.5f) / rows);
        state->scenario->agents.items[group->first + i].position = vec_add(region.min, offset);
    }
    return true;
}

static bool place_fixed_agents(Instantiation *state, AgentGroup *group)
{
    if (group->layout == LAYOUT_RANDOM)
        return true;
    if (group->layout == LAYOUT_GRID && !lay_out_grid(state, group))
        return false;
    for (AgentId id = group->first; id < group->first + group->count; id++) {
        const AgentDef *def = &state->scenario->agents.items[id];
        if (!def->params.scripted && !sampler_is_clear(state->sampler, def->position, 0))
            return error_set(state->error, ERROR_INVALID,
                             "agent %u starts inside an obstacle, at (%g, %g)", id, def->position.x,
                             def->position.y);
        if (group->layout == LAYOUT_GRID || id == group->first)
            sampler_add_agent(state->sampler, def->position, def->params.radius);
    }
    return true;
}

static bool scatter_obstacles(Instantiation *state)
{
    Random random = random_stream(state->builder->source.seed, STREAM_OBSTACLES);
    Scenario *scenario = state->scenario;
    for (size_t i = 0; i < state->builder->scatters.count; i++) {
        const Scatter *scatter = &state->builder->scatters.items[i];
        float half = scatter->size / 2;
        for (uint32_t placed = 0; placed < scatter->count; placed++) {
            Vec2 centre;
            if (!sampler_find_spot(state->sampler, &random, box_inset(scatter->region, half),
                                   half * (float)M_SQRT2, true, &centre))
                return error_set(state->error, ERROR_INVALID,
                                 "line %d: the region is full after %u of %u obstacles",
                                 scatter->line, placed, scatter->count);
            Shape square = box_shape(&scenario->arena, box_around(centre, half));
            ARRAY_PUSH(&scenario->obstacles, square);
            sampler_add_obstacle(state->sampler, &square);
        }
    }
    return true;
}

static bool place_random_agents(Instantiation *state, AgentGroup *group)
{
    if (group->layout != LAYOUT_RANDOM)
        return true;
    Box region = region_of(group, state->scenario->bounds);
    Vec2 size = vec_sub(region.max, region.min);
    float diameter = 2 * group->def.params.radius;
    float ground = maxf(size.x, diameter) * maxf(size.y, diameter);
    float covered = group->count * (float)(TAU / 2) * squaref(group->def.params.radius);
    /* Agents who spawn one after another wait for their spots, and so may share them. */
    bool together = group->spawn_interval == 0;
    if (together && group->count > FEW_AGENTS && covered > JAMMED_SHARE * ground)
        return error_set(state->error, ERROR_INVALID, "the region is too small for %u agents",
                         group->count);
    for (uint32_t i = 0; i < group->count; i++) {
        AgentDef *def = &state->scenario->agents.items[group->first + i];
        if (!sampler_find_spot(state->sampler, &state->starts,
                               box_inset(region, def->params.radius), def->params.radius, together,
                               &def->position))
            return error_set(state->error, ERROR_INVALID,
                             "the region is full after %u of %u agents", i, group->count);
        if (together)
            sampler_add_agent(state->sampler, def->position, def->params.radius);
    }
    return true;
}

static bool sample_point(Instantiation *state, const GoalSpec *spec, AgentId id, Random *random,
                         Vec2 *point)
{
    float radius = state->scenario->agents.items[id].params.radius;
    float clearance = spec->has_area ? radius : maxf(GOAL_CLEARANCE, radius);
    Box area = box_inset(spec->has_area ? spec->goal.box : state->scenario->bounds, clearance);
    return sampler_find_spot(state->sampler, random, area, clearance, false, point) ||
           error_set(state->error, ERROR_INVALID,
                     "no spot for a random goal is %g m clear of obstacles", clearance);
}

/* A point, a direction or another agent: resolve_goals has settled every box. */
static bool sample_target(Instantiation *state, const GoalSpec *spec, AgentId id, Random *random,
                          Goal *goal)
{
    GoalTarget target = goal_target(goal->kind);
    if (target == TARGET_POINT)
        return sample_point(state, spec, id, random, &goal->point);
    if (target == TARGET_DIRECTION) {
        goal->point = vec_from_angle(TAU * random_unit(random));
        return true;
    }
    uint32_t others = (uint32_t)state->scenario->agents.count - 1;
    goal->agent = random_below(random, others);
    goal->agent += goal->agent >= id;
    return others > 0 ||
           error_set(state->error, ERROR_INVALID, "a random target needs another agent");
}

/* Settles the targets that the whole group has in common, and tells if all its goals are so. */
static bool resolve_goals(Instantiation *state, AgentGroup *group, bool *shared)
{
    *shared = true;
    for (uint32_t i = 0; i < group->def.goal_count; i++) {
        GoalSpec *spec = &group->goals[i];
        if (spec->agent_name &&
            !builder_find_agent(state->builder, spec->agent_name, &spec->goal.agent))
            return false;
        if (spec->random && goal_target(spec->goal.kind) == TARGET_BOX) {
            spec->goal.box = state->scenario->bounds;
            spec->random = false;
        }
        *shared = *shared && !spec->random && spec->speed_spread == 0;
    }
    return true;
}

static bool sample_goals(Instantiation *state, AgentGroup *group)
{
    bool shared;
    if (!resolve_goals(state, group, &shared))
        return false;
    size_t each = group->def.goal_count, lists = shared ? 1 : group->count;
    Goal *goals = ARENA_NEW(&state->scenario->arena, Goal, lists * each);
    for (uint32_t i = 0; i < lists; i++) {
        Random random = stream_of(state, group->first + i, true);
        /* One value serves all of an agent's goals, so that a fast agent stays fast. */
        float pace = random_unit(&random);
        for (size_t g = 0; g < each; g++) {
            const GoalSpec *spec = &group->goals[g];
            Goal *goal = &goals[i * each + g];
            *goal = spec->goal;
            goal->speed += pace * spec->speed_spread;
            if (spec->random && !sample_target(state, spec, group->first + i, &random, goal))
                return false;
        }
    }
    for (uint32_t i = 0; i < group->count; i++)
        state->scenario->agents.items[group->first + i].goals = goals + (shared ? 0 : i * each);
    return true;
}

static bool each_group(Instantiation *state, bool (*phase)(Instantiation *, AgentGroup *))
{
    for (size_t i = 0; i < state->builder->groups.count; i++) {
        AgentGroup *group = &state->builder->groups.items[i];
        if (!phase(state, group))
            return group->line > 0 && error_prefix(state->error, "line %d", group->line);
    }
    return true;
}

/* Fixed agents are placed first, so that random obstacles and random agents keep off them. */
static bool instantiate(ScenarioBuilder *builder)
{
    Scenario *scenario = builder->scenario;
    if (!builder->has_bounds)
        scenario->bounds = bounds_of_everything(builder);
    Instantiation state = {builder, scenario, NULL,
                           random_stream(builder->source.seed, STREAM_STARTS), builder->error};
    if (!each_group(&state, check_reach))
        return false;
    ARRAY_RESERVE(&scenario->agents, builder->agent_count);
    state.sampler = sampler_create(builder);
    bool done = each_group(&state, define_agents) && each_group(&state, place_fixed_agents) &&
                scatter_obstacles(&state) && each_group(&state, place_random_agents) &&
                each_group(&state, sample_goals);
    sampler_destroy(state.sampler);
    return done;
}

bool scenario_instantiate(ScenarioBuilder *builder, bool filled)
{
    bool done = filled && instantiate(builder);
    builder_free(builder);
    if (!done)
        scenario_free(builder->scenario);
    return done;
}
