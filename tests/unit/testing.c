#include "testing.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

void check_between(double value, double low, double high, const char *text, const char *file,
                   int line)
{
    if (value >= low && value <= high)
        return;
    print_error("%s is %g, not between %g and %g\n", text, value, low, high);
    _fail(file, line);
}

const char *shared_path(const char *name)
{
    static char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/../shared/%s", SOURCE_DIR, name);
    if (access(path, R_OK) != 0) {
        print_message("skipped: ../shared/%s is not beside this checkout\n", name);
        skip();
    }
    return path;
}

const char *source_path(const char *name)
{
    static char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", SOURCE_DIR, name);
    return path;
}
