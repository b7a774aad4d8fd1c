/* The flags that define a world: its scenario, its steering and how long it runs. */
#pragma once

#include "cli/flags.h"

typedef struct WorldOptions {
    const char *map;
    double cell; /* m */
    OptionalCount seed, turn;
    bool mirror;

    const char *steering, *model, *guard;
    TextList settings; /* each NAME=VALUE */

    /* Commands whose help or limits for these two differ have their own rows for them. */
    const char *detail;
    OptionalCount frames;
} WorldOptions;

extern const Flag WORLD_FLAGS[];

/* --steering and --set, for commands that take several values between commas. */
extern const Flag VARIANT_FLAGS[];

/* Names in WORLD_FLAGS that commands take together. */
#define SCENARIO_FLAG_NAMES "--seed --map --cell --turn --mirror"
#define STEERING_FLAG_NAMES "--steering --model --set --settings --guard"

#define SCENARIO_NOTE                                                                              \
    "SCENARIO is a file, - for standard input, or a name from `throng scenarios`.\n"
