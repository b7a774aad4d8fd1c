/* Scores or imports a trajectory file from any simulator, which a client sends in pieces. */
#include <inttypes.h>

#include "base/utf8.h"
#include "daemon/access/quotas.h"
#include "daemon/requests/handlers.h"
#include "run/import.h"
#include "run/report.h"
#include "run/scenario_codec.h"
#include "run/scoring.h"

void upload_clear(Upload *upload)
{
    if (upload->tracks)
        tracks_destroy(upload->tracks);
    *upload = (Upload){0};
}

/* Pieces are pipelined, so each piece after a bad piece repeats the same error. */
static bool check_upload(const Upload *upload, Error *error)
{
    if (upload->tracks)
        return true;
    if (upload->failure.code == ERROR_NONE)
        return error_set(error, ERROR_STATE, "no file is being uploaded; begin at offset 0");
    *error = upload->failure;
    return false;
}

static bool take_piece(Upload *upload, const Throng__V1__UploadTracks *request, Error *error)
{
    if (request->offset == 0) {
        upload_clear(upload);
        if (!(request->frame_seconds >= 0 && isfinite(request->frame_seconds)))
            return error_set(error, ERROR_INVALID, "frame_seconds must be a positive number");
        const char *name = *request->file_name ? request->file_name : "upload";
        upload->tracks = tracks_create(name, request->frame_seconds);
    }
    if (!check_upload(upload, error))
        return false;
    if (request->offset != upload->size)
        return error_set(error, ERROR_INVALID,
                         "the piece is for offset %" PRIu64 ", but %" PRIu64 " bytes have come",
                         request->offset, upload->size);
    upload->size += request->piece.len;
    return request->piece.len == 0 ||
           tracks_feed(upload->tracks, request->piece.data, request->piece.len, error);
}

Answer handle_upload_tracks(Call *call)
{
    if (take_piece(&call->transfers->upload, call->request->upload_tracks, &call->error))
        return PB_NEW(&call->arena, empty);
    upload_clear(&call->transfers->upload);
    call->transfers->upload.failure = call->error;
    return NULL;
}

/* Finishes the upload, and sets up its scorer. `scenario` starts zeroed. close_case must follow,
 * whatever this returns. */
static bool open_case(Call *call, const PbScenarioSource *source, float radius, ImportDef *def,
                      Scenario *scenario)
{
    Upload *upload = &call->transfers->upload;
    Error *error = &call->error;
    if (!check_upload(upload, error) || !check_radius(radius, error) ||
        !tracks_finish(upload->tracks, error) ||
        !scenario_decode(source, def->seed, quotas_of_scenario(&call->services->limits), scenario,
                         error))
        return false;
    def->tracks = upload->tracks;
    def->scenario = source ? scenario->name : tracks_case_name(def->tracks);
    def->scoring = tracks_scorer_def(def->tracks);
    if (radius != 0)
        def->scoring.radius = radius;
    if (source) {
        def->scoring.shapes = scenario->obstacles.items;
        def->scoring.shape_count = scenario->obstacles.count;
    }
    def->scorer = scorer_create(&def->scoring, error);
    return def->scorer && scoring_describe_case(def->scorer, scenario, error);
}

static void close_case(Call *call, ImportDef *def, Scenario *scenario)
{
    if (def->scorer)
        scorer_destroy(def->scorer);
    scenario_free(scenario);
    upload_clear(&call->transfers->upload);
}

Answer handle_score_tracks(Call *call)
{
    const Throng__V1__ScoreTracks *request = call->request->score_tracks;
    ImportDef def = {.seed = request->seed};
    Scenario scenario = {0};
    Answer answer = NULL;
    if (open_case(call, request->scenario, request->radius, &def, &scenario)) {
        tracks_play(def.tracks, def.scorer);
        answer =
            report_score(def.scorer, def.scenario, request->per_agent, &call->arena, &call->error);
    }
    close_case(call, &def, &scenario);
    return answer;
}

Answer handle_import_tracks(Call *call)
{
    const Throng__V1__ImportTracks *request = call->request->import_tracks;
    if (!services_check_archive(call->services, &call->error) ||
        !utf8_check_name("the name", request->name, LIMIT_NAME_BYTES, &call->error) ||
        !grant_check_world(call->grant, request->name, &call->error))
        return NULL;
    PbWorldDef *spec = PB_NEW(&call->arena, world_def);
    spec->scenario = request->scenario;
    spec->seed = request->seed;
    ImportDef def = {.world = request->name, .seed = request->seed, .spec = spec};
    Scenario scenario = {0};
    RunId run = 0;
    bool ok = open_case(call, request->scenario, request->radius, &def, &scenario);
    if (ok && !*def.scenario)
        def.scenario = request->name;
    ok = ok && import_tracks(call->services->archive, &def, &run, &call->error);
    close_case(call, &def, &scenario);
    return ok ? report_run(call, (uint64_t)run) : NULL;
}
