/* throng jobs, wait and cancel */
#include <inttypes.h>
#include <poll.h>
#include <sys/wait.h>

#include "cli/commands.h"
#include "cli/formats/table.h"
#include "cli/progress.h"
#include "cli/report.h"
#include "cli/sweep.h"

enum {
    POLL_MS = 100
};

/* A list as it is gathered, in the form that was asked for. */
typedef struct Listing {
    json_t *json; /* null for a table */
    Table table;
} Listing;

static bool print_listing(Listing *listing, bool ok)
{
    if (ok && listing->json)
        json_print(json_incref(listing->json));
    else if (ok)
        table_print(&listing->table, stdout);
    table_free(&listing->table);
    json_decref(listing->json);
    return ok;
}

static void add_sweep(void *context, const Sweep *sweep)
{
    Listing *listing = context;
    if (listing->json) {
        json_array_append_new(listing->json, sweep_json(sweep));
        return;
    }
    table_cell(&listing->table, "%" PRIu64, sweep->sweep);
    table_cell(&listing->table, "%s", sweep->submitted);
    table_cell(&listing->table, "%s", sweep->world);
    const uint32_t counts[] = {sweep_jobs(sweep), sweep->queued, sweep->running,  sweep->sent,
                               sweep->done,       sweep->failed, sweep->cancelled};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        table_cell(&listing->table, "%u", counts[i]);
}

static const char *name_of_job_state(Throng__V1__JobState state)
{
    static const char *const names[] = {"queued", "running", "sent", "done", "failed", "cancelled"};
    return name_in(names, COUNT_OF(names), state);
}

static json_t *job_json(const Throng__V1__JobInfo *job)
{
    json_t *object = json_object();
    json_put(object, "job", json_integer(job->job));
    json_put(object, "scenario", json_text(job->scenario));
    json_put(object, "steering", json_text(job->steering));
    json_put(object, "settings", json_text(job->settings));
    json_put(object, "seed", json_integer(job->seed));
    json_put(object, "state", json_text(name_of_job_state(job->state)));
    json_put(object, "worker", *job->worker ? json_text(job->worker) : json_null());
    json_put(object, "run_id", json_run_id(job->run));
    if (*job->failure)
        json_put(object, "failure", json_text(job->failure));
    if (job->results) {
        ThrongResults results = wire_results(job->results);
        results_json(object, &results);
    }
    return object;
}

static void add_job(Listing *listing, const Throng__V1__JobInfo *job)
{
    if (listing->json) {
        json_array_append_new(listing->json, job_json(job));
        return;
    }
    Table *table = &listing->table;
    const Throng__V1__Results *results = job->results;
    table_cell(table, "%" PRIu64, job->job);
    table_cell(table, "%s", job->scenario);
    table_cell(table, "%s%s%s", job->steering, *job->settings ? " " : "", job->settings);
    table_cell(table, "%" PRIu64, job->seed);
    table_cell(table, "%s", name_of_job_state(job->state));
    table_cell(table, job->run ? "%" PRIu64 : "-", job->run);
    if (results)
        table_cell(table, "%u/%u arrived, time %.2f, score %.1f", results->arrived, results->agents,
                   results->time, results->score);
    else
        table_cell(table, "%s", *job->failure ? job->failure : "-");
}

static bool list_jobs(Daemon *daemon, const Options *options, Listing *listing)
{
    Throng__V1__SweepId id;
    if (!sweep_choose(daemon, options, &id))
        return false;
    Throng__V1__ReadJobs page = THRONG__V1__READ_JOBS__INIT;
    page.sweep = id.sweep;
    const Throng__V1__Reply *reply;
    do {
        reply = DAEMON_CALL(daemon, WIRE_REQUEST(READ_JOBS, read_jobs, &page), JOBS);
        for (size_t i = 0; reply && i < reply->jobs->n_jobs; i++)
            add_job(listing, reply->jobs->jobs[i]);
    } while (reply && (page.first = reply->jobs->next));
    return reply;
}

bool command_jobs(Daemon *daemon, const Options *options)
{
    Listing listing = {.json = options->json ? json_array() : NULL};
    if (options->arguments.count > 0) {
        listing.table = table_new("rllrlrl", "JOB\tSCENARIO\tVARIANT\tSEED\tSTATE\tRUN\tOUTCOME");
        return print_listing(&listing, list_jobs(daemon, options, &listing));
    }
    listing.table =
        table_new("rllrrrrrrr",
                  "SWEEP\tSUBMITTED\tNAME\tJOBS\tQUEUED\tRUNNING\tSENT\tDONE\tFAILED\tCANCELLED");
    return print_listing(&listing, sweep_visit_all(daemon, add_sweep, &listing));
}

/* A background daemon that a job has killed is replaced. One that gave up is not. */
static bool check_background(const Daemon *daemon, pid_t *process)
{
    int status;
    if (*process == 0 || waitpid(*process, &status, WNOHANG) <= 0)
        return true;
    *process = 0;
    return WIFSIGNALED(status) || WEXITSTATUS(status) == 0 ||
           fail("the jobs cannot be run; `throngd --drain --db %s` says why", daemon->archive);
}

static void show_progress(Progress *progress, const Sweep *sweep)
{
    uint32_t jobs = sweep_jobs(sweep), ended = jobs - sweep_jobs_left(sweep);
    if (progress_due(progress))
        progress_draw(progress, (double)ended / jobs,
                      sweep->failed ? "%u of %u jobs, %u failed" : "%u of %u jobs", ended, jobs,
                      sweep->failed);
}

static const Sweep *await_sweep(Daemon *daemon, const Options *options, Throng__V1__SweepId id)
{
    Progress progress = progress_start(true);
    pid_t background = 0;
    const Sweep *sweep;
    for (bool is_first = true; (sweep = sweep_fetch(daemon, id)) && sweep_jobs_left(sweep) > 0;
         is_first = false) {
        bool may_attend = background == 0 && (is_first || daemon->archive);
        if ((may_attend && !sweep_attend(daemon, options, sweep, &background)) ||
            !check_background(daemon, &background))
            return NULL;
        show_progress(&progress, sweep);
        poll(NULL, 0, POLL_MS);
    }
    progress_erase();
    return sweep;
}

bool command_wait(Daemon *daemon, const Options *options)
{
    Throng__V1__SweepId id;
    const Sweep *sweep =
        sweep_choose(daemon, options, &id) ? await_sweep(daemon, options, id) : NULL;
    if (!sweep)
        return false;
    uint32_t jobs = sweep_jobs(sweep), failed = sweep->failed, cancelled = sweep->cancelled;
    if (!sweep_print_results(daemon, options, id))
        return false;
    return failed + cancelled == 0 ||
           fail("of %u job%s, %u failed and %u were cancelled; see `throng jobs %" PRIu64 "`", jobs,
                plural(jobs), failed, cancelled, id.sweep);
}

bool command_cancel(Daemon *daemon, const Options *options)
{
    Throng__V1__SweepId id;
    if (!sweep_choose(daemon, options, &id))
        return false;
    const Throng__V1__Reply *reply =
        DAEMON_CALL(daemon, WIRE_REQUEST(CANCEL_SWEEP, cancel_sweep, &id), SWEEP);
    if (reply && options->json)
        json_print(sweep_json(reply->sweep));
    else if (reply)
        printf("sweep %" PRIu64 ": %u job%s cancelled, %u done\n", id.sweep,
               reply->sweep->cancelled, plural(reply->sweep->cancelled), reply->sweep->done);
    return reply;
}
