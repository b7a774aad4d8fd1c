/* throng score and import */
#include <errno.h>
#include <inttypes.h>
#include <sys/stat.h>

#include "cli/commands.h"
#include "cli/formats/present.h"
#include "cli/formats/verdict.h"
#include "cli/input.h"
#include "cli/progress.h"
#include "cli/report.h"
#include "cli/stored.h"

enum {
    PIECE_BYTES = 1024 * 1024
};

static bool send_pieces(Daemon *daemon, FILE *file, const char *path,
                        Throng__V1__UploadTracks *body)
{
    struct stat status;
    double size = fstat(fileno(file), &status) == 0 ? status.st_size : 0;
    Progress progress = progress_start(true);
    bool ok;
    do {
        body->piece.len = fread(body->piece.data, 1, PIECE_BYTES, file);
        ok = ferror(file) ? fail("cannot read %s: %s", path, strerror(errno))
                          : DAEMON_CALL(daemon, WIRE_REQUEST(UPLOAD_TRACKS, upload_tracks, body),
                                        DONE) != NULL;
        body->offset += body->piece.len;
        if (ok && progress_due(&progress))
            progress_draw(&progress, size > 0 ? body->offset / size : 0, "reading %s", path);
    } while (ok && !feof(file));
    progress_erase();
    return ok;
}

static bool upload(Daemon *daemon, const char *path, float frame_seconds)
{
    Throng__V1__UploadTracks body = THRONG__V1__UPLOAD_TRACKS__INIT;
    body.file_name = wire_text(input_name(path));
    body.frame_seconds = frame_seconds;
    body.piece.data = NEW(uint8_t, PIECE_BYTES);
    FILE *file = input_open(path);
    bool ok = file && send_pieces(daemon, file, path, &body);
    input_close(file);
    free(body.piece.data);
    return ok;
}

static const Verdict *judge_file(WorldInput *input, const Options *options)
{
    Daemon *daemon = input->daemon;
    while (upload(daemon, options->arguments.items[0], options->frame_seconds)) {
        Throng__V1__ScenarioSource source = wire_scenario(&input->def);
        Throng__V1__ScoreTracks body = THRONG__V1__SCORE_TRACKS__INIT;
        body.scenario = options->scenario ? &source : NULL;
        body.seed = input->def.seed;
        body.radius = options->radius;
        body.per_agent = options->per_agent;
        Throng__V1__Request request = WIRE_REQUEST(SCORE_TRACKS, score_tracks, &body);
        const Throng__V1__Reply *reply =
            wire_call(daemon->client, &request, THRONG__V1__REPLY__BODY_SCORE, &daemon->error);
        if (reply || !world_input_recover(input))
            return reply ? reply->score : NULL;
    }
    return NULL;
}

static bool print_verdict(const Verdict *verdict, const Options *options)
{
    ThrongResults results = verdict_results(verdict);
    if (options->json) {
        json_t *object = json_object();
        json_put(object, "scenario", json_text(verdict->scenario));
        results_json_means(object, &results);
        verdict_json(object, verdict);
        return json_print(object);
    }
    bool named = *verdict->scenario || options->run.given;
    put_plain(named ? verdict->scenario : options->arguments.items[0], stdout);
    printf(": %u of %u agent%s arrived\n", results.arrived, results.agents, plural(results.agents));
    if (!verdict->had_proxy_time) /* else even its time is only that of the steered frames */
        results_print_means(&results, stdout);
    verdict_print(verdict, stdout);
    return true;
}

bool command_score(Daemon *daemon, const Options *options)
{
    if (options->run.given == (options->arguments.count > 0))
        return fail("score needs either a FILE or --run");
    if (options->run.given && options->scenario)
        return fail("a stored run is scored against its own scenario; leave out --scenario");
    WorldInput input;
    const Verdict *verdict = NULL;
    if (world_input_read(&input, daemon, options, options->scenario))
        verdict = options->run.given ? verdict_fetch(daemon, (Subject){.run = options->run.value},
                                                     options->per_agent)
                                     : judge_file(&input, options);
    world_input_free(&input);
    return verdict && print_verdict(verdict, options);
}

static const Throng__V1__RunInfo *import_file(WorldInput *input, const Options *options)
{
    Daemon *daemon = input->daemon;
    const char *path = options->arguments.items[0];
    while (upload(daemon, path, options->frame_seconds)) {
        Throng__V1__ScenarioSource source = wire_scenario(&input->def);
        Throng__V1__ImportTracks body = THRONG__V1__IMPORT_TRACKS__INIT;
        body.name = wire_text(options->run_name ? options->run_name : basename(input_name(path)));
        body.scenario = options->scenario ? &source : NULL;
        body.seed = input->def.seed;
        body.radius = options->radius;
        Throng__V1__Request request = WIRE_REQUEST(IMPORT_TRACKS, import_tracks, &body);
        const Throng__V1__Reply *reply =
            wire_call(daemon->client, &request, THRONG__V1__REPLY__BODY_RUN, &daemon->error);
        if (reply || !world_input_recover(input))
            return reply ? reply->run : NULL;
    }
    return NULL;
}

bool command_import(Daemon *daemon, const Options *options)
{
    WorldInput input;
    const Throng__V1__RunInfo *run = NULL;
    if (world_input_read(&input, daemon, options, options->scenario))
        run = import_file(&input, options);
    world_input_free(&input);
    if (!run || options->json)
        return run && json_print(run_json(run));
    uint32_t agents = run->results ? run->results->agents : 0;
    put_plain(run->scenario, stdout);
    printf(": %u agent%s over %.1f s, stored as run %" PRIu64 "\n", agents, plural(agents),
           (double)run->frames * run->frame_seconds, run->run);
    return true;
}
