/* throng score and import: upload a file of trajectories, to be judged or stored as a run. */
#include <inttypes.h>
#include <sys/stat.h>

#include "cli/command_line.h"
#include "cli/formats/describe.h"
#include "cli/formats/files.h"
#include "cli/formats/verdict.h"
#include "cli/progress.h"
#include "cli/world_input.h"

enum {
    PIECE_BYTES = 1024 * 1024
};

/* The flags that supply what a file of trajectories does not say. */
typedef struct UploadOptions {
    const char *scenario;
    WorldOptions world;
    double radius, frame_seconds;
} UploadOptions;

static const Flag UPLOAD_FLAGS[] = {
    {"--scenario", "SCENARIO", "judge by its obstacles, goals and constraints",
     FIELD(UploadOptions, scenario)},
    {"--radius", "METRES", "of agents that have none (0.5)", FIELD(UploadOptions, radius)},
    {"--frame-seconds", "S", "between frames (the file's own, else 0.05)",
     FIELD(UploadOptions, frame_seconds)},
    {0},
};

static bool upload(Daemon *daemon, const char *path, float frame_seconds)
{
    FILE *file = input_open(path);
    if (!file)
        return false;
    Throng__V1__UploadTracks body = THRONG__V1__UPLOAD_TRACKS__INIT;
    body.file_name = wire_text(input_name(path));
    body.frame_seconds = frame_seconds;
    body.piece.data = NEW(uint8_t, PIECE_BYTES);
    struct stat status;
    double size = fstat(fileno(file), &status) == 0 ? status.st_size : 0;
    ProgressLine progress = progress_start(true);
    bool ok;
    do {
        body.piece.len = fread(body.piece.data, 1, PIECE_BYTES, file);
        ok = ferror(file) ? fail_on_file("read", path)
                          : DAEMON_CALL(daemon, UPLOAD_TRACKS, upload_tracks, &body, DONE) != NULL;
        body.offset += body.piece.len;
        if (ok)
            progress_update(&progress, size > 0 ? body.offset / size : 0, "reading %s", path);
    } while (ok && !feof(file));
    progress_erase();
    input_close(file);
    free(body.piece.data);
    return ok;
}

/* As world_input_call. A request uses up the upload, so each attempt sends the file again. */
static const WireReply *upload_and_call(WorldInput *input, const char *path, float frame_seconds,
                                        Throng__V1__Request request, WireReplyCase expected)
{
    Daemon *daemon = input->daemon;
    while (upload(daemon, path, frame_seconds)) {
        const WireReply *reply = wire_call(daemon->client, &request, expected, &daemon->error);
        if (reply || !world_input_recover(input))
            return reply;
    }
    return NULL;
}

typedef struct ScoreOptions {
    bool per_agent;
    UploadOptions upload;
} ScoreOptions;

static const Flag SCORE_FLAGS[] = {
    {"--json", COMMON},
    {"--per-agent", NULL, PER_AGENT_HELP, FIELD(ScoreOptions, per_agent)},
    {"--run", COMMON},
    {"--scenario", GROUP(UPLOAD_FLAGS, ScoreOptions, upload)},
    {SCENARIO_FLAG_NAMES, GROUP(WORLD_FLAGS, ScoreOptions, upload.world)},
    {"--radius --frame-seconds", GROUP(UPLOAD_FLAGS, ScoreOptions, upload)},
    {0},
};

static const Verdict *judge_file(Daemon *daemon, const char *path, const ScoreOptions *options)
{
    const UploadOptions *file = &options->upload;
    WorldInput input;
    bool ok = world_input_read(&input, daemon, &file->world, file->scenario);
    Throng__V1__ScoreTracks body = THRONG__V1__SCORE_TRACKS__INIT;
    body.scenario = file->scenario ? &input.source : NULL;
    body.seed = input.def.seed;
    body.radius = file->radius;
    body.per_agent = options->per_agent;
    Throng__V1__Request request = WIRE_REQUEST(SCORE_TRACKS, score_tracks, &body);
    const WireReply *reply =
        ok ? upload_and_call(&input, path, file->frame_seconds, request, REPLY_BODY(SCORE)) : NULL;
    world_input_free(&input);
    return reply ? reply->score : NULL;
}

