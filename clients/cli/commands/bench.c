/* throng bench: runs a set of cases under each variant of the steering, and scores them. */
#include <dirent.h>
#include <fnmatch.h>
#include <math.h>

#include "cli/batch_world.h"
#include "cli/formats/describe.h"
#include "cli/formats/table.h"
#include "cli/formats/verdict.h"
#include "cli/interrupt.h"

enum {
    VARIANT_LIMIT = 256
};

typedef struct BenchOptions {
    TextList only;
    WorldOptions world;
} BenchOptions;

static const Flag FLAGS[] = {
    {"--json", COMMON},
    {"--only", "PATTERN", "only these names or categories; may be repeated",
     FIELD(BenchOptions, only)},
    {"--steering", GROUP(VARIANT_FLAGS, BenchOptions, world)},
    {"--model", GROUP(WORLD_FLAGS, BenchOptions, world)},
    {"--set", GROUP(VARIANT_FLAGS, BenchOptions, world)},
    {"--guard --frames --seed --turn --mirror", GROUP(WORLD_FLAGS, BenchOptions, world)},
    {"--threads", COMMON},
    {0},
};

/* One combination of the values that --steering and --set list between commas. */
typedef struct BenchVariant {
    WorldOptions world; /* owns its steering and settings, and borrows the rest */
    char *label;        /* the steering, and the settings that differ between variants */

    /* The cases' means are summed, as SteerBench does. */
    ThrongResults sums;
    uint32_t cases, passed;
    double weighted_score, hybrid_score;
} BenchVariant;

typedef struct Bench {
    Daemon *daemon;
    TextList cases;
    BenchVariant *variants;
    size_t variant_count;
    TextTable table;
    json_t *rows;
} Bench;

static size_t count_choices(const char *list)
{
    size_t count = 1;
    for (; list && *list; list++)
        count += *list == ',';
    return count;
}

/* A variant's number is in mixed radix, with a digit for each list of values. This removes the
 * lowest digit, and returns the value that the digit picks, for the caller to free. */
static char *choose(const char *list, size_t *number)
{
    size_t count = count_choices(list);
    for (size_t skipped = 0; skipped < *number % count; skipped++)
        list = strchr(list, ',') + 1;
    *number /= count;
    return format_text("%.*s", (int)strcspn(list, ","), list);
}

static BenchVariant make_variant(const WorldOptions *lists, size_t number)
{
    BenchVariant variant = {.world = *lists};
    variant.world.steering = lists->steering ? choose(lists->steering, &number) : NULL;
    variant.world.settings = (TextList){0};
    variant.label = format_text("%s", lists->steering ? variant.world.steering : "");
    for (size_t i = 0; i < lists->settings.count; i++) {
        const char *given = lists->settings.items[i], *values = strchr(given, '=') + 1;
        char *value = choose(values, &number);
        char *setting = format_text("%.*s%s", (int)(values - given), given, value);
        free(value);
        APPEND(&variant.world.settings, setting);
        if (count_choices(values) > 1)
            join_text(&variant.label, " ", "%s", setting);
    }
    return variant;
}

static bool list_variants(Bench *bench, const WorldOptions *lists)
{
    size_t count = count_choices(lists->steering);
    for (size_t i = 0; i < lists->settings.count && count <= VARIANT_LIMIT; i++)
        count *= count_choices(strchr(lists->settings.items[i], '='));
    if (count > VARIANT_LIMIT)
        return fail("--steering and --set make more than %d combinations", VARIANT_LIMIT);
    bench->variants = NEW(BenchVariant, count);
    for (; bench->variant_count < count; bench->variant_count++)
        bench->variants[bench->variant_count] = make_variant(lists, bench->variant_count);
    return true;
}

static bool matches(const TextList *patterns, const char *name)
{
    for (size_t i = 0; i < patterns->count; i++)
        if (fnmatch(patterns->items[i], name, 0) == 0)
            return true;
    return patterns->count == 0;
}

