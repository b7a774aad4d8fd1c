#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Cutting a long message must not leave half a UTF-8 character, which protobuf would refuse. */
static void drop_partial_character(char *text)
{
    size_t end = strlen(text);
    while (end > 0 && (text[end - 1] & 0xC0) == 0x80)
        end--;
    if (end > 0 && (text[end - 1] & 0x80))
        text[end - 1] = '\0';
}

bool error_set(Error *error, ErrorCode code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    if (length >= (int)sizeof error->message)
        drop_partial_character(error->message);
    error->code = code;
    return false;
}

bool error_prefix(Error *error, const char *format, ...)
{
    char place[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    Error cause = *error;
    return error_set(error, cause.code, "%s: %s", place, cause.message);
}
