/* What a command of `throng` is, and its command line: parsed, checked, and described by --help. */
#pragma once

#include "cli/daemon.h"

typedef struct CommandLine {
    TextList arguments;
    void *options; /* the command's own struct */

    /* Set by COMMON_FLAGS: */
    bool json;
    DaemonOptions daemon;
    const char *world; /* a hosted world, in place of the command's SCENARIO */
    OptionalCount run; /* a stored run, in place of its FILE */
} CommandLine;

/* A group that needs no member in the command's struct. Every command takes its --server,
 * --token-file, --ca and --db without asking. */
extern const Flag COMMON_FLAGS[];
#define COMMON .group = COMMON_FLAGS

typedef struct Subcommand {
    const char *name;
    bool (*run)(Daemon *daemon, const CommandLine *line);
    const char *arguments; /* as help shows them: "[X]" may be left out, and "X..." repeated */
    const char *summary;
    DaemonNeed need;
    const Flag *flags; /* in the order of the help; null for --json alone */
    size_t options_size;
    const char *notes; /* ends the help; may be null */
} Subcommand;

/* Defines the command NAME, which runs command_NAME. The other members follow, from `arguments` on.
 * List the command in commands/table.inl too. */
#define DEFINE_COMMAND(NAME, ...)                                                                  \
    const Subcommand NAME##_command = {#NAME, .run = command_##NAME, __VA_ARGS__}
#define OPTIONS(Struct, table) .flags = (table), .options_size = sizeof(Struct)

typedef enum ParseResult {
    PARSE_OK,
    PARSE_HELP, /* the help has been printed */
    PARSE_BAD,  /* the cause has been reported */
} ParseResult;

/* argv[0] is the command's name. Free the line whatever this returns. */
ParseResult command_line_parse(CommandLine *line, const Subcommand *command, int argc,
                               const char **argv);
void command_line_free(CommandLine *line, const Subcommand *command);
void command_print_help(const Subcommand *command);

/* Null for an optional argument that was left out. */
const char *argument(const CommandLine *line, size_t index);
