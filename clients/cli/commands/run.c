/* throng run */
#include <inttypes.h>

#include "cli/batch.h"
#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/formats/verdict.h"
#include "cli/interrupt.h"
#include "cli/report.h"

enum {
    LISTED_STRANDED = 5
};

static void report_if_stranded(void *count, const Throng__V1__Agent *agent)
{
    if (agent->goals_missed > 0 && ++*(size_t *)count <= LISTED_STRANDED)
        warning("agent %u has an unreachable goal and went as near as it could; it ended at "
                "%.2f, %.2f",
                agent->id, agent->x, agent->y);
}

static bool report_unreachable_goals(const Batch *batch)
{
    size_t count = 0;
    if (!subject_visit_agents(batch->daemon, (Subject){.world = batch->world}, report_if_stranded,
                              &count))
        return false;
    if (count > LISTED_STRANDED)
        warning("%zu agents in all have unreachable goals", count);
    return true;
}

static json_t *run_json(const Batch *batch, const ThrongResults *results)
{
    json_t *object = json_object(), *times = json_array();
    json_put(object, "run_id", json_run_id(batch->run));
    json_put(object, "scenario", json_text(batch->scenario));
    json_put(object, "steering", json_text(batch->steering));
    json_put(object, "detail", json_text(name_of_detail(batch->detail)));
    json_put(object, "seed", json_integer(batch->seed));
    results_json(object, results);
    for (size_t i = 0; i < results->arrival_time_count; i++)
        json_array_append_new(times, json_figure(results->arrival_times[i]));
    json_put(object, "arrival_times", times);
    return object;
}

static void print_summary(const Batch *batch, const ThrongResults *results, FILE *file)
{
    char *headline = results_headline(results, batch->frame_seconds);
    put_plain(batch->scenario, file);
    fprintf(file, ": %s\n", headline);
    free(headline);
    results_print_means(results, file);
    fprintf(file, "  %" PRIu64 " frame%s computed in %.3g s, checksum %016" PRIx64 "\n",
            results->frames, plural(results->frames), results->step_seconds, results->checksum);
    const char *archive = batch->daemon->archive;
    if (batch->run)
        fprintf(file, "  stored as run %" PRIu64 " in %s\n", batch->run,
                archive ? archive : "the daemon's archive");
}

static bool print_outcome(const Batch *batch, const Options *options, const ThrongResults *results)
{
    FILE *file = trajectory_takes_stdout(batch->trajectory) ? stderr : stdout;
    json_t *object = options->json ? run_json(batch, results) : NULL;
    if (!options->json)
        print_summary(batch, results, file);

    if (options->metrics || options->per_agent) {
        const Verdict *verdict =
            verdict_fetch(batch->daemon, (Subject){.world = batch->world}, options->per_agent);
        if (!verdict) {
            json_decref(object);
            return false;
        }
        if (options->json)
            verdict_json(object, verdict);
        else
            verdict_print(verdict, file);
    }
    return !options->json || json_print(object);
}

static bool conclude(const Batch *batch, const Options *options)
{
    Daemon *daemon = batch->daemon;
    if (!trajectory_read_scene(batch->trajectory, daemon, (Subject){.world = batch->world},
                               batch->scenario))
        return false;
    const ThrongResults *results =
        throng_get_results(daemon->client, batch->world, options->json, &daemon->error);
    if (!daemon_check(daemon, results))
        return false;
    if (batch->unfinished && interrupt_pending())
        warning("interrupted at frame %" PRIu64, results->frames);
    else if (batch->unfinished && !options->frames.given)
        warning(
            "stopped at the limit of %u frames with agents still walking; --frames sets another",
            DEFAULT_FRAME_LIMIT);

    bool stranded = results->goals_missed > 0;
    return trajectory_finish(batch->trajectory, batch->frame_seconds, results) &&
           print_outcome(batch, options, results) && (!stranded || report_unreachable_goals(batch));
}

bool command_run(Daemon *daemon, const Options *options)
{
    Trajectory trajectory;
    Batch batch = {.daemon = daemon, .trajectory = &trajectory};
    bool ok = trajectory_open(&trajectory, options, THRONG_EXACT);
    batch.progress = progress_start(!trajectory_takes_terminal(&trajectory));
    ok = ok && batch_run(&batch, options, options->arguments.items[0]) && conclude(&batch, options);
    batch_close(&batch);
    return trajectory_close(&trajectory) && ok;
}
