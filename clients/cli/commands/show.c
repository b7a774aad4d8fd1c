/* throng show and compare */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/formats/table.h"
#include "cli/report.h"
#include "cli/stored.h"

#define EVENT_COUNTS "SELECT kind, count(*) FROM events WHERE run = ? GROUP BY kind"

/* The keys of a run's JSON that people are shown, in order. */
static const struct {
    const char *key, *unit;
    bool has_change; /* worth working out between two runs */
} FACTS[] = {
    {"world", "", false},       {"scenario", "", false},  {"status", "", false},
    {"failure", "", false},     {"started", "", false},   {"build", "", false},
    {"steering", "", false},    {"settings", "", false},  {"guard", "", false},
    {"detail", "", false},      {"seed", "", false},      {"checksum", "", false},
    {"agents", "", true},       {"arrived", "", true},    {"frames", "", true},
    {"seconds", "", true},      {"collisions", "", true}, {"time", ", s", true},
    {"effort", ", J/kg", true}, {"energy", "", true},     {"velocity_change", ", m/s", true},
    {"score", "", true},        {"events", "", false},
};

static bool count_events(const Stored *stored, json_t *object)
{
    Throng__V1__Value run = THRONG__V1__VALUE__INIT;
    run.kind_case = THRONG__V1__VALUE__KIND_INTEGER;
    run.integer = (int64_t)stored->info->run;
    Throng__V1__Parameter parameter = THRONG__V1__PARAMETER__INIT, *list = &parameter;
    parameter.name = wire_text("1");
    parameter.value = &run;
    Throng__V1__Query query = THRONG__V1__QUERY__INIT;
    query.sql = wire_text(EVENT_COUNTS);
    query.parameters = &list;
    query.n_parameters = 1;
    const Throng__V1__Reply *reply =
        DAEMON_CALL(stored->daemon, WIRE_REQUEST(QUERY, query, &query), ROWS);
    if (!reply)
        return false;
    json_t *counts = json_object();
    for (size_t i = 0; i < reply->rows->n_rows; i++) {
        const Throng__V1__Row *row = reply->rows->rows[i];
        if (row->n_values == 2 && row->values[0]->kind_case == THRONG__V1__VALUE__KIND_TEXT)
            json_put(counts, row->values[0]->text, json_integer(row->values[1]->integer));
    }
    json_put(object, "events", counts);
    return true;
}

static json_t *describe(const Stored *stored)
{
    const Throng__V1__RunInfo *run = stored->info;
    json_t *object = run_json(run), *settings = json_object();
    json_put(object, "frame_seconds", json_figure(stored->frame_seconds));
    json_put(object, "seconds", json_figure((double)run->frames * stored->frame_seconds));
    for (size_t i = 0; run->def && i < run->def->n_settings; i++)
        json_put(settings, run->def->settings[i]->name, json_text(run->def->settings[i]->value));
    json_put(object, "settings", settings);
    if (run->def && !run->imported)
        json_put(object, "guard", json_text(run->def->guard_off ? "off" : "on"));
    if (count_events(stored, object))
        return object;
    json_decref(object);
    return NULL;
}

/* The caller frees it. Empty for what is unknown. */
static char *fact_text(json_t *value)
{
    if (json_is_integer(value))
        return format_text("%lld", json_integer_value(value));
    if (json_is_real(value))
        return format_text("%.2f", json_real_value(value));
    char *text = format_text("%s", json_is_string(value) ? json_string_value(value) : "");
    const char *key;
    json_t *member;
    json_object_foreach(value, key, member)
    {
        char *before = text;
        text = json_is_string(member) ? format_text("%s%s%s=%s", before, *before ? ", " : "", key,
                                                    json_string_value(member))
                                      : format_text("%s%s%lld %s", before, *before ? ", " : "",
                                                    json_integer_value(member), key);
        free(before);
    }
    return text;
}

bool command_show(Daemon *daemon, const Options *options)
{
    Stored stored;
    json_t *run = stored_open(&stored, daemon, options->arguments.items[0], options)
                      ? describe(&stored)
                      : NULL;
    if (run && !options->json) {
        Table table = {.alignment = "ll"};
        table_cell(&table, "run");
        table_cell(&table, "%" PRIu64, stored.info->run);
        for (size_t i = 0; i < COUNT_OF(FACTS); i++) {
            char *text = fact_text(json_object_get(run, FACTS[i].key));
            if (*text) {
                table_cell(&table, "%s%s", FACTS[i].key, FACTS[i].unit);
                table_cell(&table, "%s", text);
            }
            free(text);
        }
        table_print(&table, stdout);
        table_free(&table);
    }
    stored_close(&stored);
    if (run && options->json)
        return json_print(run);
    json_decref(run);
    return run != NULL;
}

/* How far apart the agents of two runs are, id by id and frame by frame. */
typedef struct Drift {
    uint64_t shared, unshared; /* agent-frames that both have, and that one has */
    double sum, most;          /* m */
    bool differs;
    uint64_t first_difference; /* a frame */
} Drift;

