/* Means and confidence intervals of the jobs that differ only in their seed. Such jobs have
 * consecutive ids, so one pass a page at a time finds them. */
#include "daemon/batch/summary.h"

#include "daemon/batch/statistics.h"
#include "run/stored.h"

#define CONFIDENCE 0.95

enum {
    JOBS_AT_ONCE = 1024
};

static const char *const figure_names[] = {
    "arrived", "collisions", "time", "energy", "effort", "velocity_change", "score", "frames",
};

typedef struct Group {
    uint32_t input, variant;
    Throng__V1__JobGroup *message;
    Moments figures[COUNT_OF(figure_names)];
} Group;

typedef ARRAY(Group) Groups;

static void add_results(Group *group, const PbResults *results)
{
    const double values[COUNT_OF(figure_names)] = {
        results->agents > 0 ? (double)results->arrived / results->agents : 1,
        results->collisions,
        results->time,
        results->energy,
        results->effort,
        results->velocity_change,
        results->score,
        (double)results->frames,
    };
    for (size_t i = 0; i < COUNT_OF(values); i++)
        moments_add(&group->figures[i], values[i]);
}

static Group *group_of(Groups *groups, const Job *job, Arena *arena)
{
    Group *last = groups->count > 0 ? &groups->items[groups->count - 1] : NULL;
    if (last && last->input == job->input && last->variant == job->variant)
        return last;
    Throng__V1__JobGroup *message = PB_NEW(arena, job_group);
    message->scenario = message_text(arena, job->scenario);
    message->steering = message_text(arena, job->steering);
    message->settings = message_text(arena, job->settings);
    ARRAY_PUSH(groups, (Group){.input = job->input, .variant = job->variant, .message = message});
    return &groups->items[groups->count - 1];
}

static void add_job(Groups *groups, const Job *job, Arena *page, Arena *arena)
{
    Group *group = group_of(groups, job, arena);
    group->message->jobs++;
    if (job->state == JOB_FAILED && group->message->failed++ == 0)
        group->message->failure = message_text(arena, job->failure);
    if (job->state == JOB_DONE) {
        group->message->done++;
        add_results(group, stored_read_results(&job->result, page));
    }
}

static bool read_groups(Archive *archive, SweepId sweep, Groups *groups, Arena *arena, Error *error)
{
    for (Range range = {0, JOBS_AT_ONCE};;) {
        Arena page = {0};
        JobList jobs;
        bool ok = queue_jobs(archive, sweep, range, &page, &jobs, error);
        for (size_t i = 0; ok && i < jobs.count; i++) {
            add_job(groups, &jobs.items[i], &page, arena);
            range.first = (uint64_t)jobs.items[i].id + 1;
        }
        arena_free(&page);
        if (!ok || jobs.count < range.limit)
            return ok;
    }
}

static Throng__V1__JobGroup *estimate(const Group *group, Arena *arena)
{
    Throng__V1__JobGroup *message = group->message;
    uint32_t count = message->done;
    double reach = count > 1 ? student_critical_value(CONFIDENCE, count - 1) / sqrt(count) : NAN;
    message->n_estimates = COUNT_OF(figure_names);
    message->estimates = PB_LIST(arena, message->n_estimates);
    for (size_t i = 0; i < message->n_estimates; i++) {
        Throng__V1__Estimate *figure = message->estimates[i] = PB_NEW(arena, estimate);
        figure->name = (char *)figure_names[i];
        figure->mean = count > 0 ? group->figures[i].mean : NAN;
        figure->deviation = moments_deviation(&group->figures[i]);
        figure->margin = reach * figure->deviation;
    }
    return message;
}

Throng__V1__Summary *summarize_sweep(Archive *archive, SweepId sweep, Arena *arena, Error *error)
{
    Groups groups = {0};
    Throng__V1__Summary *summary = NULL;
    if (read_groups(archive, sweep, &groups, arena, error)) {
        summary = PB_NEW(arena, summary);
        summary->n_groups = groups.count;
        summary->groups = PB_LIST(arena, groups.count);
        for (size_t i = 0; i < groups.count; i++)
            summary->groups[i] = estimate(&groups.items[i], arena);
    }
    ARRAY_FREE(&groups);
    return summary;
}