/* `path` is null for a stored run. */
static bool print_verdict(const Verdict *verdict, const char *path, bool as_json)
{
    ThrongResults results = {0};
    verdict_fill_results(verdict, &results);
    if (as_json) {
        json_t *object = json_object();
        json_put(object, "scenario", json_text(verdict->scenario));
        results_json_means(object, &results);
        verdict_json(object, verdict);
        return json_print(object);
    }
    print_line(stdout, "%s: %u of %u agent%s arrived",
               *verdict->scenario || !path ? verdict->scenario : path, results.arrived,
               results.agents, plural(results.agents));
    if (!verdict->had_proxy_time) /* with the proxy, the means cover only the steered frames */
        results_print_means(&results, stdout);
    verdict_print(verdict, stdout);
    return true;
}

static bool command_score(Daemon *daemon, const CommandLine *line)
{
    const ScoreOptions *options = line->options;
    const char *path = argument(line, 0);
    if (line->run.given == (path != NULL))
        return fail("score needs either a FILE or --run");
    if (line->run.given && options->upload.scenario)
        return fail("a stored run is scored against its own scenario; leave out --scenario");
    const Verdict *verdict =
        path ? judge_file(daemon, path, options)
             : verdict_fetch(daemon, (WorldOrRun){.run = line->run.value}, options->per_agent);
    return verdict && print_verdict(verdict, path, line->json);
}

DEFINE_COMMAND(
    score, "[FILE]", "Judge a .rec or CSV from any simulator", NEED_TO_COMPUTE,
    OPTIONS(ScoreOptions, SCORE_FLAGS),
    .notes = "A CSV has the columns frame (or time), id, x and y. It holds no obstacles or goals,\n"
             "so give its --scenario.\n\n"
             "  throng score walk.csv --scenario hall.xml");

typedef struct ImportOptions {
    const char *name;
    UploadOptions upload;
} ImportOptions;

static const Flag IMPORT_FLAGS[] = {
    {"--json", COMMON},
    {"--name", "NAME", "the run's world (the file's name)", FIELD(ImportOptions, name)},
    {"--scenario", GROUP(UPLOAD_FLAGS, ImportOptions, upload)},
    {SCENARIO_FLAG_NAMES, GROUP(WORLD_FLAGS, ImportOptions, upload.world)},
    {"--radius --frame-seconds", GROUP(UPLOAD_FLAGS, ImportOptions, upload)},
    {0},
};

static const Throng__V1__RunInfo *import_file(Daemon *daemon, const char *path,
                                              const ImportOptions *options)
{
    const UploadOptions *file = &options->upload;
    WorldInput input;
    bool ok = world_input_read(&input, daemon, &file->world, file->scenario);
    Throng__V1__ImportTracks body = THRONG__V1__IMPORT_TRACKS__INIT;
    body.name = wire_text(options->name ? options->name : input_name(path));
    body.scenario = file->scenario ? &input.source : NULL;
    body.seed = input.def.seed;
    body.radius = file->radius;
    Throng__V1__Request request = WIRE_REQUEST(IMPORT_TRACKS, import_tracks, &body);
    const WireReply *reply =
        ok ? upload_and_call(&input, path, file->frame_seconds, request, REPLY_BODY(RUN)) : NULL;
    world_input_free(&input);
    return reply ? reply->run : NULL;
}

static bool command_import(Daemon *daemon, const CommandLine *line)
{
    const Throng__V1__RunInfo *run = import_file(daemon, argument(line, 0), line->options);
    if (!run || line->json)
        return run && json_print(run_json(run));
    uint32_t agents = run->results ? run->results->agents : 0;
    print_line(stdout, "%s: %u agent%s over %.1f s, stored as run %" PRIu64, run->scenario, agents,
               plural(agents), (double)run->frames * run->frame_seconds, run->run);
    return true;
}

DEFINE_COMMAND(import, "FILE", "Store a .rec or CSV from any simulator as a run", NEED_TO_STORE,
               OPTIONS(ImportOptions, IMPORT_FLAGS), .notes = "FILE is read as by `throng score`.");
