/* throng scenarios: lists the scenarios that are built into the daemon. */
#include "cli/command_line.h"
#include "cli/formats/table.h"

static void add_builtin(PrintedList *list, const Throng__V1__Builtin *builtin)
{
    if (list->json)
        json_array_append_new(list->json,
                              json_pack("{sososo}", "name", json_text(builtin->name), "category",
                                        json_text(builtin->category), "description",
                                        json_text(builtin->description)));
    table_cell(&list->table, "%s", builtin->name);
    table_cell(&list->table, "%s", builtin->category);
    table_cell(&list->table, "%s", builtin->description);
}

static bool command_scenarios(Daemon *daemon, const CommandLine *line)
{
    const WireReply *reply =
        DAEMON_CALL(daemon, LIST_SCENARIOS, list_scenarios, EMPTY_BODY, SCENARIOS);
    PrintedList list = list_new(line->json, "lll", "SCENARIO\tCATEGORY\tDESCRIPTION");
    for (size_t i = 0; reply && i < reply->scenarios->n_scenarios; i++)
        add_builtin(&list, reply->scenarios->scenarios[i]);
    return list_finish(&list, reply);
}

DEFINE_COMMAND(scenarios, "", "List the built-in scenarios", NEED_TO_COMPUTE);
