/* throng results and wait: print a sweep's means and confidence intervals, now or when it ends. */
#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <sys/wait.h>

#include "cli/command_line.h"
#include "cli/formats/table.h"
#include "cli/progress.h"
#include "cli/sweep.h"

enum {
    POLL_MS = 100
};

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
                 json_pack("{sosososo}", "mean", json_number(figure->mean), "deviation",
                           json_number(figure->deviation), "low",
                           json_number(figure->mean - figure->margin), "high",
                           json_number(figure->mean + figure->margin)));
    }
    return object;
}

static void add_estimate(TextTable *table, const Throng__V1__JobGroup *group, size_t column)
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

static void add_group(PrintedList *list, const Throng__V1__JobGroup *group)
{
    if (list->json)
        json_array_append_new(list->json, group_json(group));
    TextTable *table = &list->table;
    table_cell(table, "%s", group->scenario);
    table_cell(table, "%s%s%s", group->steering, *group->settings ? " " : "", group->settings);
    table_cell(table, "%u/%u", group->done, group->jobs);
    for (size_t column = 0; column < COUNT_OF(COLUMNS); column++)
        add_estimate(table, group, column);
}

static bool print_results(Daemon *daemon, Throng__V1__SweepId id, bool as_json)
{
    const WireReply *reply = DAEMON_CALL(daemon, SUMMARIZE_SWEEP, summarize_sweep, &id, SUMMARY);
    if (!reply)
        return false;
    const Throng__V1__Summary *summary = reply->summary;
    PrintedList list = list_new(
        as_json, "llrrrrrr", "SCENARIO\tVARIANT\tDONE\tARRIVED %\tCOLLISIONS\tTIME\tEFFORT\tSCORE");
    for (size_t i = 0; i < summary->n_groups; i++)
        add_group(&list, summary->groups[i]);
    list_finish(&list, true);
    fflush(stdout);
    for (size_t i = 0; i < summary->n_groups; i++) {
        const Throng__V1__JobGroup *group = summary->groups[i];
        if (group->failed > 0)
            warning("%s: %u job%s failed: %s", group->scenario, group->failed,
                    plural(group->failed), group->failure);
    }
    return true;
}

static bool command_results(Daemon *daemon, const CommandLine *line)
{
    Throng__V1__SweepId id;
    return sweep_choose(daemon, argument(line, 0), &id) && print_results(daemon, id, line->json);
}

DEFINE_COMMAND(
    results, "[SWEEP]", "Print a sweep's means and confidence intervals", NEED_STORED_RUNS,
    .notes =
        "SWEEP is the latest by default. The intervals are 95%, over the seeds that are done.");

/* A background daemon that a job has crashed is replaced. One that exited with an error is not. */
static bool check_background(const Daemon *daemon, pid_t *process)
{
    int status;
    if (*process == 0 || waitpid(*process, &status, WNOHANG) <= 0)
        return true;
    *process = 0;
    return WIFSIGNALED(status) || WEXITSTATUS(status) == 0 ||
           fail("the jobs cannot be run; `throngd --drain --db %s` says why", daemon->archive);
}

static const WireSweep *await_sweep(Daemon *daemon, Throng__V1__SweepId id)
{
    ProgressLine progress = progress_start(true);
    pid_t background = 0;
    for (bool is_first = true;; is_first = false) {
        const WireReply *reply = DAEMON_CALL(daemon, GET_SWEEP, get_sweep, &id, SWEEP);
        const WireSweep *sweep = reply ? reply->sweep : NULL;
        if (!sweep || sweep_jobs_left(sweep) == 0)
            return sweep;
        /* A private archive needs a new worker whenever none runs; a server is checked once. */
        bool may_lack_worker = background == 0 && (is_first || daemon->archive);
        if ((may_lack_worker && !sweep_ensure_worker(daemon, sweep, &background)) ||
            !check_background(daemon, &background))
            return NULL;
        uint32_t jobs = sweep_jobs(sweep), ended = jobs - sweep_jobs_left(sweep);
        progress_update(&progress, (double)ended / jobs,
                        sweep->failed ? "%u of %u jobs, %u failed" : "%u of %u jobs", ended, jobs,
                        sweep->failed);
        poll(NULL, 0, POLL_MS);
    }
}

static bool command_wait(Daemon *daemon, const CommandLine *line)
{
    Throng__V1__SweepId id;
    const WireSweep *sweep =
        sweep_choose(daemon, argument(line, 0), &id) ? await_sweep(daemon, id) : NULL;
    progress_erase();
    if (!sweep)
        return false;
    uint32_t jobs = sweep_jobs(sweep), failed = sweep->failed, cancelled = sweep->cancelled;
    if (!print_results(daemon, id, line->json))
        return false;
    return failed + cancelled == 0 ||
           fail("of %u job%s, %u failed and %u were cancelled; see `throng jobs %" PRIu64 "`", jobs,
                plural(jobs), failed, cancelled, id.sweep);
}

static const Flag WAIT_FLAGS[] = {{"--json --jobs", COMMON}, {0}};

DEFINE_COMMAND(
    wait, "[SWEEP]", "Follow a sweep to its end, then print its results", NEED_STORED_RUNS,
    WAIT_FLAGS,
    .notes = "SWEEP is the latest by default. Ctrl-C leaves its jobs running. The exit status is\n"
             "1 if any failed or were cancelled.");
