#include "daemon/config.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "scenario/text.h"

#define LIMIT_PREFIX "limit."

enum {
    FILE_BYTES = 1 << 20
};

static bool read_switch(const char *value, int *on, Error *error)
{
    static const char *const words[] = {"no", "yes", "off", "on", "false", "true", "0", "1"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (strcasecmp(value, words[i]) == 0) {
            *on = (int)(i % 2);
            return true;
        }
    }
    return error_set(error, ERROR_INVALID, "it is yes or no, not \"%.*s\"", text_excerpt(value),
                     value);
}

static bool read_integer(const char *value, int *integer, Error *error)
{
    double number;
    if (!text_to_number(value, &number, error))
        return false;
    if (number < INT_MIN || number > INT_MAX || number != (int)number)
        return error_set(error, ERROR_INVALID, "%g is not a whole number in range", number);
    *integer = (int)number;
    return true;
}

static bool store(const struct poptOption *option, const char *value, Error *error)
{
    unsigned type = option->argInfo & POPT_ARG_MASK;
    if (*value == '\0')
        return error_set(error, ERROR_INVALID, "its value is missing");
    if (type == POPT_ARG_NONE)
        return read_switch(value, option->arg, error);
    if (type == POPT_ARG_INT)
        return read_integer(value, option->arg, error);
    if (type == POPT_ARG_ARGV)
        return poptSaveString(option->arg, 0, value) == 0;
    char **text = option->arg;
    free(*text);
    *text = memory_copy_text(value);
    return true;
}

static char *unquoted(char *value)
{
    size_t size = strlen(value);
    if (size < 2 || value[0] != '"' || value[size - 1] != '"')
        return value;
    value[size - 1] = '\0';
    return value + 1;
}

static bool read_line(char *line, const struct poptOption *options, const bool *given,
                      Limits *limits, Error *error)
{
    char *name = text_trim(strsep(&line, "="));
    if (!line)
        return error_set(error, ERROR_INVALID, "a line is NAME = VALUE");
    const char *value = unquoted(text_trim(line));
    if (strncasecmp(name, LIMIT_PREFIX, strlen(LIMIT_PREFIX)) == 0)
        return limits_set(limits, name + strlen(LIMIT_PREFIX), value, error);

    Nearest nearest = {.typed = name};
    for (size_t i = 0; options[i].longName; i++) {
        if (strcasecmp(name, options[i].longName) == 0)
            return given[i] || store(&options[i], value, error) ||
                   error_prefix(error, "%s", options[i].longName);
        nearest_offer(&nearest, options[i].longName);
    }
    return error_set(error, ERROR_INVALID, "there is no setting \"%.*s\"%s%s", text_excerpt(name),
                     name, nearest.name ? "; the nearest is " : "",
                     nearest.name ? nearest.name : "");
}

bool config_parse(const void *content, size_t size, const struct poptOption *options,
                  const bool *given, Limits *limits, Error *error)
{
    Text text;
    if (!text_decode(&text, content, size, error))
        return false;
    bool ok = true;
    char *rest = text.chars, *line;
    for (int number = 1; ok && (line = text_next_line(&rest)); number++)
        if (*line != '\0' && *line != '#' && !read_line(line, options, given, limits, error))
            ok = error_prefix(error, "line %d", number);
    free(text.chars);
    return ok;
}

bool config_read(const char *path, const struct poptOption *options, const bool *given,
                 Limits *limits, Error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return error_set(error, ERROR_IO, "%s: %s", path, strerror(errno));
    char *content = NEW(char, FILE_BYTES + 1);
    size_t size = fread(content, 1, FILE_BYTES + 1, file);
    bool ok;
    if (ferror(file))
        ok = error_set(error, ERROR_IO, "%s", strerror(errno));
    else if (size > FILE_BYTES)
        ok = error_set(error, ERROR_LIMIT, "it is over the limit of %d bytes", FILE_BYTES);
    else
        ok = config_parse(content, size, options, given, limits, error);
    fclose(file);
    free(content);
    return ok || error_prefix(error, "%s", path);
}
