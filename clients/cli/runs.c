/* throng runs, export and replay */
#include <inttypes.h>

#include "cli/commands.h"
#include "cli/present.h"
#include "cli/progress.h"
#include "cli/report.h"
#include "cli/table.h"
#include "cli/trajectory.h"
#include "client/mirror.h"

#define ARCHIVE_PRECISION 0.001 /* m */

static json_t *run_json(const Throng__V1__RunInfo *run)
{
    json_t *object = json_object();
    json_put(object, "run_id", json_run_id(run->run));
    json_put(object, "started", json_text(run->started));
    json_put(object, "world", json_text(run->world));
    json_put(object, "scenario", json_text(run->scenario));
    json_put(object, "status", json_text(name_of_run_status(run->status)));
    json_put(object, "steering", json_text(run->steering));
    json_put(object, "detail", json_text(name_of_detail((ThrongDetail)run->detail)));
    json_put(object, "frames", json_integer(run->frames));
    json_put(object, "seed", json_integer(run->seed));
    json_put(object, "build", json_text(run->build));
    if (*run->failure)
        json_put(object, "failure", json_text(run->failure));
    if (run->results) {
        ThrongResults results = wire_results(run->results);
        results_json(object, &results);
    }
    return object;
}

static void add_row(Table *table, const Throng__V1__RunInfo *run)
{
    table_cell(table, "%" PRIu64, run->run);
    table_cell(table, "%s", run->started);
    table_cell(table, "%s", run->scenario);
    table_cell(table, "%s", run->steering);
    table_cell(table, "%" PRIu64, run->seed);
    table_cell(table, "%s", name_of_run_status(run->status));
    table_cell(table, "%" PRIu64, run->frames);
    const Throng__V1__Results *results = run->results;
    if (results) {
        table_cell(table, "%u/%u", results->arrived, results->agents);
        table_cell(table, "%.2f", results->time);
        table_cell(table, results->had_proxy_time ? "-" : "%.1f", results->score);
    }
    table_end_row(table, "-");
}

bool command_runs(Daemon *daemon, const Options *options)
{
    json_t *list = json_array();
    Table table =
        table_new("rlllrlrrrr",
                  "RUN\tSTARTED\tSCENARIO\tSTEERING\tSEED\tSTATUS\tFRAMES\tARRIVED\tTIME\tSCORE");
    Throng__V1__ListRuns page = THRONG__V1__LIST_RUNS__INIT;
    const Throng__V1__Reply *reply;
    do {
        reply = DAEMON_CALL(daemon, WIRE_REQUEST(LIST_RUNS, list_runs, &page), RUNS);
        for (size_t i = 0; reply && i < reply->runs->n_runs; i++) {
            if (options->json)
                json_array_append_new(list, run_json(reply->runs->runs[i]));
            else
                add_row(&table, reply->runs->runs[i]);
        }
    } while (reply && (page.first = reply->runs->next));

    if (reply && options->json)
        json_print(json_incref(list));
    else if (reply)
        table_print(&table, stdout);
    table_free(&table);
    json_decref(list);
    return reply;
}

static bool read_run_id(const Options *options, Throng__V1__RunId *id)
{
    throng__v1__run_id__init(id);
    return parse_count("RUN", options->arguments.items[0], 1, INT64_MAX, &id->run);
}

typedef struct Export {
    Daemon *daemon;
    Trajectory trajectory;
    Mirror mirror;
    Progress progress;
    uint64_t run, frames;
    float frame_seconds;
    char *title;
    bool ended;
    ThrongResults results; /* if it has ended */
} Export;

static bool describe(Export *export, Throng__V1__RunId *id)
{
    const Throng__V1__Reply *reply =
        DAEMON_CALL(export->daemon, WIRE_REQUEST(GET_RUN, get_run, id), RUN);
    if (!reply)
        return false;
    const Throng__V1__RunInfo *run = reply->run;
    export->run = run->run;
    export->frames = run->frames;
    export->frame_seconds = run->frame_seconds;
    export->title = format_text("%s", run->scenario);
    export->ended = run->results;
    if (export->ended)
        export->results = wire_results(run->results);
    else
        warning("run %" PRIu64 " has no end (%s); this is what is stored", run->run,
                name_of_run_status(run->status));
    if (run->detail == THRONG__V1__DETAIL__DETAIL_PROXY)
        warning("run %" PRIu64 " used the proxy: it has positions only where agents were steered",
                run->run);
    return true;
}

