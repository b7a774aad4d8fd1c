/* The scenario readers. It is built once for each format, whose first letters are in OPENINGS.
 * What follows a form feed is the companion map. */
#include <ctype.h>
#include <string.h>

#include "fuzz.h"
#include "scenario/scenario.h"

/* Byte order marks and the zeros of wide encodings come before the first letter. */
static bool is_our_format(const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (isgraph(data[i]))
            return strchr(OPENINGS, tolower(data[i])) != NULL;
    return true;
}

static void check(const Scenario *scenario)
{
    REQUIRE(scenario->name && scenario->description);
    for (size_t i = 0; i < scenario->agents.count; i++) {
        const AgentDef *agent = &scenario->agents.items[i];
        REQUIRE(isfinite(agent->position.x) && isfinite(agent->position.y) &&
                agent->params.radius > 0);
        for (uint32_t k = 0; k < agent->goal_count; k++)
            REQUIRE(agent->goals[k].kind < GOAL_KIND_COUNT && isfinite(agent->goals[k].speed));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!is_our_format(data, size))
        return FUZZ_PASS_OVER;
    ScenarioSource source = {.main = {"case", data, size}, .seed = 1};
    const uint8_t *cut = memchr(data, '\f', size);
    if (cut) {
        source.main.size = (size_t)(cut - data);
        source.companion = (ScenarioFile){"map", cut + 1, size - source.main.size - 1};
    }

    Scenario scenario;
    Error error = {0};
    if (!scenario_read_source(&scenario, &source, &error))
        return fuzz_refused(&error);
    check(&scenario);
    scenario_transform(&scenario, 1, true);
    scenario_free(&scenario);
    return FUZZ_KEEP;
}