static bool list_suite(Daemon *daemon, const TextList *only, TextList *cases)
{
    const WireReply *reply =
        DAEMON_CALL(daemon, LIST_SCENARIOS, list_scenarios, EMPTY_BODY, SCENARIOS);
    for (size_t i = 0; reply && i < reply->scenarios->n_scenarios; i++) {
        const Throng__V1__Builtin *builtin = reply->scenarios->scenarios[i];
        const char *name = builtin->name, *category = builtin->category;
        bool in_suite = strcmp(category, "small") == 0 || strcmp(category, "large") == 0;
        bool is_template = fnmatch("*-N", name, 0) == 0;
        bool wanted = only->count ? matches(only, name) || matches(only, category) : in_suite;
        if (wanted && !is_template)
            APPEND(cases, format_text("%s", name));
    }
    return reply;
}

static int is_case(const struct dirent *entry)
{
    return fnmatch("*.xml", entry->d_name, FNM_CASEFOLD | FNM_PERIOD) == 0 ||
           fnmatch("*.json", entry->d_name, FNM_CASEFOLD | FNM_PERIOD) == 0;
}

static bool list_folder(const char *folder, const TextList *only, TextList *cases)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_case, versionsort);
    if (count < 0)
        return fail_on_file("list", folder);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char *stem = format_text("%.*s", (int)(strrchr(name, '.') - name), name);
        if (matches(only, name) || matches(only, stem))
            APPEND(cases, format_text("%s/%s", folder, name));
        free(stem);
        free(entries[i]);
    }
    free(entries);
    return count > 0 || fail("%s has no .xml or .json files", folder);
}

static bool list_cases(Bench *bench, const char *folder, const TextList *only)
{
    bool listed = folder ? list_folder(folder, only, &bench->cases)
                         : list_suite(bench->daemon, only, &bench->cases);
    return listed && (bench->cases.count > 0 || fail("no case matches --only"));
}

