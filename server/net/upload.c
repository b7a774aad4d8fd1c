/* Scores a trajectory file from any simulator, which a client sends in pieces. */
#include <inttypes.h>

#include "metrics/tracks.h"
#include "net/handlers.h"
#include "net/judge.h"
#include "net/quotas.h"
#include "net/translate.h"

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

static Answer score(const Tracks *tracks, const Scenario *scenario, Call *call)
{
    const Throng__V1__ScoreTracks *request = call->request->score_tracks;
    ScorerDef def = tracks_scorer_def(tracks);
    if (request->radius != 0)
        def.radius = request->radius;
    if (request->scenario) {
        def.shapes = scenario->obstacles.items;
        def.shape_count = scenario->obstacles.count;
    }
    Scorer *scorer = scorer_create(&def, &call->error);
    if (!scorer)
        return NULL;

    Answer answer = NULL;
    if (judge_describe_case(scorer, scenario, &call->error)) {
        tracks_play(tracks, scorer);
        const char *name = request->scenario ? scenario->name : tracks_case_name(tracks);
        answer = judge_report(scorer, name, request->per_agent, &call->arena, &call->error);
    }
    scorer_destroy(scorer);
    return answer;
}

Answer handle_score_tracks(Errand *errand, Call *call)
{
    const Throng__V1__ScoreTracks *request = call->request->score_tracks;
    Upload *upload = &errand->upload;
    Scenario scenario = {0};
    bool ready = check_upload(upload, &call->error) &&
                 translate_check_radius(request->radius, &call->error) &&
                 tracks_finish(upload->tracks, &call->error) &&
                 quotas_read_scenario(&errand->services->limits, request->scenario, request->seed,
                                      &scenario, &call->error);
    Answer answer = ready ? score(upload->tracks, &scenario, call) : NULL;
    scenario_free(&scenario);
    upload_clear(upload);
    return answer;
}
