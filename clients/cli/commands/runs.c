/* throng runs and replay */
#include <inttypes.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/formats/table.h"
#include "cli/progress.h"
#include "cli/report.h"
#include "cli/stored.h"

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
    if (replay->matches)
        return true;
    bool same_build = strcmp(replay->build, replay->stored_build) == 0;
    return fail("run %" PRIu64 " replays to checksum %016" PRIx64
                " on build %s, but was stored with %016" PRIx64 " by build %s; %s",
                id.run, replay->checksum, replay->build, replay->stored_checksum,
                replay->stored_build,
                same_build ? "so the archive was altered, or throng has a fault"
                           : "only a build with the same fingerprint replays exactly");
}
