/* throng bench */
#include <math.h>

#include "cli/batch.h"
#include "cli/commands.h"
#include "cli/commands/catalogue.h"
#include "cli/formats/present.h"
#include "cli/formats/table.h"
#include "cli/formats/verdict.h"
#include "cli/input.h"
#include "cli/interrupt.h"
#include "cli/report.h"
#include "cli/variants.h"

/* Of one variant. The means are summed over the cases, as SteerBench does. */
typedef struct Total {
    ThrongResults sums;
    uint32_t cases, passed;
    double weighted_score, hybrid_score;
} Total;

typedef struct Bench {
    Daemon *daemon;
    const Options *options;
    Texts cases;
    Variants variants;
    Total *totals;
    size_t errors; /* runs that failed to start or end */
    Table table;
    json_t *rows;
} Bench;

static void add_row(Bench *bench, const char *name, const Variant *variant,
                    const ThrongResults *results, const char *verdict)
{
    Table *table = &bench->table;
    table_cell(table, "%s", name);
    if (bench->variants.count > 1)
        table_cell(table, "%s", variant->label);
    table_cell(table, "%u/%u", results->arrived, results->agents);
    table_cell(table, "%.2f", results->collisions);
    table_cell(table, "%.2f", results->time);
    table_cell(table, "%.1f", results->effort);
    table_cell(table, "%.2f", results->velocity_change);
    table_cell(table, "%.1f", results->score);
    table_cell(table, "%.2f", 1e6 * results->step_seconds / fmax(results->agent_steps, 1));
    table_cell(table, "%s", verdict);
}

static void add_to_total(Total *total, const ThrongResults *results, const Verdict *verdict)
{
    ThrongResults *sums = &total->sums;
    sums->agents += results->agents;
    sums->arrived += results->arrived;
    sums->collisions += results->collisions;
    sums->time += results->time;
    sums->energy += results->energy;
    sums->score += results->score;
    sums->effort += results->effort;
    sums->velocity_change += results->velocity_change;
    sums->guard_trims += results->guard_trims;
    sums->agent_steps += results->agent_steps;
    sums->step_seconds += results->step_seconds;
    total->cases++;
    total->passed += verdict->passed;
    total->weighted_score += verdict->score;
    total->hybrid_score += verdict->hybrid_score;
}

/* The means are the verdict's, which leave out scripted agents. */
static bool record(Bench *bench, const Batch *batch, const char *name, size_t variant)
{
    Daemon *daemon = bench->daemon;
    const ThrongResults *fetched =
        throng_get_results(daemon->client, batch->world, false, &daemon->error);
    if (!daemon_check(daemon, fetched))
        return false;
    ThrongResults run = *fetched;
    const Verdict *verdict = verdict_fetch(daemon, (Subject){.world = batch->world}, false);
    if (!verdict)
        return false;
    ThrongResults results = verdict_results(verdict);
    results.guard_trims = run.guard_trims;
    results.agent_steps = run.agent_steps;
    results.step_seconds = run.step_seconds;

    json_t *row = json_object();
    json_put(row, "case", json_text(name));
    json_put(row, "variant", json_integer(variant));
    results_json(row, &run);
    results_json_means(row, &results);
    verdict_json(row, verdict);
    json_array_append_new(bench->rows, row);
    add_row(bench, name, &bench->variants.items[variant], &results,
            verdict->passed ? "pass" : verdict->failure);
    add_to_total(&bench->totals[variant], &results, verdict);
    return true;
}

static Options options_for(const Bench *bench, size_t variant)
{
    Options options = *bench->options;
    options.steering = bench->variants.items[variant].steering;
    options.settings = bench->variants.items[variant].settings;
    options.metrics = options.no_archive = true;
    return options;
}

/* Tries each on an empty world, so that a mistyped one is reported once and not for every case. */
static bool check_variants(const Bench *bench)
{
    bool ok = true;
    for (size_t variant = 0; ok && variant < bench->variants.count; variant++) {
        Options options = options_for(bench, variant);
        Batch batch = {.daemon = bench->daemon};
        ok = batch_run(&batch, &options, NULL);
        batch_close(&batch);
    }
    return ok;
}

