/* Decodes a file, tells its format from its first word, and hands it to that format's reader. */
#include <string.h>

#include "scenario/readers.h"

static const FileFormat MAP_FORMATS[] = {
    {"polygon", read_wkt},
    {"multipolygon", read_wkt},
    {"geometrycollection", read_wkt},
    {"type", read_movingai_map},
    {0},
};

static FormatReader *find_reader(const FileFormat *formats, const char *start)
{
    for (; formats && formats->opening; formats++)
        if (strncasecmp(start, formats->opening, strlen(formats->opening)) == 0)
            return formats->read;
    return NULL;
}

static bool read_text(ScenarioBuilder *builder, Text *text, const FileFormat *others,
                      const char *expected)
{
    const char *start = text->chars + strspn(text->chars, " \t\n");
    if (!*start)
        return error_set(builder->error, ERROR_INVALID, "it is empty");
    FormatReader *read = find_reader(MAP_FORMATS, start);
    read = read ? read : find_reader(others, start);
    if (read)
        return read(builder, text);
    return error_set(builder->error, ERROR_INVALID, "it starts with \"%.*s\", so it is not %s",
                     (int)fmin(text_excerpt(start), (double)strcspn(start, "\n")), start, expected);
}

bool read_file(ScenarioBuilder *builder, const ScenarioFile *file, const FileFormat *others,
               const char *expected)
{
    if (file->size > SCENARIO_BYTE_LIMIT)
        return error_set(builder->error, ERROR_LIMIT, "a file may be at most %u MiB",
                         SCENARIO_BYTE_LIMIT >> 20);
    Text text;
    if (!text_decode(&text, file->content, file->size, builder->error))
        return false;
    if (text.guessed)
        builder_warn(builder, "the file is not UTF-8, so its names were read as Windows-1252");
    bool read = read_text(builder, &text, others, expected);
    free(text.chars);
    return read;
}

bool read_companion(ScenarioBuilder *builder, const char *wanted)
{
    const ScenarioFile *companion = &builder->source.companion;
    if (!companion->content)
        return error_set(builder->error, ERROR_NOT_FOUND, "it needs the map \"%s\" beside it",
                         wanted);
    return read_file(builder, companion, NULL, "a MovingAI .map or a WKT polygon") ||
           error_prefix(builder->error, "%s", companion->name ? companion->name : wanted);
}
