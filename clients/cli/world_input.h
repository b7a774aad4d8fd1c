/* Reads the scenario, map and model that a command sends to the daemon, into a world definition. */
#pragma once

#include "cli/daemon.h"
#include "cli/world_options.h"

typedef struct WorldInput {
    ThrongWorldDef def;
    Throng__V1__ScenarioSource source; /* the scenario of `def`, for a request to point to */
    Daemon *daemon;
    const char *path; /* of the scenario, as the user typed it */

    /* What `def` points to: */
    char *map_path;
    Bytes content, map, model;
    ThrongSetting *settings;
} WorldInput;

/* `scenario` is a file, a built-in name or null. Free the input whatever this returns. */
bool world_input_read(WorldInput *input, Daemon *daemon, const WorldOptions *options,
                      const char *scenario);
void world_input_free(WorldInput *input);

/* Call this after a request with the scenario has failed. If the daemon lacked a map that can be
 * found, it adds the map and returns true: send the request again. Else it reports the failure. */
bool world_input_recover(WorldInput *input);

/* As daemon_call, for a request that points to `source`. It tries again with a missing map. */
const WireReply *world_input_call(WorldInput *input, Throng__V1__Request request,
                                  WireReplyCase expected);

/* Reports a failure, and the scenario's warnings. */
const ThrongWorld *world_input_create(WorldInput *input);