static bool run_case(Bench *bench, const char *scenario, size_t variant)
{
    Options options = options_for(bench, variant);
    Batch batch = {.daemon = bench->daemon};
    bool ok = batch_run(&batch, &options, scenario) &&
              (interrupt_pending() || record(bench, &batch, input_name(scenario), variant));
    batch_close(&batch);
    return ok;
}

/* A case that cannot be run is reported, and the rest go on. */
static void run_cases(Bench *bench)
{
    size_t count = bench->cases.count * bench->variants.count;
    Progress progress = progress_start(true);
    for (size_t i = 0; i < count && !interrupt_pending(); i++) {
        const char *scenario = bench->cases.items[i / bench->variants.count];
        progress_draw(&progress, (double)i / count, "%zu of %zu: %s", i + 1, count,
                      input_name(scenario));
        bench->errors += !run_case(bench, scenario, i % bench->variants.count);
        if (bench->daemon->error.code == THRONG_ERROR_CONNECTION)
            break;
    }
    progress_erase();
}

static json_t *total_json(const Total *total, const Variant *variant)
{
    json_t *object = json_object(), *settings = json_array();
    for (size_t i = 0; i < variant->settings.count; i++)
        json_array_append_new(settings, json_text(variant->settings.items[i]));
    json_put(object, "steering", variant->steering ? json_text(variant->steering) : json_null());
    json_put(object, "settings", settings);
    json_put(object, "cases", json_integer(total->cases));
    json_put(object, "passed", json_integer(total->passed));
    results_json_means(object, &total->sums);
    results_json_cost(object, &total->sums);
    json_put(object, "weighted_score", json_figure(total->weighted_score));
    json_put(object, "hybrid_score", json_figure(total->hybrid_score));
    return object;
}

static bool print_json(const Bench *bench)
{
    json_t *totals = json_array();
    for (size_t i = 0; i < bench->variants.count; i++)
        json_array_append_new(totals, total_json(&bench->totals[i], &bench->variants.items[i]));
    return json_print(json_pack("{sOso}", "cases", bench->rows, "variants", totals));
}

static void print_table(Bench *bench)
{
    for (size_t i = 0; i < bench->variants.count; i++) {
        const Total *total = &bench->totals[i];
        char *verdict = format_text("%u of %u pass", total->passed, total->cases);
        add_row(bench, "total", &bench->variants.items[i], &total->sums, verdict);
        free(verdict);
    }
    table_print(&bench->table, stdout);
}

static bool run_bench(Bench *bench)
{
#define FIGURES "ARRIVED\tCOLLISIONS\tTIME\tEFFORT\t|DV|\tSCORE\tUS/STEP\tVERDICT"
    bench->table = bench->variants.count > 1 ? table_new("llrrrrrrrl", "CASE\tVARIANT\t" FIGURES)
                                             : table_new("lrrrrrrrl", "CASE\t" FIGURES);
    bench->totals = NEW(Total, bench->variants.count);
    run_cases(bench);
    if (json_array_size(bench->rows) == 0)
        return false;
    if (bench->options->json)
        print_json(bench);
    else
        print_table(bench);
    return bench->errors == 0 || fail("%zu run%s failed, and the totals leave that out",
                                      bench->errors, plural(bench->errors));
}

bool command_bench(Daemon *daemon, const Options *options)
{
    Bench bench = {.daemon = daemon, .options = options, .rows = json_array()};
    bool ok = variants_list(&bench.variants, options) &&
              catalogue_list_cases(daemon, options, &bench.cases) && check_variants(&bench) &&
              run_bench(&bench);
    json_decref(bench.rows);
    table_free(&bench.table);
    free(bench.totals);
    variants_free(&bench.variants);
    texts_free(&bench.cases);
    return ok;
}
