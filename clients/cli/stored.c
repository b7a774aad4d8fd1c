#include "cli/stored.h"

#include <inttypes.h>
#include <math.h>

#include "cli/formats/present.h"
#include "cli/report.h"

#define VIEW_BORDER 1.0f /* m */

/* A copy that outlives the next call. Free it with protobuf_c_message_free_unpacked. */
static void *message_copy(const void *message)
{
    const ProtobufCMessage *base = message;
    uint8_t *bytes = NEW(uint8_t, protobuf_c_message_get_packed_size(base));
    size_t size = protobuf_c_message_pack(base, bytes);
    void *copy = protobuf_c_message_unpack(base->descriptor, NULL, size, bytes);
    free(bytes);
    if (!copy)
        fail("out of memory");
    return copy;
}

static bool choose_frames(Stored *stored, const Options *options)
{
    const double slack = 1e-4; /* frames, so that 0.15 s is frame 3 whichever way it rounds */
    double frames = (double)stored->info->frames;
    double first = ceil(options->start / stored->frame_seconds - slack);
    double last = options->end ? floor(options->end / stored->frame_seconds + slack) : frames;
    if (first > frames)
        return fail("--start: run %" PRIu64 " ends at %g s", stored->info->run,
                    frames * stored->frame_seconds);
    if (first > last)
        return fail("there is no frame between --start and --end");
    stored->first_frame = (uint64_t)fmax(first, 0);
    stored->last_frame = (uint64_t)fmin(last, frames);
    return true;
}

bool stored_open(Stored *stored, Daemon *daemon, const char *run, const Options *options)
{
    *stored = (Stored){.daemon = daemon, .with_proxy = options->proxy};
    Throng__V1__RunId id = THRONG__V1__RUN_ID__INIT;
    if (!parse_count("RUN", run, 1, INT64_MAX, &id.run))
        return false;
    const Throng__V1__Reply *reply = DAEMON_CALL(daemon, WIRE_REQUEST(GET_RUN, get_run, &id), RUN);
    if (!reply || !(stored->info = message_copy(reply->run)))
        return false;
    char seconds[32]; /* 0.05, where the float is 0.0500000007 */
    snprintf(seconds, sizeof seconds, "%.7g", stored->info->frame_seconds);
    stored->frame_seconds = strtod(seconds, NULL);
    return choose_frames(stored, options);
}

void stored_close(Stored *stored)
{
    progress_erase();
    throng__v1__run_info__free_unpacked(stored->info, NULL);
    throng__v1__frame_page__free_unpacked(stored->page, NULL);
    mirror_free(&stored->mirror);
}

void stored_begin(Stored *stored, bool show_progress)
{
    const Throng__V1__RunInfo *run = stored->info;
    if (!run->results)
        warning("run %" PRIu64 " has no end (%s); this is what is stored", run->run,
                name_of_run_status(run->status));
    if (run->detail == THRONG__V1__DETAIL__DETAIL_PROXY && !stored->with_proxy)
        warning("run %" PRIu64 " used the proxy: it has positions only where agents were steered; "
                "--proxy adds estimates of the rest",
                run->run);
    stored->progress = progress_start(show_progress);
}

static bool turn_page(Stored *stored)
{
    Throng__V1__ReadFrames body = THRONG__V1__READ_FRAMES__INIT;
    body.run = stored->info->run;
    body.first = stored->page ? stored->page->next : stored->first_frame;
    body.proxy = stored->with_proxy;
    if ((stored->page && body.first == 0) || body.first > stored->last_frame)
        return false;
    body.limit = (uint32_t)fmin((double)(stored->last_frame - body.first) + 1, UINT32_MAX);
    if (progress_due(&stored->progress))
        progress_draw(&stored->progress, (double)body.first / (double)(stored->last_frame + 1),
                      "frame %" PRIu64, body.first);

    const Throng__V1__Reply *reply =
        DAEMON_CALL(stored->daemon, WIRE_REQUEST(READ_FRAMES, read_frames, &body), FRAMES);
    throng__v1__frame_page__free_unpacked(stored->page, NULL);
    stored->page = reply ? message_copy(reply->frames) : NULL;
    stored->frames_read = 0;
    stored->failed = !stored->page;
    return stored->page && stored->page->n_frames > 0;
}

const ThrongFrame *stored_next(Stored *stored)
{
    bool page_is_read = !stored->page || stored->frames_read == stored->page->n_frames;
    if (stored->failed || (page_is_read && !turn_page(stored)))
        return NULL;
    const Throng__V1__Frame *frame = stored->page->frames[stored->frames_read];
    if (frame->number > stored->last_frame)
        return NULL;
    stored->frames_read++;
    ThrongError error;
    if (mirror_apply(&stored->mirror, frame, &error))
        return &stored->mirror.frame;
    stored->failed = !fail("%s", error.message);
    return NULL;
}

ThrongBox stored_view(const Stored *stored, const Options *options)
{
    const Throng__V1__Box *bounds = stored->info->bounds;
    if (options->view.given || !bounds)
        return options->view.box;
    return (ThrongBox){{floorf(bounds->min_x - VIEW_BORDER), floorf(bounds->min_y - VIEW_BORDER)},
                       {ceilf(bounds->max_x + VIEW_BORDER), ceilf(bounds->max_y + VIEW_BORDER)}};
}

json_t *run_json(const Throng__V1__RunInfo *run)
{
    json_t *object = json_object();
    json_put(object, "run_id", json_run_id(run->run));
    json_put(object, "started", json_text(run->started));
    json_put(object, "world", json_text(run->world));
    json_put(object, "scenario", json_text(run->scenario));
    json_put(object, "status", json_text(name_of_run_status(run->status)));
    json_put(object, "steering", json_text(run->steering));
    json_put(object, "detail",
             json_text(run->imported ? "imported" : name_of_detail((ThrongDetail)run->detail)));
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
