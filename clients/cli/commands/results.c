/* throng results */
#include <math.h>

#include "cli/commands.h"
#include "cli/formats/table.h"
#include "cli/report.h"
#include "cli/sweep.h"

static const struct {
    const char *name;
    int decimals;
    double scale;
} COLUMNS[] = {
    {"arrived", 1, 100}, {"collisions", 2, 1}, {"time", 2, 1}, {"effort", 1, 1}, {"score", 1, 1},
};

static json_t *group_json(const Throng__V1__JobGroup *group)
{
    json_t *object = json_object();
    json_put(object, "scenario", json_text(group->scenario));
    json_put(object, "steering", json_text(group->steering));
    json_put(object, "settings", json_text(group->settings));
    json_put(object, "jobs", json_integer(group->jobs));
    json_put(object, "done", json_integer(group->done));
    json_put(object, "failed", json_integer(group->failed));
    if (group->failed > 0)
        json_put(object, "failure", json_text(group->failure));
    for (size_t i = 0; i < group->n_estimates; i++) {
        const Throng__V1__Estimate *figure = group->estimates[i];
        json_put(object, figure->name,
                 json_pack("{sosososo}", "mean", json_figure(figure->mean), "deviation",
                           json_figure(figure->deviation), "low",
                           json_figure(figure->mean - figure->margin), "high",
                           json_figure(figure->mean + figure->margin)));
    }
    return object;
}

static void add_estimate(Table *table, const Throng__V1__JobGroup *group, size_t column)
{
    double mean = NAN, margin = NAN;
    for (size_t i = 0; i < group->n_estimates; i++) {
        if (strcmp(group->estimates[i]->name, COLUMNS[column].name) == 0) {
            mean = group->estimates[i]->mean * COLUMNS[column].scale;
            margin = group->estimates[i]->margin * COLUMNS[column].scale;
        }
    }
    int decimals = COLUMNS[column].decimals;
    if (isnan(mean))
        table_cell(table, "-");
    else if (isnan(margin))
        table_cell(table, "%.*f", decimals, mean);
    else
        table_cell(table, "%.*f ± %.*f", decimals, mean, decimals, margin);
}

static void print_table(const Throng__V1__Summary *summary)
{
    Table table = table_new("llrrrrrr",
                            "SCENARIO\tVARIANT\tDONE\tARRIVED %\tCOLLISIONS\tTIME\tEFFORT\tSCORE");
    for (size_t i = 0; i < summary->n_groups; i++) {
        const Throng__V1__JobGroup *group = summary->groups[i];
        table_cell(&table, "%s", group->scenario);
        table_cell(&table, "%s%s%s", group->steering, *group->settings ? " " : "", group->settings);
        table_cell(&table, "%u/%u", group->done, group->jobs);
        for (size_t column = 0; column < COUNT_OF(COLUMNS); column++)
            add_estimate(&table, group, column);
    }
    table_print(&table, stdout);
    table_free(&table);
}

bool sweep_print_results(Daemon *daemon, const Options *options, Throng__V1__SweepId id)
{
    const Throng__V1__Reply *reply =
        DAEMON_CALL(daemon, WIRE_REQUEST(SUMMARIZE_SWEEP, summarize_sweep, &id), SUMMARY);
    if (!reply)
        return false;
    const Throng__V1__Summary *summary = reply->summary;
    if (options->json) {
        json_t *list = json_array();
        for (size_t i = 0; i < summary->n_groups; i++)
            json_array_append_new(list, group_json(summary->groups[i]));
        json_print(list);
    } else {
        print_table(summary);
    }
    fflush(stdout);
    for (size_t i = 0; i < summary->n_groups; i++) {
        const Throng__V1__JobGroup *group = summary->groups[i];
        if (group->failed > 0)
            warning("%s: %u job%s failed: %s", group->scenario, group->failed,
                    plural(group->failed), group->failure);
    }
    return true;
}

bool command_results(Daemon *daemon, const Options *options)
{
    Throng__V1__SweepId id;
    return sweep_choose(daemon, options, &id) && sweep_print_results(daemon, options, id);
}
