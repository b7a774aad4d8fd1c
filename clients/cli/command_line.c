#include "cli/command_line.h"

#include <assert.h>
#include <popt.h>

#include "cli/suggest.h"

enum {
    FLAG_CAPACITY = 48
};

const Flag COMMON_FLAGS[] = {
    {"--json", NULL, "print JSON", FIELD(CommandLine, json)},
    {"--server", "HOST:PORT", "use this daemon (or tls:HOST:PORT, or unix:PATH)",
     FIELD(CommandLine, daemon.server)},
    {"--token-file", "FILE", "holds the token for that daemon ($THRONG_TOKEN)",
     FIELD(CommandLine, daemon.token_file)},
    {"--ca", "FILE", "trust these certificates for TLS (the system's)",
     FIELD(CommandLine, daemon.ca)},
    {"--db", "FILE", "use a private daemon with this archive", FIELD(CommandLine, daemon.db)},
    {"--no-archive", NULL, "do not store the run", FIELD(CommandLine, daemon.no_archive)},
    {"--threads", "N", "step on this many threads (all cores)", FIELD(CommandLine, daemon.threads),
     .least = 1, .most = 256},
    {"--jobs", "N", "without a server, run N jobs at once (all cores)",
     FIELD(CommandLine, daemon.jobs), .least = 1, .most = 256},
    {"--world", "WORLD", "look into a hosted world in place of a scenario",
     FIELD(CommandLine, world)},
    {"--run", "RUN", "judge a stored run in place of a file", FIELD(CommandLine, run), .least = 1},
    {0},
};

/* A command's flags, with its groups expanded. The offset of a flag whose `group` is COMMON_FLAGS
 * is in the CommandLine, and that of any other in the command's options. */
typedef struct FlagList {
    Flag items[FLAG_CAPACITY];
    int count;
} FlagList;

static const Flag *find_flag(const Flag *table, const char *name, size_t length)
{
    for (const Flag *flag = table; flag->name; flag++)
        if (strlen(flag->name) == length && strncmp(flag->name, name, length) == 0)
            return flag;
    abort(); /* a table names a flag that its group lacks */
}

static void add_row(FlagList *list, const Flag *row)
{
    for (const char *name = row->name; *name;) {
        assert(list->count < FLAG_CAPACITY);
        size_t length = strcspn(name, " ");
        Flag flag = row->group ? *find_flag(row->group, name, length) : *row;
        flag.group = row->group;
        flag.offset += row->group ? row->offset : 0;
        list->items[list->count++] = flag;
        name += length + (name[length] == ' ');
    }
}

static FlagList list_flags(const Subcommand *command)
{
    static const Flag json_alone[] = {{"--json", COMMON}, {0}};
    static const Flag connection = {"--server --token-file --ca --db", COMMON};
    FlagList list = {0};
    for (const Flag *row = command->flags ? command->flags : json_alone; row->name; row++)
        add_row(&list, row);
    add_row(&list, &connection);
    return list;
}

static void *field_of(CommandLine *line, const Flag *flag)
{
    char *base = flag->group == COMMON_FLAGS ? (void *)line : line->options;
    return base + flag->offset;
}

void command_print_help(const Subcommand *command)
{
    FlagList list = list_flags(command);
    printf("Usage: throng %s %s%s[FLAGS]\n\n%s.\n\n", command->name, command->arguments,
           *command->arguments ? " " : "", command->summary);
    for (int i = 0; i < list.count; i++) {
        const Flag *flag = &list.items[i];
        printf("  %s %-*s %s\n", flag->name, 22 - (int)strlen(flag->name),
               flag->value ? flag->value : "", flag->help);
    }
    if (command->notes)
        printf("\n%s\n", command->notes);
}

static bool refuse_flag(const char *command, const FlagList *list, const char *typed, int cause)
{
    if (cause != POPT_ERROR_BADOPT)
        return fail("%s: %s; see `throng %s --help`", typed, poptStrerror(cause), command);
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(typed, "="), typed);
    Suggestion suggestion = {.word = name + strspn(name, "-")};
    for (int i = 0; i < list->count; i++)
        suggestion_consider(&suggestion, list->items[i].name + strlen("--"));
    if (suggestion.nearest)
        return fail("%s has no flag %s; did you mean --%s?", command, name, suggestion.nearest);
    return fail("%s has no flag %s; see `throng %s --help`", command, name, command);
}

/* Frees the text. */
static bool read_flag(CommandLine *line, const Flag *flag, char *text)
{
    bool ok = text && strncmp(text, "--", 2) == 0 /* popt takes the next word, even a flag */
                  ? fail("%s needs a value before %s", flag->name, text)
                  : flag_read(flag, text, field_of(line, flag));
    free(text);
    return ok;
}

static bool check_arguments(const Subcommand *command, const TextList *given)
{
    size_t required = 0, allowed = 0;
    for (const char *word = command->arguments; *word; allowed++) {
        required += *word != '[';
        word += strcspn(word, " ");
        word += *word == ' ';
    }
    if (given->count < required)
        return fail("%s needs %s; see `throng %s --help`", command->name, command->arguments,
                    command->name);
    if (given->count > allowed && !strstr(command->arguments, "..."))
        return fail("unexpected argument \"%s\"; see `throng %s --help`", given->items[allowed],
                    command->name);
    return true;
}

/* popt returns 0 for an argument, a flag's index plus 1, the count plus 1 for --help, -1 at the
 * end, and less for an error. */
static ParseResult read_words(CommandLine *line, const Subcommand *command, const FlagList *list,
                              poptContext popt)
{
    int found;
    while ((found = poptGetNextOpt(popt)) >= 0) {
        if (found > list->count) {
            command_print_help(command);
            return PARSE_HELP;
        }
        if (found == 0)
            APPEND(&line->arguments, poptGetOptArg(popt));
        else if (!read_flag(line, &list->items[found - 1], poptGetOptArg(popt)))
            return PARSE_BAD;
    }
    bool ok = found == -1 ? check_arguments(command, &line->arguments)
                          : refuse_flag(command->name, list, poptBadOption(popt, 0), found);
    return ok ? PARSE_OK : PARSE_BAD;
}

ParseResult command_line_parse(CommandLine *line, const Subcommand *command, int argc,
                               const char **argv)
{
    FlagList list = list_flags(command);
    struct poptOption table[FLAG_CAPACITY + 2] = {
        {.longName = "help", .shortName = 'h', .val = list.count + 1}};
    for (int i = 0; i < list.count; i++)
        table[i + 1] = (struct poptOption){
            .longName = list.items[i].name + strlen("--"),
            .argInfo = list.items[i].value ? POPT_ARG_STRING : POPT_ARG_NONE,
            .val = i + 1,
        };

    *line = (CommandLine){.options = NEW(char, command->options_size)};
    poptContext popt = poptGetContext("throng", argc, argv, table, POPT_CONTEXT_ARG_OPTS);
    ParseResult result = read_words(line, command, &list, popt);
    poptFreeContext(popt);
    return result;
}

void command_line_free(CommandLine *line, const Subcommand *command)
{
    FlagList list = list_flags(command);
    for (int i = 0; i < list.count; i++)
        flag_free(&list.items[i], field_of(line, &list.items[i]));
    free(line->options);
    text_list_free(&line->arguments);
}

const char *argument(const CommandLine *line, size_t index)
{
    return index < line->arguments.count ? line->arguments.items[index] : NULL;
}
