/* The files that a command sends to the daemon, and the world that its flags describe. */
#pragma once

#include "cli/options.h"
#include "proto/bytes.h"

/* "-" is standard input. A file of more than `limit` bytes is refused. */
bool input_read(const char *path, size_t limit, Bytes *content);

/* A definition, and what it points to. */
typedef struct WorldInput {
    ThrongWorldDef def;
    Bytes content;
    ThrongSetting *settings;
} WorldInput;

/* `scenario` is a file or the name of a built-in one. Free the input whatever this returns. */
bool world_input_read(WorldInput *input, const Options *options, const char *scenario,
                      size_t limit);
void world_input_free(WorldInput *input);
