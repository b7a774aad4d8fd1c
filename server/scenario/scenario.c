/* Tells a file's format from its first word and hands it to that format's reader. */
#include "scenario/scenario.h"

#include <string.h>

#include "scenario/readers.h"

typedef struct Format {
    const char *opening; /* in any case */
    bool (*read)(Reading *reading);
    bool is_map; /* it may be another file's companion */
} Format;

static const Format FORMATS[] = {
    {"<", read_steerbench, false},
    {"{", read_json, false},
    {"//", read_json, false}, /* which says what is wrong with it */
    {"polygon", read_wkt, true},
    {"multipolygon", read_wkt, true},
    {"geometrycollection", read_wkt, true},
    {"type", read_movingai_map, true},
    {"version", read_movingai_queries, false},
};

static bool read_text(Reading *reading, bool is_companion)
{
    const char *start = reading->text.chars + strspn(reading->text.chars, " \t\n");
    if (!*start)
        return error_set(reading->error, ERROR_INVALID, "it is empty");
    for (const Format *format = FORMATS; format < FORMATS + COUNT_OF(FORMATS); format++)
        if (strncasecmp(start, format->opening, strlen(format->opening)) == 0 &&
            (format->is_map || !is_companion))
            return format->read(reading);
    return error_set(reading->error, ERROR_INVALID, "it starts with \"%.*s\", so it is not %s",
                     (int)fmin(text_excerpt(start), (double)strcspn(start, "\n")), start,
                     is_companion ? "a MovingAI .map or a WKT polygon"
                                  : "SteerBench XML, JSON, a MovingAI .map or .scen, or WKT");
}

static bool read_file(Draft *draft, const ScenarioSource *source, const ScenarioFile *file,
                      Error *error)
{
    if (file->size > SCENARIO_BYTE_LIMIT)
        return error_set(error, ERROR_LIMIT, "a file may be at most %u MiB",
                         SCENARIO_BYTE_LIMIT >> 20);
    Reading reading = {.draft = draft, .source = source, .error = error};
    if (!text_decode(&reading.text, file->content, file->size, error))
        return false;
    if (reading.text.guessed)
        draft_warn(draft, "the file is not UTF-8, so its names were read as Windows-1252");
    bool read = read_text(&reading, file == &source->companion);
    free(reading.text.chars);
    return read;
}

bool read_companion(const Reading *reading, const char *wanted)
{
    const ScenarioFile *companion = &reading->source->companion;
    if (!companion->content)
        return error_set(reading->error, ERROR_NOT_FOUND, "it needs the map \"%s\" beside it",
                         wanted);
    return read_file(reading->draft, reading->source, companion, reading->error) ||
           error_prefix(reading->error, "%s", companion->name ? companion->name : wanted);
}

Draft scenario_begin(Scenario *scenario, const char *name, ScenarioQuota quota)
{
    *scenario = (Scenario){.description = ""};
    scenario->name = arena_copy_text(&scenario->arena, name);
    return (Draft){.scenario = scenario, .quota = quota};
}

bool scenario_finish(Draft *draft, bool filled, uint64_t seed, Error *error)
{
    bool drawn = filled && draft_draw(draft, seed, error);
    draft_free(draft);
    if (!drawn)
        scenario_free(draft->scenario);
    return drawn;
}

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
    Draft draft = scenario_begin(scenario, stem, source->quota);
    free(stem);
    bool filled = read_file(&draft, source, &source->main, error);
    return scenario_finish(&draft, filled, source->seed, error) ||
           error_prefix(error, "%s", file_name);
}

bool scenario_read(Scenario *scenario, const char *file_name, const void *content, size_t size,
                   uint64_t seed, Error *error)
{
    ScenarioSource source = {.main = {file_name, content, size}, .seed = seed};
    return scenario_read_source(scenario, &source, error);
}
