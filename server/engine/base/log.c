#include "base/log.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/utf8.h"

enum {
    TEXT_BYTES = 512 /* a longer text is cut */
};

static LogLevel lowest_level = LOG_INFO;
static bool as_json;

void log_set_level(LogLevel lowest)
{
    lowest_level = lowest;
}

void log_set_format(LogFormat format)
{
    as_json = format == LOG_AS_JSON;
}

static void put_text(FILE *line, const char *text, bool quoted)
{
    fputs(quoted ? "\"" : "", line);
    for (const char *at = text; *at && at < text + TEXT_BYTES;) {
        unsigned char first = (unsigned char)*at;
        size_t size = utf8_character_size(at);
        if (size == 0 || first < ' ' || first == 0x7F)
            fprintf(line, as_json ? "\\u%04x" : "\\x%02x", first);
        else if (quoted && (first == '"' || first == '\\'))
            fprintf(line, "\\%c", first);
        else
            fwrite(at, 1, size, line);
        at += size > 0 ? size : 1;
    }
    fputs(quoted ? "\"" : "", line);
}

static void put_field(FILE *line, const LogField *field)
{
    fprintf(line, as_json ? ",\"%s\":" : " %s=", field->name);
    if (field->text)
        put_text(line, field->text, true);
    else if (isfinite(field->number))
        fprintf(line, "%.15g", field->number);
    else
        fputs("null", line);
}

void log_fields(LogLevel level, const char *message, const LogField *fields, size_t count)
{
    static const char *const level_names[] = {"debug", "info", "warning", "error"};
    char *text = NULL;
    size_t size = 0;
    FILE *line = level >= lowest_level ? open_memstream(&text, &size) : NULL;
    if (!line)
        return;

    char stamp[32];
    struct tm utc;
    time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &utc));
    fprintf(line, as_json ? "{\"time\":\"%s\",\"level\":\"%s\",\"message\":" : "%s %s ", stamp,
            level_names[level]);
    put_text(line, message, as_json);
    for (size_t i = 0; i < count; i++)
        put_field(line, &fields[i]);
    fputs(as_json ? "}\n" : "\n", line);
    if (fclose(line) == 0)
        fwrite(text, 1, size, stderr);
    free(text);
}

void log_write(LogLevel level, const char *format, ...)
{
    if (level < lowest_level)
        return;
    char text[TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    log_fields(level, text, NULL, 0);
}
