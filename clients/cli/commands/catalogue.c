#include "cli/commands/catalogue.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>

#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/formats/table.h"
#include "cli/report.h"

static const Throng__V1__BuiltinList *list_builtins(Daemon *daemon)
{
    const Throng__V1__Reply *reply =
        DAEMON_CALL(daemon, WIRE_REQUEST(LIST_SCENARIOS, list_scenarios, NOTHING), SCENARIOS);
    return reply ? reply->scenarios : NULL;
}

static json_t *builtins_json(const Throng__V1__BuiltinList *list)
{
    json_t *array = json_array();
    for (size_t i = 0; i < list->n_scenarios; i++) {
        const Throng__V1__Builtin *builtin = list->scenarios[i];
        json_array_append_new(array, json_pack("{sososo}", "name", json_text(builtin->name),
                                               "category", json_text(builtin->category),
                                               "description", json_text(builtin->description)));
    }
    return array;
}

bool command_scenarios(Daemon *daemon, const Options *options)
{
    const Throng__V1__BuiltinList *list = list_builtins(daemon);
    if (!list || options->json)
        return list && json_print(builtins_json(list));
    Table table = table_new("lll", "SCENARIO\tCATEGORY\tDESCRIPTION");
    for (size_t i = 0; i < list->n_scenarios; i++) {
        table_cell(&table, "%s", list->scenarios[i]->name);
        table_cell(&table, "%s", list->scenarios[i]->category);
        table_cell(&table, "%s", list->scenarios[i]->description);
    }
    table_print(&table, stdout);
    table_free(&table);
    return true;
}

static bool matches(const Texts *patterns, const char *name)
{
    for (size_t i = 0; i < patterns->count; i++)
        if (fnmatch(patterns->items[i], name, 0) == 0)
            return true;
    return patterns->count == 0;
}

static bool list_suite(Daemon *daemon, const Texts *only, Texts *cases)
{
    const Throng__V1__BuiltinList *list = list_builtins(daemon);
    for (size_t i = 0; list && i < list->n_scenarios; i++) {
        const char *name = list->scenarios[i]->name, *category = list->scenarios[i]->category;
        bool in_suite = strcmp(category, "small") == 0 || strcmp(category, "large") == 0;
        bool is_template = fnmatch("*-N", name, 0) == 0;
        bool wanted = only->count ? matches(only, name) || matches(only, category) : in_suite;
        if (wanted && !is_template)
            texts_append(cases, format_text("%s", name));
    }
    return list;
}

static int is_case(const struct dirent *entry)
{
    return fnmatch("*.xml", entry->d_name, FNM_CASEFOLD | FNM_PERIOD) == 0 ||
           fnmatch("*.json", entry->d_name, FNM_CASEFOLD | FNM_PERIOD) == 0;
}

static bool list_folder(const char *folder, const Texts *only, Texts *cases)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_case, versionsort);
    if (count < 0)
        return fail("cannot list %s: %s", folder, strerror(errno));
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char *stem = format_text("%.*s", (int)(strrchr(name, '.') - name), name);
        if (matches(only, name) || matches(only, stem))
            texts_append(cases, format_text("%s/%s", folder, name));
        free(stem);
        free(entries[i]);
    }
    free(entries);
    return count > 0 || fail("%s has no .xml or .json files", folder);
}

bool catalogue_list_cases(Daemon *daemon, const Options *options, Texts *cases)
{
    bool listed = options->arguments.count
                      ? list_folder(options->arguments.items[0], &options->only, cases)
                      : list_suite(daemon, &options->only, cases);
    return listed && (cases->count > 0 || fail("no case matches --only"));
}
