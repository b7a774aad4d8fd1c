/* throng show and compare: describe a stored run, or two side by side. */
#include <inttypes.h>
#include <math.h>

#include "cli/command_line.h"
#include "cli/formats/describe.h"
#include "cli/formats/table.h"
#include "cli/run_reader.h"

#define EVENT_COUNTS "SELECT kind, count(*) FROM events WHERE run = %" PRIu64 " GROUP BY kind"

/* The keys of a run's JSON that people are shown, in order. */
static const struct {
    const char *key, *unit;
    bool has_change; /* compare prints the difference */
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

static bool count_events(const RunReader *reader, json_t *object)
{
    Throng__V1__Query query = THRONG__V1__QUERY__INIT;
    query.sql = format_text(EVENT_COUNTS, reader->info->run);
    const WireReply *reply = DAEMON_CALL(reader->daemon, QUERY, query, &query, ROWS);
    free(query.sql);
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

static json_t *describe(const RunReader *reader)
{
    const Throng__V1__RunInfo *run = reader->info;
    json_t *object = run_json(run), *settings = json_object();
    json_put(object, "frame_seconds", json_number(reader->frame_seconds));
    json_put(object, "seconds", json_number((double)run->frames * reader->frame_seconds));
    for (size_t i = 0; run->def && i < run->def->n_settings; i++)
        json_put(settings, run->def->settings[i]->name, json_text(run->def->settings[i]->value));
    json_put(object, "settings", settings);
    if (run->def && !run->imported)
        json_put(object, "guard", json_text(run->def->guard_off ? "off" : "on"));
    if (count_events(reader, object))
        return object;
    json_decref(object);
    return NULL;
}

/* The caller frees the text, which is empty for a missing value. */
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
        if (json_is_string(member))
            join_text(&text, ", ", "%s=%s", key, json_string_value(member));
        else
            join_text(&text, ", ", "%lld %s", json_integer_value(member), key);
    }
    return text;
}

static void print_facts(uint64_t id, const json_t *run)
{
    TextTable table = {.alignment = "ll"};
    table_cell(&table, "run");
    table_cell(&table, "%" PRIu64, id);
    for (size_t i = 0; i < COUNT_OF(FACTS); i++) {
        char *text = fact_text(json_object_get(run, FACTS[i].key));
        if (*text) {
            table_cell(&table, "%s%s", FACTS[i].key, FACTS[i].unit);
            table_cell(&table, "%s", text);
        }
        free(text);
    }
    table_print(&table, stdout);
}

static bool command_show(Daemon *daemon, const CommandLine *line)
{
    RunReader reader;
    bool opened = run_reader_open(&reader, daemon, argument(line, 0), (FrameOptions){0});
    json_t *run = opened ? describe(&reader) : NULL;
    if (run && !line->json)
        print_facts(reader.info->run, run);
    bool ok = run && (!line->json || json_print(json_incref(run)));
    json_decref(run);
    run_reader_close(&reader);
    return ok;
}

DEFINE_COMMAND(show, "RUN", "Describe a stored run", NEED_STORED_RUNS);

static const Flag COMPARE_FLAGS[] = {
    {"--json", COMMON}, {"--start --end --proxy", .group = FRAME_FLAGS}, {0}};

/* How far apart the agents of two runs are, id by id and frame by frame. */
typedef struct PathDifference {
    uint64_t shared, unshared; /* agent-frames in both runs, and in only one */
    double sum, most;          /* m */
    bool differs;
    uint64_t first_difference; /* a frame */
} PathDifference;

/* Either frame may be null, for a frame that only the other run has. */
static void add_difference(PathDifference *difference, const ThrongFrame *a, const ThrongFrame *b)
{
    size_t shared = 0, total = (a ? a->count : 0) + (b ? b->count : 0);
    for (size_t i = 0, k = 0; a && b && i < a->count && k < b->count;) {
        uint32_t first = a->ids[i], second = b->ids[k];
        if (first == second) {
            double distance = hypotf(a->positions[i].x - b->positions[k].x,
                                     a->positions[i].y - b->positions[k].y);
            difference->sum += distance;
            difference->most = fmax(difference->most, distance);
            shared++;
        }
        i += first <= second;
        k += second <= first;
    }
    difference->shared += shared;
    difference->unshared += total - 2 * shared;
    if (!difference->differs && (difference->most > 0 || difference->unshared > 0)) {
        difference->differs = true;
        difference->first_difference = a ? a->number : b->number;
    }
}

