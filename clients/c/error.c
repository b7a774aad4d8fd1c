#include "client/error.h"

#include <stdarg.h>
#include <stdio.h>

bool client_error(ThrongError *error, ThrongErrorCode code, const char *format, ...)
{
    if (!error)
        return false;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->code = code;
    return false;
}

bool client_out_of_memory(ThrongError *error)
{
    return client_error(error, THRONG_ERROR_MEMORY, "out of memory");
}

bool client_system_error(ThrongError *error, const char *what, int number)
{
    char text[128];
    return client_error(error, THRONG_ERROR_CONNECTION, "%s: %s", what,
                        strerror_r(number, text, sizeof text));
}
