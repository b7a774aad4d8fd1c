#include "cli/sweep.h"

uint32_t sweep_jobs_left(const WireSweep *sweep)
{
    return sweep->queued + sweep->running + sweep->sent;
}

uint32_t sweep_jobs(const WireSweep *sweep)
{
    return sweep_jobs_left(sweep) + sweep->done + sweep->failed + sweep->cancelled;
}

json_t *sweep_json(const WireSweep *sweep)
{
    json_t *object = json_object();
    json_put(object, "sweep", json_integer(sweep->sweep));
    json_put(object, "name", json_text(sweep->world));
    json_put(object, "owner", json_text_or_null(sweep->owner));
    json_put(object, "submitted", json_text(sweep->submitted));
    json_put(object, "jobs", json_integer(sweep_jobs(sweep)));
    json_put(object, "queued", json_integer(sweep->queued));
    json_put(object, "running", json_integer(sweep->running));
    json_put(object, "sent", json_integer(sweep->sent));
    json_put(object, "done", json_integer(sweep->done));
    json_put(object, "failed", json_integer(sweep->failed));
    json_put(object, "cancelled", json_integer(sweep->cancelled));
    return object;
}

bool visit_sweeps(Daemon *daemon, SweepVisitor *visit, void *context)
{
    Throng__V1__ListSweeps page = THRONG__V1__LIST_SWEEPS__INIT;
    const WireReply *reply;
    do {
        reply = DAEMON_CALL(daemon, LIST_SWEEPS, list_sweeps, &page, SWEEPS);
        for (size_t i = 0; reply && i < reply->sweeps->n_sweeps; i++)
            visit(context, reply->sweeps->sweeps[i]);
    } while (reply && (page.first = reply->sweeps->next));
    return reply;
}

static void keep_id(void *id, const WireSweep *sweep)
{
    *(uint64_t *)id = sweep->sweep;
}

bool sweep_choose(Daemon *daemon, const char *typed, Throng__V1__SweepId *id)
{
    throng__v1__sweep_id__init(id);
    if (typed)
        return parse_id("SWEEP", typed, &id->sweep);
    return visit_sweeps(daemon, keep_id, &id->sweep) &&
           (id->sweep > 0 || fail("there is no sweep yet: `throng submit` sends one"));
}

bool sweep_ensure_worker(const Daemon *daemon, const WireSweep *sweep, pid_t *process)
{
    *process = 0;
    if (!sweep->unattended || sweep_jobs_left(sweep) == 0)
        return true;
    if (daemon->archive)
        return daemon_start_drain(daemon, process);
    warning("this daemon runs no jobs, so they wait; restart it with --jobs N or --nats URL");
    return true;
}
