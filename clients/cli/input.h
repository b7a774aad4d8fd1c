/* The scenario that a command sends to the daemon, and the world that its flags describe. */
#pragma once

#include <stdio.h>

#include "cli/daemon.h"

/* "-" is standard input. Reports a failure. */
FILE *input_open(const char *path);
void input_close(FILE *file);

/* What the daemon calls the file in its messages. */
const char *input_name(const char *path);

/* A definition, and what it points to. */
typedef struct WorldInput {
    ThrongWorldDef def;
    Daemon *daemon;
    const char *path;
    char *map_path;
    Bytes content, map, model;
    ThrongSetting *settings;
} WorldInput;

/* `scenario` is a file, a built-in name or null. Free the input whatever this returns. */
bool world_input_read(WorldInput *input, Daemon *daemon, const Options *options,
                      const char *scenario);
void world_input_free(WorldInput *input);

/* After a failed call that sent the scenario. If the daemon lacked a map and that is found, returns
 * true, and the call is worth making again. Otherwise reports the failure. */
bool world_input_recover(WorldInput *input);

/* Reports a failure, and the scenario's warnings. */
const ThrongWorld *world_input_create(WorldInput *input);
