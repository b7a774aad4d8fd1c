/* The scenarios that are compiled in, by name. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "scenario/readers.h"
#include "scenario/suite.h"

enum {
    NAME_BYTES = 64
};

static const BuiltinInfo DEMO = {
    "demo", "load", "A town with halls, alleys and a plaza, and 2,000 agents who wander for good."};

static const struct {
    BuiltinInfo info;
    bool (*generate)(Draft *draft, uint32_t agents, Error *error);
} LOADS[] = {
    {{"open-N", "load", "N agents cross an empty square, one to 4 square metres."}, generate_open},
    {{"town-N", "load", "N agents cross a town of blocks, one to 10 square metres of street."},
     generate_town},
    {{"wander-town-N", "load", "As town-N, but each arrival gets a new goal."},
     generate_wander_town},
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

static bool fill(Draft *draft, const char *name, Error *error)
{
    if (strcasecmp(name, DEMO.name) == 0) {
        draft->scenario->description = DEMO.description;
        return generate_demo(draft, error);
    }
    for (size_t i = 0; i < COUNT_OF(LOADS); i++) {
        uint32_t agents;
        if (match_load(LOADS[i].info.name, name, &agents)) {
            draft->scenario->description = LOADS[i].info.description;
            return LOADS[i].generate(draft, agents, error);
        }
    }
    return fail_unknown(name, error);
}

bool scenario_builtin_within(Scenario *scenario, const char *name, uint64_t seed,
                             ScenarioQuota quota, Error *error)
{
    for (const SuiteCase *known = SUITE_CASES; known < SUITE_CASES + SUITE_CASE_COUNT; known++) {
        if (strcasecmp(name, known->info.name) != 0)
            continue;
        ScenarioFile file = {known->info.name, known->json, strlen(known->json)};
        ScenarioSource source = {.main = file, .seed = seed, .quota = quota};
        return scenario_read_source(scenario, &source, error);
    }
    Draft draft = scenario_begin(scenario, name, quota);
    return scenario_finish(&draft, fill(&draft, name, error), seed, error);
}

bool scenario_builtin(Scenario *scenario, const char *name, uint64_t seed, Error *error)
{
    return scenario_builtin_within(scenario, name, seed, (ScenarioQuota){0}, error);
}
