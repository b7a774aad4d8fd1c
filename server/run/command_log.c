#include "run/command_log.h"

#include "run/command_codec.h"

enum {
    PAGE_COMMANDS = 256
};

void command_log_append(Recording *recording, uint64_t frame, const Command *command)
{
    Arena arena = {0};
    recording_command(recording, (RunCommand){frame, command_pack(command, &arena)});
    arena_free(&arena);
}

const RunCommand *command_reader_next(CommandReader *reader, Error *error)
{
    if (reader->taken == reader->page.count) {
        arena_free(&reader->arena);
        reader->taken = 0;
        reader->failed |=
            !archive_commands(reader->archive, reader->run, (Range){reader->next, PAGE_COMMANDS},
                              &reader->arena, &reader->page, error);
    }
    if (reader->failed || reader->page.count == 0)
        return NULL;
    reader->next++;
    return &reader->page.items[reader->taken++];
}

bool command_reader_decode(CommandReader *reader, Command *command, Error *error)
{
    Blob packed = reader->page.items[reader->taken - 1].request;
    reader->failed = !command_unpack(packed, &reader->arena, command, error);
    return !reader->failed;
}

bool command_reader_close(CommandReader *reader)
{
    arena_free(&reader->arena);
    return !reader->failed;
}
