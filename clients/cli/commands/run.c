/* throng run: runs a scenario to its end, writes its files and prints its results. */
#include <inttypes.h>
#include <unistd.h>

#include "cli/batch_world.h"
#include "cli/formats/describe.h"
#include "cli/formats/verdict.h"
#include "cli/interrupt.h"

enum {
    LISTED_AGENTS = 5 /* of those with unreachable goals */
};

typedef struct RunOptions {
    bool metrics, per_agent;
    OutputOptions output;
    WorldOptions world;
} RunOptions;

static const Flag FLAGS[] = {
    {"--json", COMMON},
    {"--metrics", NULL, "add SteerBench's metrics and constraints", FIELD(RunOptions, metrics)},
    {"--per-agent", NULL, PER_AGENT_HELP, FIELD(RunOptions, per_agent)},
    {"--csv --rec --plot", GROUP(OUTPUT_FLAGS, RunOptions, output)},
    {"--frames " STEERING_FLAG_NAMES, GROUP(WORLD_FLAGS, RunOptions, world)},
    {"--detail", "full|proxy", "proxy steers only agents near a view (full)",
     FIELD(RunOptions, world.detail)},
    {"--view", GROUP(OUTPUT_FLAGS, RunOptions, output)},
    {SCENARIO_FLAG_NAMES, GROUP(WORLD_FLAGS, RunOptions, world)},
    {"--threads --no-archive", COMMON},
    {0},
};

static void report_if_goal_missed(void *count, const Throng__V1__Agent *agent)
{
    if (agent->goals_missed > 0 && ++*(size_t *)count <= LISTED_AGENTS)
        warning("agent %u has an unreachable goal and went as near as it could; it ended at "
                "%.2f, %.2f",
                agent->id, agent->x, agent->y);
}

static bool report_unreachable_goals(const BatchWorld *batch)
{
    size_t count = 0;
    if (!visit_agents(batch->daemon, (WorldOrRun){.world = batch->name}, report_if_goal_missed,
                      &count))
        return false;
    if (count > LISTED_AGENTS)
        warning("%zu agents in all have unreachable goals", count);
    return true;
}

static json_t *summary_json(const BatchWorld *batch, const ThrongResults *results)
{
    json_t *object = json_object(), *times = json_array();
    json_put(object, "run_id", json_run_id(batch->run));
    json_put(object, "scenario", json_text(batch->scenario));
    json_put(object, "steering", json_text(batch->steering));
    json_put(object, "detail", json_text(NAME_IN(DETAIL_NAMES, batch->detail)));
    json_put(object, "seed", json_integer(batch->seed));
    results_json(object, results);
    for (size_t i = 0; i < results->arrival_time_count; i++)
        json_array_append_new(times, json_number(results->arrival_times[i]));
    json_put(object, "arrival_times", times);
    return object;
}

static void print_summary(const BatchWorld *batch, const ThrongResults *results, FILE *file)
{
    char *headline = results_headline(results, batch->frame_seconds);
    print_line(file, "%s: %s", batch->scenario, headline);
    free(headline);
    results_print_means(results, file);
    fprintf(file, "  %" PRIu64 " frame%s computed in %.3g s, checksum %016" PRIx64 "\n",
            results->frames, plural(results->frames), results->step_seconds, results->checksum);
    const char *archive = batch->daemon->archive;
    if (batch->run)
        fprintf(file, "  stored as run %" PRIu64 " in %s\n", batch->run,
                archive ? archive : "the daemon's archive");
}

static bool print_outcome(const BatchWorld *batch, const ThrongResults *results, bool per_agent,
                          bool as_json)
{
    FILE *file = trajectory_takes_stdout(batch->trajectory) ? stderr : stdout;
    json_t *object = as_json ? summary_json(batch, results) : NULL;
    if (!as_json)
        print_summary(batch, results, file);

    if (batch->scored) {
        const Verdict *verdict =
            verdict_fetch(batch->daemon, (WorldOrRun){.world = batch->name}, per_agent);
        if (!verdict) {
            json_decref(object);
            return false;
        }
        if (as_json)
            verdict_json(object, verdict);
        else
            verdict_print(verdict, file);
    }
    return !as_json || json_print(object);
}

static bool finish(const BatchWorld *batch, const RunOptions *options, bool as_json)
{
    Daemon *daemon = batch->daemon;
    if (!trajectory_read_scene(batch->trajectory, daemon, (WorldOrRun){.world = batch->name},
                               batch->scenario))
        return false;
    const ThrongResults *results = CLIENT_CALL(daemon, throng_get_results, batch->name, as_json);
    if (!results)
        return false;
    if (batch->unfinished && interrupt_pending())
        warning("interrupted at frame %" PRIu64, results->frames);
    else if (batch->unfinished && !options->world.frames.given)
        warning(
            "stopped at the limit of %u frames with agents still walking; --frames sets another",
            DEFAULT_FRAME_LIMIT);

    bool missed_goals = results->goals_missed > 0; /* `results` lasts until the next call */
    return trajectory_finish(batch->trajectory, batch->frame_seconds, results) &&
           print_outcome(batch, results, options->per_agent, as_json) &&
           (!missed_goals || report_unreachable_goals(batch));
}

static bool command_run(Daemon *daemon, const CommandLine *line)
{
    const RunOptions *options = line->options;
    Trajectory trajectory;
    bool ok = trajectory_open(&trajectory, &options->output, line, THRONG_EXACT);
    BatchWorld batch = {
        .daemon = daemon,
        .trajectory = &trajectory,
        .view = options->output.view.given ? &options->output.view.box : NULL,
        .progress = progress_start(!trajectory_takes_stdout(&trajectory) || !isatty(STDOUT_FILENO)),
        .archived = !line->daemon.no_archive,
        .scored = options->metrics || options->per_agent,
    };
    ok = ok && batch_world_run(&batch, &options->world, argument(line, 0)) &&
         finish(&batch, options, line->json);
    batch_world_close(&batch);
    return trajectory_close(&trajectory) && ok;
}

DEFINE_COMMAND(run, "SCENARIO", "Run a scenario to its end, as fast as it goes", NEED_TO_STORE,
               OPTIONS(RunOptions, FLAGS),
               .notes = SCENARIO_NOTE
               "The run is stored in ./throng.db (or $THRONG_DB) unless a flag says otherwise.\n"
               "Ctrl-C stops it and keeps what has been computed.\n\n"
               "  throng run urban --plot urban.png");
