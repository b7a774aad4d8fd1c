/* One line an event on standard error, from any thread. Control characters are escaped, so a
 * user's text cannot forge a line. */
#pragma once

typedef enum LogLevel {
    LOG_DEBUG,
    LOG_INFO,
    LOG_WARNING,
    LOG_ERROR,
} LogLevel;

/* Call before other threads start. The default is LOG_INFO. */
void log_set_level(LogLevel lowest);
void log_write(LogLevel level, const char *format, ...) __attribute__((format(printf, 2, 3)));
