/* One line an event on standard error, from any thread. Control characters are escaped, so a
 * user's text cannot forge a line. */
#pragma once

#include <stddef.h>

typedef enum LogLevel {
    LOG_DEBUG,
    LOG_INFO,
    LOG_WARNING,
    LOG_ERROR,
} LogLevel;

typedef enum LogFormat {
    LOG_AS_TEXT, /* TIME LEVEL MESSAGE name="text" name=1 */
    LOG_AS_JSON, /* {"time":"TIME","level":"LEVEL","message":"MESSAGE","name":"text"} */
} LogFormat;

typedef struct LogField {
    const char *name;
    const char *text; /* null for a number */
    double number;
} LogField;

#define LOG_TEXT(name, value)   ((LogField){name, value, 0})
#define LOG_NUMBER(name, value) ((LogField){name, NULL, (double)(value)})

/* Call before other threads start. The defaults are LOG_INFO and LOG_AS_TEXT. */
void log_set_level(LogLevel lowest);
void log_set_format(LogFormat format);

/* A fixed message, and what varies as fields: log_event(LOG_INFO, "saved", LOG_NUMBER("run", 3)) */
#define log_event(level, message, ...)                                                             \
    log_fields(level, message, (LogField[]){__VA_ARGS__},                                          \
               sizeof((LogField[]){__VA_ARGS__}) / sizeof(LogField))

void log_fields(LogLevel level, const char *message, const LogField *fields, size_t count);
void log_write(LogLevel level, const char *format, ...) __attribute__((format(printf, 2, 3)));
