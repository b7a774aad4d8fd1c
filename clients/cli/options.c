#include "cli/options.h"

#include <popt.h>

#include "cli/flags.h"
#include "cli/report.h"
#include "cli/suggest.h"

enum {
    FLAG_CAPACITY = 32,
    HELP = FLAG_CAPACITY + 1, /* popt returns this, or a flag's index plus one */
};

typedef struct FlagList {
    const Flag *flags[FLAG_CAPACITY];
    char names[FLAG_CAPACITY][24]; /* with their dashes */
    int count;
} FlagList;

static void list_flags(FlagList *list, const Usage *usage)
{
    list->count = 0;
    for (const char *key = usage->flags; *key && list->count < FLAG_CAPACITY; list->count++) {
        size_t length = strcspn(key, " ");
        list->flags[list->count] = flag_find(key, length);
        snprintf(list->names[list->count], sizeof *list->names, "--%.*s", (int)strcspn(key, ": "),
                 key);
        key += length + (key[length] == ' ');
    }
}

void options_print_help(const Usage *usage)
{
    FlagList list;
    list_flags(&list, usage);
    printf("Usage: throng %s %s%s[FLAGS]\n\n%s.\n\n", usage->name, usage->arguments,
           *usage->arguments ? " " : "", usage->summary);
    for (int i = 0; i < list.count; i++) {
        const Flag *flag = list.flags[i];
        int value_width = 22 - (int)strlen(list.names[i]);
        printf("  %s %-*s %s\n", list.names[i], value_width, flag->value ? flag->value : "",
               flag->help);
    }
    if (usage->notes)
        printf("\n%s\n", usage->notes);
}

static bool refuse_flag(const Usage *usage, const FlagList *list, const char *typed, int cause)
{
    if (cause != POPT_ERROR_BADOPT)
        return fail("%s: %s; see `throng %s --help`", typed, poptStrerror(cause), usage->name);
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(typed, "="), typed);
    Suggestion suggestion = {.word = name + strspn(name, "-")};
    for (int i = 0; i < list->count; i++)
        suggestion_consider(&suggestion, list->names[i] + 2);
    if (suggestion.nearest)
        return fail("%s has no flag %s; did you mean --%s?", usage->name, name, suggestion.nearest);
    return fail("%s has no flag %s; see `throng %s --help`", usage->name, name, usage->name);
}

static bool read_flag(Options *options, const FlagList *list, int index, const char *text)
{
    const Flag *flag = list->flags[index];
    texts_append(&options->owned, text);
    if (text && strncmp(text, "--", 2) == 0) /* popt takes the next word, whatever it is */
        return fail("%s needs a value before %s", list->names[index], text);
    return flag->read((Reading){flag, list->names[index], text, (char *)options + flag->offset});
}

static bool check_arguments(const Usage *usage, const Texts *given)
{
    size_t required = 0, allowed = 0;
    for (const char *word = usage->arguments; *word; allowed++) {
        required += *word != '[';
        word += strcspn(word, " ");
        word += *word == ' ';
    }
    if (given->count < required)
        return fail("%s needs %s; see `throng %s --help`", usage->name, usage->arguments,
                    usage->name);
    if (given->count > allowed && !strstr(usage->arguments, "..."))
        return fail("unexpected argument \"%s\"; see `throng %s --help`", given->items[allowed],
                    usage->name);
    return true;
}

static Parsed read_line(Options *options, const Usage *usage, const FlagList *list,
                        poptContext line)
{
    int found;
    while ((found = poptGetNextOpt(line)) >= 0) {
        char *text = poptGetOptArg(line);
        if (found == HELP) {
            options_print_help(usage);
            return PARSED_HELP;
        }
        if (found == 0) {
            texts_append(&options->owned, text);
            texts_append(&options->arguments, text);
        } else if (!read_flag(options, list, found - 1, text)) {
            return PARSED_BAD;
        }
    }
    bool ok = found == -1 ? check_arguments(usage, &options->arguments)
                          : refuse_flag(usage, list, poptBadOption(line, 0), found);
    return ok ? PARSED_OK : PARSED_BAD;
}

Parsed options_parse(Options *options, const Usage *usage, int argc, const char **argv)
{
    FlagList list;
    list_flags(&list, usage);
    struct poptOption table[FLAG_CAPACITY + 2] = {
        {.longName = "help", .shortName = 'h', .val = HELP}};
    for (int i = 0; i < list.count; i++)
        table[i + 1] = (struct poptOption){
            .longName = list.names[i] + 2,
            .argInfo = list.flags[i]->value ? POPT_ARG_STRING : POPT_ARG_NONE,
            .val = i + 1,
        };

    *options = (Options){0};
    poptContext line = poptGetContext("throng", argc, argv, table, POPT_CONTEXT_ARG_OPTS);
    Parsed parsed = read_line(options, usage, &list, line);
    poptFreeContext(line);
    return parsed;
}

void options_free(Options *options)
{
    texts_free(&options->owned);
    free(options->only.items);
    free(options->parameters.items);
    free(options->texts.items);
    free(options->sweeps.items);
    free(options->line.items);
    free(options->worlds.items);
    free(options->from.items);
    free(options->arguments.items);
    free(options->settings.items);
    free(options->to.items);
}
