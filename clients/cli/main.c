/* throng: the command line. It is only a client; a throngd does the work. */
#include <signal.h>

#include "cli/command_line.h"
#include "cli/interrupt.h"
#include "cli/suggest.h"

enum {
    EXIT_USAGE = 2
};

#define COMMAND(name) extern const Subcommand name##_command;
#include "cli/commands/table.inl"
#undef COMMAND

static const Subcommand *const COMMANDS[] = {
#define COMMAND(name) &name##_command,
#include "cli/commands/table.inl"
#undef COMMAND
};

static void print_overview(FILE *file)
{
    fputs("Usage: throng COMMAND [ARGUMENTS] [FLAGS]\n\nSimulates crowds of walking agents.\n\n",
          file);
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        fprintf(file, "  %s %-*s %s\n", COMMANDS[i]->name, 22 - (int)strlen(COMMANDS[i]->name),
                COMMANDS[i]->arguments, COMMANDS[i]->summary);
    fputs("\nCommands about hosted worlds talk to the throngd at " PROTOCOL_ADDRESS
          ", and the others\n"
          "start a private one. --server or $THRONG_SERVER names another for either kind.\n\n"
          "`throng COMMAND --help` tells more. Try `throng run urban --plot urban.png`.\n",
          file);
}

static const Subcommand *find_command(const char *name)
{
    Suggestion suggestion = {.word = name};
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++) {
        if (strcmp(COMMANDS[i]->name, name) == 0)
            return COMMANDS[i];
        suggestion_consider(&suggestion, COMMANDS[i]->name);
    }
    if (name[0] == '-')
        fail("the command comes first, before %s; see `throng --help`", name);
    else if (suggestion.nearest)
        fail("there is no command \"%s\"; did you mean \"%s\"?", name, suggestion.nearest);
    else
        fail("there is no command \"%s\"; see `throng --help`", name);
    return NULL;
}

static int print_help(const char *topic)
{
    const Subcommand *command = topic ? find_command(topic) : NULL;
    if (command)
        command_print_help(command);
    else if (!topic)
        print_overview(stdout);
    return command || !topic ? EXIT_SUCCESS : EXIT_USAGE;
}

static bool connect_and_run(const Subcommand *command, const CommandLine *line)
{
    DaemonNeed need = line->run.given ? NEED_STORED_RUNS
                      : line->world   ? NEED_HOSTED_WORLDS
                                      : command->need;
    /* In a cluster, a command about a world goes to the daemon that hosts the world. */
    const char *world = strcmp(command->arguments, "WORLD") == 0 ? argument(line, 0) : line->world;
    Daemon daemon;
    if (!daemon_open(&daemon, &line->daemon, need, world))
        return false;
    bool done = command->run(&daemon, line);
    return daemon_close(&daemon) && done;
}

static int dispatch(int argc, const char **argv)
{
    const char *name = argv[0];
    if (strcmp(name, "help") == 0 || strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0)
        return print_help(argv[1]);
    if (strcmp(name, "--version") == 0) {
        printf("throng %s\n", throng_version());
        return EXIT_SUCCESS;
    }
    const Subcommand *command = find_command(name);
    if (!command)
        return EXIT_USAGE;

    CommandLine line;
    ParseResult parsed = command_line_parse(&line, command, argc, argv);
    bool failed = parsed == PARSE_OK && !connect_and_run(command, &line);
    command_line_free(&line, command);
    return parsed == PARSE_BAD ? EXIT_USAGE : failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, const char **argv)
{
    signal(SIGPIPE, SIG_DFL); /* a closed pipe ends the command quietly, whatever it inherited */
    setvbuf(stderr, NULL, _IOLBF, 0);
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    int status = dispatch(argc - 1, argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fail_on_file("write", "standard output");
        status = EXIT_FAILURE;
    }
    interrupt_reraise();
    return status;
}
