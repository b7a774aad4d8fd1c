#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

static LogLevel lowest_level = LOG_INFO;

void log_set_level(LogLevel lowest)
{
    lowest_level = lowest;
}

void log_write(LogLevel level, const char *format, ...)
{
    static const char *const level_names[] = {"debug", "info", "warning", "error"};
    if (level < lowest_level)
        return;

    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    char escaped[4 * sizeof text];
    char *end = escaped;
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        end += sprintf(end, *c < ' ' || *c == 0x7F ? "\\x%02x" : "%c", *c);
    *end = '\0';

    char stamp[32];
    struct tm utc;
    time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &utc));
    fprintf(stderr, "%s %s %s\n", stamp, level_names[level], escaped);
}
