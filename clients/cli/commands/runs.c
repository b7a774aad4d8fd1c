/* throng runs and replay: list the stored runs, and check that one can be computed again. */
#include <inttypes.h>

#include "cli/command_line.h"
#include "cli/formats/describe.h"
#include "cli/formats/table.h"
#include "cli/run_reader.h"

static void add_run(void *context, const Throng__V1__RunInfo *run)
{
    PrintedList *list = context;
    if (list->json)
        json_array_append_new(list->json, run_json(run));
    TextTable *table = &list->table;
    table_cell(table, "%" PRIu64, run->run);
    table_cell(table, "%s", run->started);
    table_cell(table, "%s", run->scenario);
    table_cell(table, "%s", run->steering);
    table_cell(table, "%" PRIu64, run->seed);
    table_cell(table, "%s", NAME_IN(RUN_STATUS_NAMES, run->status));
    table_cell(table, "%" PRIu64, run->frames);
    const Throng__V1__Results *results = run->results;
    if (results) {
        table_cell(table, "%u/%u", results->arrived, results->agents);
        table_cell(table, "%.2f", results->time);
        table_cell(table, results->had_proxy_time ? "-" : "%.1f", results->score);
    }
    table_end_row(table, "-");
}

static bool command_runs(Daemon *daemon, const CommandLine *line)
{
    PrintedList list =
        list_new(line->json, "rlllrlrrrr",
                 "RUN\tSTARTED\tSCENARIO\tSTEERING\tSEED\tSTATUS\tFRAMES\tARRIVED\tTIME\tSCORE");
    return list_finish(&list, visit_runs(daemon, add_run, &list));
}

DEFINE_COMMAND(runs, "", "List the stored runs", NEED_STORED_RUNS);

static void show_replay_progress(void *bar, const Throng__V1__Progress *progress)
{
    progress_update(bar,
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

static bool command_replay(Daemon *daemon, const CommandLine *line)
{
    Throng__V1__RunId id = THRONG__V1__RUN_ID__INIT;
    if (!parse_id("RUN", argument(line, 0), &id.run))
        return false;
    ProgressLine progress = progress_start(true);
    wire_on_progress(daemon->client, show_replay_progress, &progress);
    const WireReply *reply = DAEMON_CALL(daemon, REPLAY_RUN, replay_run, &id, REPLAYED);
    wire_on_progress(daemon->client, NULL, NULL);
    progress_erase();
    if (!reply)
        return false;

    const Throng__V1__Replayed *replay = reply->replayed;
    if (line->json)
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
                           : "only a build with the same simulation version replays exactly");
}

static const Flag REPLAY_FLAGS[] = {{"--threads --json", COMMON}, {0}};

DEFINE_COMMAND(replay, "RUN", "Compute a stored run again and compare the checksums",
               NEED_STORED_RUNS, REPLAY_FLAGS,
               .notes = "RUN is a number from `throng runs`. The exit status is 1 if they differ.");
