#include "cli/messages.h"

#include <errno.h>

#include "cli/progress.h"

enum {
    LONGEST_MESSAGE = 2047 /* bytes */
};

/* Frees the message. */
static void print_message(const char *prefix, char *message)
{
    progress_erase();
    print_line(stderr, "throng: %s%.*s", prefix, LONGEST_MESSAGE, message);
    free(message);
}

bool fail(const char *format, ...)
{
    print_message("", FORMAT_ARGUMENTS(format));
    return false;
}

void warning(const char *format, ...)
{
    print_message("warning: ", FORMAT_ARGUMENTS(format));
}

bool fail_on_file(const char *verb, const char *path)
{
    return fail("cannot %s %s: %s", verb, path, strerror(errno));
}