/* Either may be null, for a frame that only the other run has. */
static void add_drift(Drift *drift, const ThrongFrame *a, const ThrongFrame *b)
{
    size_t shared = 0, total = (a ? a->count : 0) + (b ? b->count : 0);
    for (size_t i = 0, k = 0; a && b && i < a->count && k < b->count;) {
        uint32_t first = a->ids[i], second = b->ids[k];
        if (first == second) {
            double distance = hypotf(a->positions[i].x - b->positions[k].x,
                                     a->positions[i].y - b->positions[k].y);
            drift->sum += distance;
            drift->most = fmax(drift->most, distance);
            shared++;
        }
        i += first <= second;
        k += second <= first;
    }
    drift->shared += shared;
    drift->unshared += total - 2 * shared;
    if (!drift->differs && (drift->most > 0 || drift->unshared > 0)) {
        drift->differs = true;
        drift->first_difference = a ? a->number : b->number;
    }
}

static bool measure_drift(Stored *runs, Drift *drift)
{
    stored_begin(&runs[0], true);
    stored_begin(&runs[1], false);
    const ThrongFrame *a = stored_next(&runs[0]), *b = stored_next(&runs[1]);
    while ((a || b) && !runs[0].failed && !runs[1].failed) {
        bool takes_a = a && (!b || a->number <= b->number);
        bool takes_b = b && (!a || b->number <= a->number);
        add_drift(drift, takes_a ? a : NULL, takes_b ? b : NULL);
        a = takes_a ? stored_next(&runs[0]) : a;
        b = takes_b ? stored_next(&runs[1]) : b;
    }
    progress_erase();
    return !runs[0].failed && !runs[1].failed;
}

static json_t *drift_json(const Drift *drift)
{
    json_t *object = json_object();
    json_put(object, "identical", json_boolean(!drift->differs));
    json_put(object, "first_difference",
             drift->differs ? json_integer((json_int_t)drift->first_difference) : json_null());
    json_put(object, "mean_distance",
             json_figure(drift->shared ? drift->sum / (double)drift->shared : NAN));
    json_put(object, "max_distance", json_figure(drift->shared ? drift->most : NAN));
    json_put(object, "shared", json_integer((json_int_t)drift->shared));
    json_put(object, "unshared", json_integer((json_int_t)drift->unshared));
    return object;
}

static void add_change(Table *table, const json_t *from, const json_t *to)
{
    double before = json_number_value(from), change = json_number_value(to) - before;
    if (!json_is_number(from) || !json_is_number(to) || change == 0)
        return;
    table_cell(table, json_is_integer(from) ? "%+.0f" : "%+.2f", change);
    if (before != 0)
        table_cell(table, "%+.1f%%", 100 * change / before);
}

static void print_sides(json_t *const *sides, const Options *options)
{
    Table table = {.alignment = "lrrrr"};
    table_cell(&table, "run");
    for (int side = 0; side < 2; side++)
        table_cell(&table, "%s", options->arguments.items[side]);
    table_cell(&table, "change");
    table_end_row(&table, "");
    for (size_t i = 0; strcmp(FACTS[i].key, "events") != 0; i++) {
        json_t *a = json_object_get(sides[0], FACTS[i].key);
        json_t *b = json_object_get(sides[1], FACTS[i].key);
        char *texts[] = {fact_text(a), fact_text(b)};
        if (*texts[0] || *texts[1]) {
            table_cell(&table, "%s%s", FACTS[i].key, FACTS[i].unit);
            for (int side = 0; side < 2; side++)
                table_cell(&table, "%s", *texts[side] ? texts[side] : "-");
            if (FACTS[i].has_change)
                add_change(&table, a, b);
            table_end_row(&table, "");
        }
        free(texts[0]);
        free(texts[1]);
    }
    table_print(&table, stdout);
    table_free(&table);
}

static void print_drift(const Drift *drift)
{
    if (!drift)
        puts("\nTheir frames differ in length, so the paths are not compared.");
    else if (!drift->differs)
        puts("\nThe stored paths are identical.");
    else if (drift->shared == 0)
        puts("\nThey have no agent in the same frame.");
    else
        printf("\nThe paths part at frame %" PRIu64
               ". An agent's two places are %.2f m apart on average, and %.2f m at most.\n",
               drift->first_difference, drift->sum / (double)drift->shared, drift->most);
}

bool command_compare(Daemon *daemon, const Options *options)
{
    Stored runs[2] = {0};
    json_t *sides[2] = {0};
    bool ok = true;
    for (int side = 0; ok && side < 2; side++)
        ok = stored_open(&runs[side], daemon, options->arguments.items[side], options) &&
             (sides[side] = describe(&runs[side]));

    Drift drift = {0};
    const double tolerance = 1e-4; /* a file's frame time is worked out from rounded times */
    bool in_step = ok && fabs(runs[0].frame_seconds / runs[1].frame_seconds - 1) < tolerance;
    ok = ok && (!in_step || measure_drift(runs, &drift));
    if (ok && options->json) {
        json_print(json_pack("{s:[OO], s:o}", "runs", sides[0], sides[1], "paths",
                             in_step ? drift_json(&drift) : json_null()));
    } else if (ok) {
        print_sides(sides, options);
        print_drift(in_step ? &drift : NULL);
    }
    for (int side = 0; side < 2; side++) {
        json_decref(sides[side]);
        stored_close(&runs[side]);
    }
    return ok;
}
