#include "reading.h"

#include <stdio.h>
#include <string.h>

static bool try_text(Scenario *scenario, const char *text, Error *error)
{
    char *copy = memory_copy_text(text);
    for (char *quote = copy; (quote = strchr(quote, '\''));)
        *quote = '"';
    bool read = scenario_read(scenario, "case.txt", copy, strlen(copy), 1, error);
    free(copy);
    return read;
}

Scenario read_text(const char *text)
{
    Scenario scenario;
    Error error;
    if (!try_text(&scenario, text, &error))
        fail_msg("%s", error.message);
    return scenario;
}

void assert_refused(const Refusal *refusals, size_t count)
{
    for (const Refusal *refusal = refusals; refusal < refusals + count; refusal++) {
        Scenario scenario;
        Error error;
        if (try_text(&scenario, refusal->text, &error))
            fail_msg("accepted %s", refusal->text);
        if (!strstr(error.message, refusal->message) || !strstr(error.message, "case.txt: "))
            fail_msg("expected \"%s\" in \"%s\"", refusal->message, error.message);
    }
}

Scenario read_builtin(const char *name, uint64_t seed)
{
    Scenario scenario;
    Error error;
    if (!scenario_builtin(&scenario, name, seed, &error))
        fail_msg("%s", error.message);
    return scenario;
}

ScenarioFile load_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    fseek(file, 0, SEEK_END);
    size_t size = (size_t)ftell(file);
    rewind(file);
    char *content = NEW(char, size + 1);
    assert_int_equal(fread(content, 1, size, file), size);
    fclose(file);
    return (ScenarioFile){"file", content, size};
}

float clearance(const Scenario *scenario, Vec2 point)
{
    float least = INFINITY;
    for (size_t i = 0; i < scenario->obstacles.count; i++)
        least = minf(least, shape_distance(&scenario->obstacles.items[i], point));
    return least;
}

float least_gap(const Scenario *scenario)
{
    float least = INFINITY;
    const AgentDef *agents = scenario->agents.items;
    for (size_t i = 0; i < scenario->agents.count; i++) {
        least = minf(least, clearance(scenario, agents[i].position) - agents[i].params.radius);
        for (size_t j = 0; j < i; j++)
            least = minf(least, vec_distance(agents[i].position, agents[j].position) -
                                    agents[i].params.radius - agents[j].params.radius);
    }
    return least;
}
