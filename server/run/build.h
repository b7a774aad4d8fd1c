/* The name of the build, which each run records, and what it says of replaying that run. */
#pragma once

#include <string.h>

#include "world/world.h"

#define BUILD_QUOTE(number)   #number
#define BUILD_SUFFIX(version) "+simulation." BUILD_QUOTE(version)
#define BUILD_NAME            THRONG_VERSION BUILD_SUFFIX(SIMULATION_VERSION)

/* The first release simulates as version 1, and is named by a hash of its sources. */
#define BUILD_FIRST_RELEASE "0.1.0+2acd4f55a24b40df"

/* Whether this build simulates bit for bit as the named one did. */
static inline bool build_simulates_alike(const char *name)
{
    const char *suffix =
        strcmp(name, BUILD_FIRST_RELEASE) == 0 ? BUILD_SUFFIX(1) : strrchr(name, '+');
    return suffix && strcmp(suffix, BUILD_SUFFIX(SIMULATION_VERSION)) == 0;
}
