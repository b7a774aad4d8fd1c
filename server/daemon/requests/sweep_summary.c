/* summarize_sweep: means and confidence intervals of the jobs that differ only in their seed. Such
 * jobs have consecutive ids, so one pass a page at a time finds them. */
#include "daemon/requests/handlers.h"
#include "run/results.h"

#define CONFIDENCE 0.95

enum {
    JOBS_AT_ONCE = 1024,
    BISECTIONS = 52, /* one for each bit of a double */
};

static const char *const figure_names[] = {
    "arrived", "collisions", "time", "energy", "effort", "velocity_change", "score", "frames",
};

typedef struct RunningMean {
    uint32_t count;
    double mean, squares; /* the sum of squared distances from the mean */
} RunningMean;

typedef struct SeedGroup {
    uint32_t input, variant;
    Throng__V1__JobGroup *message;
    RunningMean figures[COUNT_OF(figure_names)];
} SeedGroup;

typedef ARRAY(SeedGroup) SeedGroups;

/* Welford's method. */
static void mean_add(RunningMean *sample, double value)
{
    double step = value - sample->mean;
    sample->mean += step / ++sample->count;
    sample->squares += step * (value - sample->mean);
}

/* P(|T| < t), where t = sqrt(degrees) tan(angle), by the finite series. */
static double student_mass(double angle, uint32_t degrees)
{
    bool odd = degrees % 2 == 1;
    double cosine = cos(angle), term = odd ? cosine : 1, sum = 0;
    for (uint32_t power = odd; power + 2 <= degrees; power += 2) {
        sum += term;
        term *= cosine * cosine * (power + 1) / (power + 2);
    }
    return odd ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

/* The t within which Student's distribution has this share of its mass, both sides together. */
static double student_critical_value(double confidence, uint32_t degrees_of_freedom)
{
    double low = 0, high = M_PI_2;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        *(student_mass(middle, degrees_of_freedom) < confidence ? &low : &high) = middle;
    }
    return sqrt(degrees_of_freedom) * tan(low);
}

static void add_results(SeedGroup *group, const RunResult *results)
{
    const double values[COUNT_OF(figure_names)] = {
        results->agents > 0 ? (double)results->arrived / results->agents : 1,
        results_metric(results, RESULT_COLLISIONS),
        results_metric(results, RESULT_TIME),
        results_metric(results, RESULT_ENERGY),
        results_metric(results, RESULT_EFFORT),
        results_metric(results, RESULT_VELOCITY_CHANGE),
        results_metric(results, RESULT_SCORE),
        (double)results->frames,
    };
    for (size_t i = 0; i < COUNT_OF(values); i++)
        mean_add(&group->figures[i], values[i]);
}

static SeedGroup *group_of(SeedGroups *groups, const Job *job, Arena *arena)
{
    SeedGroup *last = groups->count > 0 ? &groups->items[groups->count - 1] : NULL;
    if (last && last->input == job->input && last->variant == job->variant)
        return last;
    Throng__V1__JobGroup *message = PB_NEW(arena, job_group);
    message->scenario = utf8_copy(arena, job->scenario);
    message->steering = utf8_copy(arena, job->steering);
    message->settings = utf8_copy(arena, job->settings);
    ARRAY_PUSH(groups,
               (SeedGroup){.input = job->input, .variant = job->variant, .message = message});
    return &groups->items[groups->count - 1];
}

static void add_job(SeedGroups *groups, const Job *job, Arena *arena)
{
    SeedGroup *group = group_of(groups, job, arena);
    group->message->jobs++;
    if (job->state == JOB_FAILED && group->message->failed++ == 0)
        group->message->failure = utf8_copy(arena, job->failure);
    if (job->state == JOB_DONE) {
        group->message->done++;
        add_results(group, &job->result);
    }
}

static bool read_groups(Archive *archive, SweepId sweep, SeedGroups *groups, Arena *arena,
                        Error *error)
{
    for (Range range = {0, JOBS_AT_ONCE};;) {
        Arena page = {0};
        JobList jobs;
        bool ok = queue_jobs(archive, sweep, range, &page, &jobs, error);
        for (size_t i = 0; ok && i < jobs.count; i++) {
            add_job(groups, &jobs.items[i], arena);
            range.first = (uint64_t)jobs.items[i].id + 1;
        }
        arena_free(&page);
        if (!ok || jobs.count < range.limit)
            return ok;
    }
}

static Throng__V1__JobGroup *estimate(const SeedGroup *group, Arena *arena)
{
    Throng__V1__JobGroup *message = group->message;
    uint32_t count = message->done;
    double reach = count > 1 ? student_critical_value(CONFIDENCE, count - 1) / sqrt(count) : NAN;
    PB_REPEAT(arena, message, estimates, COUNT_OF(figure_names));
    for (size_t i = 0; i < message->n_estimates; i++) {
        Throng__V1__Estimate *figure = message->estimates[i] = PB_NEW(arena, estimate);
        figure->name = (char *)figure_names[i];
        figure->mean = count > 0 ? group->figures[i].mean : NAN;
        figure->deviation = count > 1 ? sqrt(group->figures[i].squares / (count - 1)) : NAN;
        figure->margin = reach * figure->deviation;
    }
    return message;
}

Answer handle_summarize_sweep(Call *call)
{
    SweepRecord sweep;
    SeedGroups groups = {0};
    bool ok = call_find_sweep(call, call->request->summarize_sweep->sweep, &sweep) &&
              read_groups(call->services->archive, sweep.id, &groups, &call->arena, &call->error);
    Throng__V1__Summary *summary = PB_NEW(&call->arena, summary);
    PB_REPEAT(&call->arena, summary, groups, groups.count);
    for (size_t i = 0; ok && i < groups.count; i++)
        summary->groups[i] = estimate(&groups.items[i], &call->arena);
    ARRAY_FREE(&groups);
    return ok ? summary : NULL;
}