static bool copy_page(Export *export, const Throng__V1__FramePage *page)
{
    ThrongError error;
    for (size_t i = 0; i < page->n_frames; i++) {
        if (!mirror_apply(&export->mirror, page->frames[i], &error))
            return fail("%s", error.message);
        if (!trajectory_add(&export->trajectory, &export->mirror.frame))
            return false;
    }
    if (progress_due(&export->progress))
        progress_draw(&export->progress, export->frames ? (double)page->next / export->frames : 0,
                      "frame %" PRIu64, export->mirror.frame.number);
    return true;
}

static bool copy_frames(Export *export)
{
    export->progress = progress_start(!trajectory_takes_terminal(&export->trajectory));
    Throng__V1__ReadFrames page = THRONG__V1__READ_FRAMES__INIT;
    page.run = export->run;
    const Throng__V1__Reply *reply;
    bool ok;
    do {
        reply = DAEMON_CALL(export->daemon, WIRE_REQUEST(READ_FRAMES, read_frames, &page), FRAMES);
        ok = reply && copy_page(export, reply->frames);
    } while (ok && (page.first = reply->frames->next));
    progress_erase();
    return ok;
}

bool command_export(Daemon *daemon, const Options *options)
{
    if (!options->csv && !options->rec && !options->plot)
        return fail("export needs --csv, --rec or --plot");
    Throng__V1__RunId id;
    Export export = {.daemon = daemon};
    bool ok =
        read_run_id(options, &id) && describe(&export, &id) &&
        trajectory_open(&export.trajectory, options, ARCHIVE_PRECISION) &&
        trajectory_read_scene(&export.trajectory, daemon, (Subject){.run = id.run}, export.title) &&
        trajectory_begin(&export.trajectory) && copy_frames(&export) &&
        trajectory_finish(&export.trajectory, export.frame_seconds,
                          export.ended ? &export.results : NULL);
    mirror_free(&export.mirror);
    free(export.title);
    return trajectory_close(&export.trajectory) && ok;
}

static void show_replay_progress(void *line, const Throng__V1__Progress *progress)
{
    if (progress_due(line))
        progress_draw(line,
                      progress->frame_limit ? (double)progress->frame / progress->frame_limit : 0,
                      "frame %" PRIu64 " of %" PRIu64, progress->frame, progress->frame_limit);
}

static json_t *replay_json(uint64_t run, const Throng__V1__Replayed *replay)
{
    json_t *object = json_object();
    json_put(object, "run_id", json_run_id(run));
    json_put(object, "matches", json_boolean(replay->matches));
    json_put(object, "frames", json_integer(replay->frames));
    json_put(object, "checksum", json_checksum(replay->checksum));
    json_put(object, "stored_checksum", json_checksum(replay->stored_checksum));
    json_put(object, "build", json_text(replay->build));
    json_put(object, "stored_build", json_text(replay->stored_build));
    return object;
}

bool command_replay(Daemon *daemon, const Options *options)
{
    Throng__V1__RunId id;
    if (!read_run_id(options, &id))
        return false;
    Progress progress = progress_start(true);
    wire_on_progress(daemon->client, show_replay_progress, &progress);
    const Throng__V1__Reply *reply =
        DAEMON_CALL(daemon, WIRE_REQUEST(REPLAY_RUN, replay_run, &id), REPLAYED);
    wire_on_progress(daemon->client, NULL, NULL);
    progress_erase();
    if (!reply)
        return false;

    const Throng__V1__Replayed *replay = reply->replayed;
    if (options->json)
        json_print(replay_json(id.run, replay));
    else if (replay->matches)
        printf("run %" PRIu64 " replays exactly: %" PRIu64 " frames, checksum %016" PRIx64 "\n",
               id.run, replay->frames, replay->checksum);
    return replay->matches || fail("run %" PRIu64 " replays to checksum %016" PRIx64
                                   " on build %s, but was stored with "
                                   "%016" PRIx64 " by build %s",
                                   id.run, replay->checksum, replay->build, replay->stored_checksum,
                                   replay->stored_build);
}
