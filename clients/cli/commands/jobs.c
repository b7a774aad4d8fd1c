/* throng jobs and cancel: list sweeps or their jobs, and stop a sweep. */
#include <inttypes.h>

#include "cli/command_line.h"
#include "cli/formats/table.h"
#include "cli/sweep.h"

static void add_sweep(void *context, const WireSweep *sweep)
{
    PrintedList *list = context;
    if (list->json)
        json_array_append_new(list->json, sweep_json(sweep));
    table_cell(&list->table, "%" PRIu64, sweep->sweep);
    table_cell(&list->table, "%s", sweep->submitted);
    table_cell(&list->table, "%s", sweep->world);
    const uint32_t counts[] = {sweep_jobs(sweep), sweep->queued, sweep->running,  sweep->sent,
                               sweep->done,       sweep->failed, sweep->cancelled};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        table_cell(&list->table, "%u", counts[i]);
}

static const char *const JOB_STATE_NAMES[] = {"queued", "running", "sent",
                                              "done",   "failed",  "cancelled"};

static json_t *job_json(const Throng__V1__JobInfo *job)
{
    json_t *object = json_object();
    json_put(object, "job", json_integer(job->job));
    json_put(object, "scenario", json_text(job->scenario));
    json_put(object, "steering", json_text(job->steering));
    json_put(object, "settings", json_text(job->settings));
    json_put(object, "seed", json_integer(job->seed));
    json_put(object, "state", json_text(NAME_IN(JOB_STATE_NAMES, job->state)));
    json_put(object, "worker", json_text_or_null(job->worker));
    json_put(object, "run_id", json_run_id(job->run));
    outcome_json(object, job->failure, job->results);
    return object;
}

static void add_job(PrintedList *list, const Throng__V1__JobInfo *job)
{
    if (list->json)
        json_array_append_new(list->json, job_json(job));
    TextTable *table = &list->table;
    const Throng__V1__Results *results = job->results;
    table_cell(table, "%" PRIu64, job->job);
    table_cell(table, "%s", job->scenario);
    table_cell(table, "%s%s%s", job->steering, *job->settings ? " " : "", job->settings);
    table_cell(table, "%" PRIu64, job->seed);
    table_cell(table, "%s", NAME_IN(JOB_STATE_NAMES, job->state));
    table_cell(table, job->run ? "%" PRIu64 : "-", job->run);
    if (results)
        table_cell(table, "%u/%u arrived, time %.2f, score %.1f", results->arrived, results->agents,
                   results->time, results->score);
    else
        table_cell(table, "%s", *job->failure ? job->failure : "-");
}

static bool list_jobs(Daemon *daemon, const char *sweep, PrintedList *list)
{
    Throng__V1__ReadJobs page = THRONG__V1__READ_JOBS__INIT;
    if (!parse_id("SWEEP", sweep, &page.sweep))
        return false;
    const WireReply *reply;
    do {
        reply = DAEMON_CALL(daemon, READ_JOBS, read_jobs, &page, JOBS);
        for (size_t i = 0; reply && i < reply->jobs->n_jobs; i++)
            add_job(list, reply->jobs->jobs[i]);
    } while (reply && (page.first = reply->jobs->next));
    return reply;
}

static bool command_jobs(Daemon *daemon, const CommandLine *line)
{
    if (argument(line, 0)) {
        PrintedList jobs =
            list_new(line->json, "rllrlrl", "JOB\tSCENARIO\tVARIANT\tSEED\tSTATE\tRUN\tOUTCOME");
        return list_finish(&jobs, list_jobs(daemon, argument(line, 0), &jobs));
    }
    PrintedList sweeps =
        list_new(line->json, "rllrrrrrrr",
                 "SWEEP\tSUBMITTED\tNAME\tJOBS\tQUEUED\tRUNNING\tSENT\tDONE\tFAILED\tCANCELLED");
    return list_finish(&sweeps, visit_sweeps(daemon, add_sweep, &sweeps));
}

DEFINE_COMMAND(jobs, "[SWEEP]", "List the sweeps, or the jobs of one", NEED_STORED_RUNS);

static bool command_cancel(Daemon *daemon, const CommandLine *line)
{
    Throng__V1__SweepId id;
    if (!sweep_choose(daemon, argument(line, 0), &id))
        return false;
    const WireReply *reply = DAEMON_CALL(daemon, CANCEL_SWEEP, cancel_sweep, &id, SWEEP);
    if (reply && line->json)
        json_print(sweep_json(reply->sweep));
    else if (reply)
        printf("sweep %" PRIu64 ": %u job%s cancelled, %u done\n", id.sweep,
               reply->sweep->cancelled, plural(reply->sweep->cancelled), reply->sweep->done);
    return reply;
}

DEFINE_COMMAND(cancel, "SWEEP", "Stop a sweep, keeping the jobs that are done", NEED_STORED_RUNS);
