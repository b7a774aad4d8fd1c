/* A run's log of commands in the archive: adding to it, and reading it in order. */
#pragma once

#include "storage/archive.h"
#include "world/command.h"

void command_log_append(Recording *recording, uint64_t frame, const Command *command);

/* The caller sets the first three members, and zeroes the rest. */
typedef struct CommandReader {
    Archive *archive;
    RunId run;
    uint64_t next; /* index in the log */

    RunCommandList page;
    size_t taken; /* of the page */
    Arena arena;
    bool failed;
} CommandReader;

/* Null at the end of the log, or after a failure. The row is valid until the next call. */
const RunCommand *command_reader_next(CommandReader *reader, Error *error);

/* Decodes the row that was read last. */
bool command_reader_decode(CommandReader *reader, Command *command, Error *error);

/* False if reading or decoding has failed. */
bool command_reader_close(CommandReader *reader);
