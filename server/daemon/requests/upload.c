/* Scores or imports a trajectory file from any simulator, which a client sends in pieces. */
#include <inttypes.h>
#include <string.h>

#include "base/utf8.h"
#include "daemon/access/quotas.h"
#include "daemon/requests/handlers.h"
#include "daemon/requests/import.h"
#include "metrics/tracks.h"
#include "run/judge.h"
#include "run/translate.h"

void upload_clear(Upload *upload)
{
    if (upload->tracks)
        tracks_destroy(upload->tracks);
    *upload = (Upload){0};
}

/* Pieces are pipelined, so those that follow a bad one must repeat its cause. */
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

Answer handle_upload_tracks(Errand *errand, Call *call)
{
    if (take_piece(&errand->upload, call->request->upload_tracks, &call->error))
        return PB_NEW(&call->arena, empty);
    upload_clear(&errand->upload);
    errand->upload.failure = call->error;
    return NULL;
}

/* An uploaded file with all that it is judged by. */
typedef struct Trial {
    const Tracks *tracks;
    Scenario scenario;
    const char *name;
    ScorerDef def;
    Scorer *scorer;
} Trial;

/* Close it whatever this returns. */
static bool trial_open(Trial *trial, Errand *errand, const PbScenarioSource *source, uint64_t seed,
                       float radius, Error *error)
{
    Upload *upload = &errand->upload;
    *trial = (Trial){.tracks = upload->tracks};
    if (!check_upload(upload, error) || !translate_check_radius(radius, error) ||
        !tracks_finish(upload->tracks, error) ||
        !translate_scenario(source, seed, quotas_of_scenario(&errand->services->limits),
                            &trial->scenario, error))
        return false;
    trial->name = source ? trial->scenario.name : tracks_case_name(trial->tracks);
    trial->def = tracks_scorer_def(trial->tracks);
    if (radius != 0)
        trial->def.radius = radius;
    if (source) {
        trial->def.shapes = trial->scenario.obstacles.items;
        trial->def.shape_count = trial->scenario.obstacles.count;
    }
    trial->scorer = scorer_create(&trial->def, error);
    return trial->scorer && judge_describe_case(trial->scorer, &trial->scenario, error);
}

static void trial_close(Trial *trial, Upload *upload)
{
    if (trial->scorer)
        scorer_destroy(trial->scorer);
    scenario_free(&trial->scenario);
    upload_clear(upload);
}

Answer handle_score_tracks(Errand *errand, Call *call)
{
    const Throng__V1__ScoreTracks *request = call->request->score_tracks;
    Trial trial;
    Answer answer = NULL;
    if (trial_open(&trial, errand, request->scenario, request->seed, request->radius,
                   &call->error)) {
        tracks_play(trial.tracks, trial.scorer);
        answer =
            judge_report(trial.scorer, trial.name, request->per_agent, &call->arena, &call->error);
    }
    trial_close(&trial, &errand->upload);
    return answer;
}

static bool check_import_name(const char *name, Call *call)
{
    if (!*name || strlen(name) > LIMIT_NAME_BYTES || !utf8_is_printable(name))
        return error_set(&call->error, ERROR_INVALID,
                         "the name must be 1 to %u bytes of UTF-8 without control characters",
                         LIMIT_NAME_BYTES);
    return grant_check_world(call_grant(call), name, &call->error);
}

Answer handle_import_tracks(Errand *errand, Call *call)
{
    const Throng__V1__ImportTracks *request = call->request->import_tracks;
    if (!errand_check_archive(errand, call) || !check_import_name(request->name, call))
        return NULL;
    PbWorldDef *def = PB_NEW(&call->arena, world_def);
    def->scenario = request->scenario;
    def->seed = request->seed;
    Trial trial;
    RunId run = 0;
    bool ok = trial_open(&trial, errand, def->scenario, def->seed, request->radius, &call->error);
    if (ok) {
        const char *scenario = *trial.name ? trial.name : request->name;
        ImportDef import = {trial.tracks, &trial.def, trial.scorer, request->name, scenario, def};
        ok = import_tracks(errand->services->archive, &import, &run, &call->error);
    }
    trial_close(&trial, &errand->upload);
    return ok ? errand_describe_run(errand, call, (uint64_t)run) : NULL;
}
