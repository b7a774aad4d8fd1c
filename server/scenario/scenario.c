/* Reads a scenario from its file. */
#include "scenario/scenario.h"

#include <string.h>

#include "scenario/readers.h"

static const FileFormat SCENARIO_FORMATS[] = {
    {"<", read_steerbench},
    {"{", read_json},
    {"//", read_json}, /* not JSON, but that reader says why */
    {"version", read_movingai_queries},
    {0},
};

/* "cases/door.xml" gives "door". */
static char *stem_of(const char *path)
{
    const char *base = path + strlen(path);
    while (base > path && base[-1] != '/' && base[-1] != '\\')
        base--;
    char *stem = memory_copy_text(base), *dot = strrchr(stem, '.');
    if (dot && dot != stem)
        *dot = '\0';
    return stem;
}

bool scenario_read_source(Scenario *scenario, const ScenarioSource *source, Error *error)
{
    const char *file_name =
        source->main.name && *source->main.name ? source->main.name : "scenario";
    char *stem = stem_of(file_name);
    ScenarioBuilder builder = builder_begin(scenario, stem, *source, error);
    free(stem);
    bool filled = read_file(&builder, &source->main, SCENARIO_FORMATS,
                            "SteerBench XML, JSON, a MovingAI .map or .scen, or WKT");
    return scenario_instantiate(&builder, filled) || error_prefix(error, "%s", file_name);
}

bool scenario_read(Scenario *scenario, const char *file_name, const void *content, size_t size,
                   uint64_t seed, Error *error)
{
    ScenarioSource source = {.main = {file_name, content, size}, .seed = seed};
    return scenario_read_source(scenario, &source, error);
}
