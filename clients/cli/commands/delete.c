/* throng delete: removes runs or sweeps from the archive. */
#include "cli/command_line.h"
#include "cli/formats/json.h"
#include "cli/run_reader.h"

typedef struct DeleteOptions {
    OptionalCount keep;
    TextList sweeps;
} DeleteOptions;

static const Flag FLAGS[] = {
    {"--keep", "N", "delete all but the newest N runs", FIELD(DeleteOptions, keep)},
    {"--sweep", "SWEEP", "delete a sweep and its runs; may be repeated",
     FIELD(DeleteOptions, sweeps)},
    {"--json", COMMON},
    {0},
};

/* Ids of runs, or of sweeps. */
typedef struct DeleteList {
    uint64_t *items;
    size_t count, capacity;
} DeleteList;

/* An id that is given twice counts once. */
static bool list_named(DeleteList *ids, const char *what, const TextList *texts)
{
    for (size_t i = 0; i < texts->count; i++) {
        uint64_t id;
        if (!parse_id(what, texts->items[i], &id))
            return false;
        size_t same = 0;
        while (same < ids->count && ids->items[same] != id)
            same++;
        if (same == ids->count)
            APPEND(ids, id);
    }
    return true;
}

static void add_if_idle(void *context, const Throng__V1__RunInfo *run)
{
    DeleteList *ids = context;
    if (run->status != THRONG__V1__RUN_STATUS__RUN_STATUS_RUNNING && !run->hosted)
        APPEND(ids, run->run);
}

static bool list_oldest(DeleteList *ids, Daemon *daemon, uint64_t kept)
{
    bool ok = visit_runs(daemon, add_if_idle, ids);
    ids->count = ids->count > kept ? ids->count - kept : 0;
    return ok;
}

static void print_deleted(const DeleteList *ids, const char *kind, bool as_json)
{
    if (!as_json) {
        printf("deleted %zu %s%s\n", ids->count, kind, plural(ids->count));
        return;
    }
    json_t *list = json_array();
    for (size_t i = 0; i < ids->count; i++)
        json_array_append_new(list, json_integer(ids->items[i]));
    json_print(json_pack("{s:o}", "deleted", list));
}

static bool command_delete(Daemon *daemon, const CommandLine *line)
{
    const DeleteOptions *options = line->options;
    bool of_sweeps = options->sweeps.count > 0;
    if ((line->arguments.count > 0) + options->keep.given + of_sweeps != 1)
        return fail("delete needs one of: some RUNs, --keep or --sweep");
    DeleteList ids = {0};
    Throng__V1__DeleteRuns body = THRONG__V1__DELETE_RUNS__INIT;
    bool ok;
    if (of_sweeps) {
        ok = list_named(&ids, "--sweep", &options->sweeps);
        body.sweeps = ids.items;
        body.n_sweeps = ids.count;
    } else {
        ok = options->keep.given ? list_oldest(&ids, daemon, options->keep.value)
                                 : list_named(&ids, "RUN", &line->arguments);
        body.runs = ids.items;
        body.n_runs = ids.count;
    }
    ok = ok && DAEMON_CALL(daemon, DELETE_RUNS, delete_runs, &body, DONE);
    if (ok)
        print_deleted(&ids, of_sweeps ? "sweep" : "run", line->json);
    free(ids.items);
    return ok;
}

DEFINE_COMMAND(delete, "[RUN...]", "Delete stored runs or sweeps", NEED_STORED_RUNS,
               OPTIONS(DeleteOptions, FLAGS));