static void add_row(Bench *bench, const char *name, const BenchVariant *variant,
                    const ThrongResults *results, const char *verdict)
{
    TextTable *table = &bench->table;
    table_cell(table, "%s", name);
    if (bench->variant_count > 1)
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

static void add_to_total(BenchVariant *total, const ThrongResults *results, const Verdict *verdict)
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
static bool record(Bench *bench, const BatchWorld *batch, const char *name, size_t variant)
{
    Daemon *daemon = bench->daemon;
    const ThrongResults *fetched = CLIENT_CALL(daemon, throng_get_results, batch->name, false);
    if (!fetched)
        return false;
    ThrongResults results = *fetched;
    const Verdict *verdict = verdict_fetch(daemon, (WorldOrRun){.world = batch->name}, false);
    if (!verdict)
        return false;
    verdict_fill_results(verdict, &results);

    json_t *row = json_object();
    json_put(row, "case", json_text(name));
    json_put(row, "variant", json_integer(variant));
    results_json(row, &results);
    verdict_json(row, verdict);
    json_array_append_new(bench->rows, row);
    add_row(bench, name, &bench->variants[variant], &results,
            verdict->passed ? "pass" : verdict->failure);
    add_to_total(&bench->variants[variant], &results, verdict);
    return true;
}

/* A null scenario is an empty world, which is not recorded. */
static bool run_case(Bench *bench, const char *scenario, size_t variant)
{
    BatchWorld batch = {.daemon = bench->daemon, .scored = true};
    bool ok =
        batch_world_run(&batch, &bench->variants[variant].world, scenario) &&
        (!scenario || interrupt_pending() || record(bench, &batch, input_name(scenario), variant));
    batch_world_close(&batch);
    return ok;
}

/* Tries each variant on an empty world, so that a typing error is reported once, not per case. */
static bool check_variants(Bench *bench)
{
    for (size_t variant = 0; variant < bench->variant_count; variant++)
        if (!run_case(bench, NULL, variant))
            return false;
    return true;
}

/* A case that cannot be run is reported, and the rest go on. Returns how many runs failed. */
static size_t run_cases(Bench *bench)
{
    size_t errors = 0, count = bench->cases.count * bench->variant_count;
    ProgressLine progress = progress_start(true);
    for (size_t i = 0; i < count && !interrupt_pending(); i++) {
        const char *scenario = bench->cases.items[i / bench->variant_count];
        progress.next_draw = 0; /* at once, since nothing is drawn while a case runs */
        progress_update(&progress, (double)i / count, "%zu of %zu: %s", i + 1, count,
                        input_name(scenario));
        errors += !run_case(bench, scenario, i % bench->variant_count);
        if (bench->daemon->error.code == THRONG_ERROR_CONNECTION)
            break;
    }
    progress_erase();
    return errors;
}

static json_t *total_json(const BenchVariant *total)
{
    const WorldOptions *world = &total->world;
    json_t *object = json_object();
    json_put(object, "steering", world->steering ? json_text(world->steering) : json_null());
    json_put(object, "settings", json_texts(world->settings.items, world->settings.count));
    json_put(object, "cases", json_integer(total->cases));
    json_put(object, "passed", json_integer(total->passed));
    results_json_means(object, &total->sums);
    results_json_cost(object, &total->sums);
    json_put(object, "weighted_score", json_number(total->weighted_score));
    json_put(object, "hybrid_score", json_number(total->hybrid_score));
    return object;
}

static bool print_json(const Bench *bench)
{
    json_t *totals = json_array();
    for (size_t i = 0; i < bench->variant_count; i++)
        json_array_append_new(totals, total_json(&bench->variants[i]));
    return json_print(json_pack("{sOso}", "cases", bench->rows, "variants", totals));
}

static void print_table(Bench *bench)
{
    for (size_t i = 0; i < bench->variant_count; i++) {
        const BenchVariant *total = &bench->variants[i];
        char *verdict = format_text("%u of %u pass", total->passed, total->cases);
        add_row(bench, "total", total, &total->sums, verdict);
        free(verdict);
    }
    table_print(&bench->table, stdout);
}

static bool run_and_print(Bench *bench, bool as_json)
{
#define FIGURES "ARRIVED\tCOLLISIONS\tTIME\tEFFORT\t|DV|\tSCORE\tUS/STEP\tVERDICT"
    bench->table = bench->variant_count > 1 ? table_new("llrrrrrrrl", "CASE\tVARIANT\t" FIGURES)
                                            : table_new("lrrrrrrrl", "CASE\t" FIGURES);
    size_t errors = run_cases(bench);
    if (json_array_size(bench->rows) == 0)
        return false;
    if (as_json)
        print_json(bench);
    else
        print_table(bench);
    return errors == 0 ||
           fail("%zu run%s failed, and the totals leave that out", errors, plural(errors));
}

static bool command_bench(Daemon *daemon, const CommandLine *line)
{
    const BenchOptions *options = line->options;
    Bench bench = {.daemon = daemon, .rows = json_array()};
    bool ok = list_variants(&bench, &options->world) &&
              list_cases(&bench, argument(line, 0), &options->only) && check_variants(&bench) &&
              run_and_print(&bench, line->json);
    for (size_t i = 0; i < bench.variant_count; i++) {
        free(bench.variants[i].label);
        free((char *)bench.variants[i].world.steering);
        text_list_free(&bench.variants[i].world.settings);
    }
    free(bench.variants);
    json_decref(bench.rows);
    text_list_free(&bench.table.cells);
    text_list_free(&bench.cases);
    return ok;
}

DEFINE_COMMAND(bench, "[DIR]", "Run and score the built-in suite, or a folder of cases",
               NEED_TO_COMPUTE, OPTIONS(BenchOptions, FLAGS),
               .notes =
                   "Each case runs once for every combination of the values between commas.\n\n"
                   "  throng bench --only small --set steer.schedule=static,adaptive");
