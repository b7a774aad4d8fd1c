/* The requests about sweeps, and about where a world is. */
#include <inttypes.h>
#include <string.h>

#include "base/log.h"
#include "daemon/batch/atlas.h"
#include "daemon/batch/plan.h"
#include "daemon/batch/state.h"
#include "daemon/batch/summary.h"
#include "run/stored.h"

bool errand_find_sweep(const Errand *errand, Call *call, uint64_t id, SweepRecord *sweep)
{
    if (!errand_check_archive(errand, call) ||
        !queue_sweep(errand->services->archive, (SweepId)id, &call->arena, sweep, &call->error))
        return false;
    return grant_covers(call_grant(call), sweep->world) ||
           error_set(&call->error, ERROR_DENIED, "this token is not for sweep %" PRIu64, id);
}

static Throng__V1__SweepInfo *describe_sweep(const Errand *errand, const SweepRecord *sweep,
                                             Arena *arena)
{
    const Services *services = errand->services;
    Throng__V1__SweepInfo *info = PB_NEW(arena, sweep_info);
    info->sweep = (uint64_t)sweep->id;
    info->world = message_text(arena, sweep->world);
    info->owner = message_text(arena, sweep->owner);
    info->submitted = (char *)sweep->submitted;
    info->queued = sweep->jobs[JOB_QUEUED];
    info->running = sweep->jobs[JOB_RUNNING];
    info->sent = sweep->jobs[JOB_SENT];
    info->done = sweep->jobs[JOB_DONE];
    info->failed = sweep->jobs[JOB_FAILED];
    info->cancelled = sweep->jobs[JOB_CANCELLED];
    info->unattended =
        !services->batch->wants_queue && !queue_is_served_elsewhere(services->archive);
    return info;
}

static Throng__V1__SweepInfo *look_up(const Errand *errand, Call *call, uint64_t id)
{
    SweepRecord sweep;
    return errand_find_sweep(errand, call, id, &sweep)
               ? describe_sweep(errand, &sweep, &call->arena)
               : NULL;
}

Answer handle_submit_sweep(Errand *errand, Call *call)
{
    SweepDef def;
    SweepId id;
    Warnings warnings = {0};
    Throng__V1__SweepInfo *info = NULL;
    if (errand_check_archive(errand, call) && plan_sweep(errand, call, &def, &warnings) &&
        queue_submit(errand->services->archive, &def, &id, &call->error)) {
        log_event(LOG_INFO, "sweep submitted", LOG_NUMBER("sweep", id),
                  LOG_NUMBER("jobs", def.scenarios.count * def.variants.count * def.seeds.count));
        batch_ring(errand->services->batch);
        info = look_up(errand, call, (uint64_t)id);
    }
    if (info) {
        info->warnings = PB_LIST(&call->arena, warnings.count);
        for (size_t i = 0; i < warnings.count; i++)
            info->warnings[info->n_warnings++] = warnings.items[i];
    }
    ARRAY_FREE(&warnings);
    return info;
}

Answer handle_get_sweep(Errand *errand, Call *call)
{
    return look_up(errand, call, call->request->get_sweep->sweep);
}

Answer handle_cancel_sweep(Errand *errand, Call *call)
{
    const Grant *grant = call_grant(call);
    uint64_t id = call->request->cancel_sweep->sweep;
    SweepRecord sweep;
    if (!errand_find_sweep(errand, call, id, &sweep))
        return NULL;
    if (grant->role != ROLE_ADMIN && strcmp(grant->name, sweep.owner) != 0)
        return call_fail(call, ERROR_DENIED, "this token did not submit sweep %" PRIu64, id);
    bool ok = queue_cancel(errand->services->archive, sweep.id, &call->error);
    return ok ? look_up(errand, call, id) : NULL;
}

Answer handle_list_sweeps(Errand *errand, Call *call)
{
    const Throng__V1__ListSweeps *request = call->request->list_sweeps;
    Range range = {request->first, page_limit(request->limit)};
    SweepList sweeps;
    if (!errand_check_archive(errand, call) ||
        !queue_sweeps(errand->services->archive, range, &call->arena, &sweeps, &call->error))
        return NULL;
    Throng__V1__SweepPage *page = PB_NEW(&call->arena, sweep_page);
    page->sweeps = PB_LIST(&call->arena, sweeps.count);
    for (size_t i = 0; i < sweeps.count; i++)
        if (grant_covers(call_grant(call), sweeps.items[i].world))
            page->sweeps[page->n_sweeps++] = describe_sweep(errand, &sweeps.items[i], &call->arena);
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
    info->scenario = message_text(arena, job->scenario);
    info->steering = message_text(arena, job->steering);
    info->settings = message_text(arena, job->settings);
    info->seed = job->seed;
    info->state = states[job->state];
    info->worker = message_text(arena, job->worker);
    info->run = (uint64_t)job->run;
    info->results = job->state == JOB_DONE ? stored_read_results(&job->result, arena) : NULL;
    info->failure = message_text(arena, job->failure);
    return info;
}

Answer handle_read_jobs(Errand *errand, Call *call)
{
    const Throng__V1__ReadJobs *request = call->request->read_jobs;
    Range range = {request->first, page_limit(request->limit)};
    SweepRecord sweep;
    JobList jobs;
    if (!errand_find_sweep(errand, call, request->sweep, &sweep) ||
        !queue_jobs(errand->services->archive, sweep.id, range, &call->arena, &jobs, &call->error))
        return NULL;
    Throng__V1__JobPage *page = PB_NEW(&call->arena, job_page);
    page->n_jobs = jobs.count;
    page->jobs = PB_LIST(&call->arena, jobs.count);
    for (size_t i = 0; i < jobs.count; i++)
        page->jobs[i] = describe_job(&jobs.items[i], &call->arena);
    page->next = jobs.count == range.limit ? (uint64_t)jobs.items[jobs.count - 1].id + 1 : 0;
    return page;
}

Answer handle_summarize_sweep(Errand *errand, Call *call)
{
    SweepRecord sweep;
    if (!errand_find_sweep(errand, call, call->request->summarize_sweep->sweep, &sweep))
        return NULL;
    return summarize_sweep(errand->services->archive, sweep.id, &call->arena, &call->error);
}

typedef struct Search {
    Atlas *atlas;
    Call *call;
} Search;

static void search_atlas(void *context)
{
    const Search *search = context;
    Call *call = search->call;
    Throng__V1__Location *location = PB_NEW(&call->arena, location);
    location->address =
        atlas_find(search->atlas, call->request->locate_world->world, &call->arena, &call->error);
    call_answer(call, location->address ? location : NULL);
}

Answer handle_locate_world(Directory *directory, Call *call)
{
    const Services *services = directory->services;
    const char *world = call->request->locate_world->world;
    if (!grant_check_world(call_grant(call), world, &call->error))
        return NULL;
    if (!services->batch->atlas || directory_find(directory, world) || !*world ||
        strlen(world) > LIMIT_NAME_BYTES)
        return PB_NEW(&call->arena, location);

    Search *search = NEW(Search, 1);
    *search = (Search){services->batch->atlas, call};
    if (post_start_thread(services->post, search_atlas, free, search, &call->error))
        return ANSWER_LATER;
    free(search);
    return NULL;
}