static bool measure_difference(RunReader *runs, PathDifference *difference)
{
    run_reader_begin(&runs[0], true);
    run_reader_begin(&runs[1], false);
    const ThrongFrame *a = run_reader_next(&runs[0]), *b = run_reader_next(&runs[1]);
    while ((a || b) && !runs[0].failed && !runs[1].failed) {
        bool takes_a = a && (!b || a->number <= b->number);
        bool takes_b = b && (!a || b->number <= a->number);
        add_difference(difference, takes_a ? a : NULL, takes_b ? b : NULL);
        a = takes_a ? run_reader_next(&runs[0]) : a;
        b = takes_b ? run_reader_next(&runs[1]) : b;
    }
    return !runs[0].failed && !runs[1].failed;
}

static json_t *difference_json(const PathDifference *difference)
{
    json_t *object = json_object();
    json_put(object, "identical", json_boolean(!difference->differs));
    json_put(object, "first_difference",
             difference->differs ? json_integer((json_int_t)difference->first_difference)
                                 : json_null());
    json_put(object, "mean_distance",
             json_number(difference->shared ? difference->sum / (double)difference->shared : NAN));
    json_put(object, "max_distance", json_number(difference->shared ? difference->most : NAN));
    json_put(object, "shared", json_integer((json_int_t)difference->shared));
    json_put(object, "unshared", json_integer((json_int_t)difference->unshared));
    return object;
}

static void add_change(TextTable *table, const json_t *from, const json_t *to)
{
    double before = json_number_value(from), change = json_number_value(to) - before;
    if (!json_is_number(from) || !json_is_number(to) || change == 0)
        return;
    table_cell(table, json_is_integer(from) ? "%+.0f" : "%+.2f", change);
    if (before != 0)
        table_cell(table, "%+.1f%%", 100 * change / before);
}

static void print_sides(json_t *const *sides, char *const *names)
{
    TextTable table = {.alignment = "lrrrr"};
    table_cell(&table, "run");
    for (int side = 0; side < 2; side++)
        table_cell(&table, "%s", names[side]);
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
}

/* `difference` is null if the paths were not compared. */
static void print_difference(const PathDifference *difference)
{
    if (!difference)
        puts("\nTheir frames differ in length, so the paths are not compared.");
    else if (!difference->differs)
        puts("\nThe stored paths are identical.");
    else if (difference->shared == 0)
        puts("\nThey have no agent in the same frame.");
    else
        printf("\nThe paths part at frame %" PRIu64
               ". An agent's two places are %.2f m apart on average, and %.2f m at most.\n",
               difference->first_difference, difference->sum / (double)difference->shared,
               difference->most);
}

static bool command_compare(Daemon *daemon, const CommandLine *line)
{
    const FrameOptions *options = line->options;
    RunReader runs[2] = {0};
    json_t *sides[2] = {0};
    bool ok = true;
    for (int side = 0; ok && side < 2; side++)
        ok = run_reader_open(&runs[side], daemon, argument(line, side), *options) &&
             (sides[side] = describe(&runs[side]));

    PathDifference difference = {0};
    const double tolerance = 1e-4; /* a file's frame time is worked out from rounded times */
    bool same_rate = ok && fabs(runs[0].frame_seconds / runs[1].frame_seconds - 1) < tolerance;
    ok = ok && (!same_rate || measure_difference(runs, &difference));
    if (ok && line->json) {
        json_print(json_pack("{s:[OO], s:o}", "runs", sides[0], sides[1], "paths",
                             same_rate ? difference_json(&difference) : json_null()));
    } else if (ok) {
        print_sides(sides, line->arguments.items);
        print_difference(same_rate ? &difference : NULL);
    }
    for (int side = 0; side < 2; side++) {
        json_decref(sides[side]);
        run_reader_close(&runs[side]);
    }
    return ok;
}

DEFINE_COMMAND(compare, "RUN RUN",
               "Set two stored runs side by side, and find where their paths part",
               NEED_STORED_RUNS, OPTIONS(FrameOptions, COMPARE_FLAGS));
