/* The scenarios that are compiled in: the suite, the demo, and the standard loads, which keep the
 * same density at any size. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "scenario/readers.h"
#include "scenario/suite.h"

#define BLOCK_SIDE       20.0f /* m */
#define STREET_WIDTH     10.0f /* m */
#define STREET_PER_AGENT 10.0  /* m^2 */
#define OPEN_PER_AGENT   4.0   /* m^2 */

enum {
    NAME_BYTES = 64
};

static const BuiltinInfo DEMO = {
    "demo", "load", "A town with halls, alleys and a plaza, and 2,000 agents who wander for good."};

/* Everyone starts and heads anywhere in the square. */
static bool add_crowd(ScenarioBuilder *builder, float half_side, uint32_t agents, GoalKind kind)
{
    AgentGroup crowd = builder_new_group(builder, 1);
    crowd.count = agents;
    crowd.layout = LAYOUT_RANDOM;
    crowd.random_direction = true;
    crowd.goals[0].goal.kind = kind;
    crowd.goals[0].random = true;
    return builder_add_group(builder, crowd) &&
           builder_set_bounds(builder, box_grow((Box){0}, half_side));
}

static bool generate_town(ScenarioBuilder *builder, uint32_t agents, GoalKind kind)
{
    float pitch = BLOCK_SIDE + STREET_WIDTH;
    float street_per_block = squaref(pitch) - squaref(BLOCK_SIDE);
    int blocks = (int)ceil(sqrt(agents * STREET_PER_AGENT / street_per_block));
    float half_side = (blocks * pitch + STREET_WIDTH) / 2;
    if (!add_crowd(builder, half_side, agents, kind))
        return false;
    for (int column = 0; column < blocks; column++) {
        for (int row = 0; row < blocks; row++) {
            Vec2 corner = vec(STREET_WIDTH - half_side + column * pitch,
                              STREET_WIDTH - half_side + row * pitch);
            Box block = {corner, vec_add(corner, vec(BLOCK_SIDE, BLOCK_SIDE))};
            if (!builder_add_box(builder, block))
                return false;
        }
    }
    return true;
}

static bool generate_open(ScenarioBuilder *builder, uint32_t agents, GoalKind kind)
{
    return add_crowd(builder, (float)sqrt(agents * OPEN_PER_AGENT) / 2, agents, kind);
}

static const struct {
    BuiltinInfo info;
    bool (*generate)(ScenarioBuilder *builder, uint32_t agents, GoalKind kind);
    GoalKind goal_kind;
} LOADS[] = {
    {{"open-N", "load", "N agents cross an empty square, one to 4 square metres."},
     generate_open,
     GOAL_SEEK_POINT},
    {{"town-N", "load", "N agents cross a town of blocks, one to 10 square metres of street."},
     generate_town,
     GOAL_SEEK_POINT},
    {{"wander-town-N", "load", "As town-N, but each arrival gets a new goal."},
     generate_town,
     GOAL_WANDER},
};

bool scenario_builtin_info(size_t index, BuiltinInfo *info)
{
    if (index > SUITE_CASE_COUNT + COUNT_OF(LOADS))
        return false;
    if (index < SUITE_CASE_COUNT)
        *info = SUITE_CASES[index].info;
    else
        *info = index == SUITE_CASE_COUNT ? DEMO : LOADS[index - SUITE_CASE_COUNT - 1].info;
    return true;
}

/* Whether the name is the pattern with digits for its N. */
static bool match_load(const char *pattern, const char *name, uint32_t *agents)
{
    size_t stem = strlen(pattern) - 1;
    if (strncasecmp(pattern, name, stem) != 0)
        return false;
    const char *digits = name + stem;
    if (!*digits || digits[strspn(digits, "0123456789")])
        return false;
    *agents = (uint32_t)fmin(strtod(digits, NULL), UINT32_MAX);
    return true;
}

static bool fail_unknown(const char *name, Error *error)
{
    /* A count stands for the N of a load. */
    char typed[NAME_BYTES];
    size_t stem = strlen(name);
    while (stem > 0 && isdigit((unsigned char)name[stem - 1]))
        stem--;
    bool counted = strlen(name) - stem > 1;
    snprintf(typed, sizeof typed, "%.*s%s", (int)(counted ? stem : strlen(name)), name,
             counted ? "N" : "");
    Nearest nearest = {.typed = typed};
    BuiltinInfo info;
    for (size_t i = 0; scenario_builtin_info(i, &info); i++)
        nearest_offer(&nearest, info.name);
    return error_set(error, ERROR_NOT_FOUND, "there is no built-in scenario \"%.*s\"%s%s%s",
                     text_excerpt(name), name, nearest.name ? "; did you mean " : "",
                     nearest.name ? nearest.name : "", nearest.name ? "?" : "");
}

static bool generate(ScenarioBuilder *builder, const char *name)
{
    if (strcasecmp(name, DEMO.name) == 0) {
        builder->scenario->description = DEMO.description;
        return generate_demo(builder);
    }
    for (size_t i = 0; i < COUNT_OF(LOADS); i++) {
        uint32_t agents;
        if (match_load(LOADS[i].info.name, name, &agents)) {
            builder->scenario->description = LOADS[i].info.description;
            return LOADS[i].generate(builder, agents, LOADS[i].goal_kind);
        }
    }
    return fail_unknown(name, builder->error);
}

bool scenario_builtin_within(Scenario *scenario, const char *name, uint64_t seed,
                             ScenarioQuota quota, Error *error)
{
    ScenarioSource source = {.seed = seed, .quota = quota};
    for (const SuiteCase *known = SUITE_CASES; known < SUITE_CASES + SUITE_CASE_COUNT; known++) {
        if (strcasecmp(name, known->info.name) == 0) {
            source.main = (ScenarioFile){known->info.name, known->json, strlen(known->json)};
            return scenario_read_source(scenario, &source, error);
        }
    }
    ScenarioBuilder builder = builder_begin(scenario, name, source, error);
    return scenario_instantiate(&builder, generate(&builder, name));
}

bool scenario_builtin(Scenario *scenario, const char *name, uint64_t seed, Error *error)
{
    return scenario_builtin_within(scenario, name, seed, (ScenarioQuota){0}, error);
}
