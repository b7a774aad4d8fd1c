/* The requests that list, read and cancel sweeps. */
#include <inttypes.h>
#include <string.h>

#include "daemon/requests/handlers.h"
#include "run/report.h"

static Throng__V1__SweepInfo *describe_sweep(Call *call, const SweepRecord *sweep)
{
    Arena *arena = &call->arena;
    Throng__V1__SweepInfo *info = PB_NEW(arena, sweep_info);
    info->sweep = (uint64_t)sweep->id;
    info->world = utf8_copy(arena, sweep->world);
    info->owner = utf8_copy(arena, sweep->owner);
    info->submitted = (char *)sweep->submitted;
    info->queued = sweep->jobs[JOB_QUEUED];
    info->running = sweep->jobs[JOB_RUNNING];
    info->sent = sweep->jobs[JOB_SENT];
    info->done = sweep->jobs[JOB_DONE];
    info->failed = sweep->jobs[JOB_FAILED];
    info->cancelled = sweep->jobs[JOB_CANCELLED];
    info->unattended = batch_is_unattended(call->backend->batch);
    return info;
}

Throng__V1__SweepInfo *report_sweep(Call *call, uint64_t id)
{
    SweepRecord sweep;
    return call_find_sweep(call, id, &sweep) ? describe_sweep(call, &sweep) : NULL;
}

Answer handle_get_sweep(Call *call)
{
    return report_sweep(call, call->request->get_sweep->sweep);
}

Answer handle_cancel_sweep(Call *call)
{
    const Grant *grant = call->grant;
    uint64_t id = call->request->cancel_sweep->sweep;
    SweepRecord sweep;
    if (!call_find_sweep(call, id, &sweep))
        return NULL;
    if (grant->role != ROLE_ADMIN && strcmp(grant->name, sweep.owner) != 0)
        return call_fail(call, ERROR_DENIED, "this token did not submit sweep %" PRIu64, id);
    bool ok = queue_cancel(call->services->archive, sweep.id, &call->error);
    return ok ? report_sweep(call, id) : NULL;
}

Answer handle_list_sweeps(Call *call)
{
    const Throng__V1__ListSweeps *request = call->request->list_sweeps;
    Range range = {request->first, page_limit(request->limit)};
    SweepList sweeps;
    if (!services_check_archive(call->services, &call->error) ||
        !queue_sweeps(call->services->archive, range, &call->arena, &sweeps, &call->error))
        return NULL;
    Throng__V1__SweepPage *page = PB_NEW(&call->arena, sweep_page);
    page->sweeps = PB_LIST(&call->arena, sweeps.count);
    for (size_t i = 0; i < sweeps.count; i++)
        if (grant_covers(call->grant, sweeps.items[i].world))
            page->sweeps[page->n_sweeps++] = describe_sweep(call, &sweeps.items[i]);
    page->next = sweeps.count == range.limit ? (uint64_t)sweeps.items[sweeps.count - 1].id + 1 : 0;
    return page;
}

static Throng__V1__JobInfo *describe_job(const Job *job, Arena *arena)
{
    static const Throng__V1__JobState states[JOB_STATE_COUNT] = {
        [JOB_QUEUED] = PB(JOB_STATE, QUEUED), [JOB_RUNNING] = PB(JOB_STATE, RUNNING),
        [JOB_SENT] = PB(JOB_STATE, SENT),     [JOB_DONE] = PB(JOB_STATE, DONE),
        [JOB_FAILED] = PB(JOB_STATE, FAILED), [JOB_CANCELLED] = PB(JOB_STATE, CANCELLED),
    };
    Throng__V1__JobInfo *info = PB_NEW(arena, job_info);
    info->job = (uint64_t)job->id;
    info->scenario = utf8_copy(arena, job->scenario);
    info->steering = utf8_copy(arena, job->steering);
    info->settings = utf8_copy(arena, job->settings);
    info->seed = job->seed;
    info->state = states[job->state];
    info->worker = utf8_copy(arena, job->worker);
    info->run = (uint64_t)job->run;
    info->results = job->state == JOB_DONE ? report_results(&job->result, arena) : NULL;
    info->failure = utf8_copy(arena, job->failure);
    return info;
}

Answer handle_read_jobs(Call *call)
{
    const Throng__V1__ReadJobs *request = call->request->read_jobs;
    Range range = {request->first, page_limit(request->limit)};
    SweepRecord sweep;
    JobList jobs;
    if (!call_find_sweep(call, request->sweep, &sweep) ||
        !queue_jobs(call->services->archive, sweep.id, range, &call->arena, &jobs, &call->error))
        return NULL;
    Throng__V1__JobPage *page = PB_NEW(&call->arena, job_page);
    PB_REPEAT(&call->arena, page, jobs, jobs.count);
    for (size_t i = 0; i < jobs.count; i++)
        page->jobs[i] = describe_job(&jobs.items[i], &call->arena);
    page->next = jobs.count == range.limit ? (uint64_t)jobs.items[jobs.count - 1].id + 1 : 0;
    return page;
}
