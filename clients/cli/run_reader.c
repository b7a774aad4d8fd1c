#include "cli/run_reader.h"

#include <inttypes.h>
#include <math.h>

#include "cli/formats/describe.h"

#define VIEW_BORDER 1.0f /* m */

static bool read_time(const Flag *flag, const char *text, void *seconds)
{
    return (parse_numbers(text, seconds, 1) && *(double *)seconds >= 0) ||
           fail("%s: \"%s\" is not a number from 0 up", flag->name, text);
}

const Flag FRAME_FLAGS[] = {
    {"--start", "S", "leave out the frames before this time (0)", FIELD(FrameOptions, start),
     .read = read_time},
    {"--end", "S", "and those after this (the run's end)", FIELD(FrameOptions, end)},
    {"--proxy", NULL, "add estimates for the agents in the proxy", FIELD(FrameOptions, proxy)},
    {0},
};

/* A copy that outlives the next call. Free it with protobuf_c_message_free_unpacked. */
static void *message_copy(const ProtobufCMessage *message)
{
    uint8_t *bytes = NEW(uint8_t, protobuf_c_message_get_packed_size(message));
    size_t size = protobuf_c_message_pack(message, bytes);
    void *copy = protobuf_c_message_unpack(message->descriptor, NULL, size, bytes);
    free(bytes);
    if (!copy)
        fail("out of memory");
    return copy;
}

static bool choose_frames(RunReader *reader, const FrameOptions *options)
{
    const double slack = 1e-4; /* frames, so that 0.15 s is frame 3 whichever way it rounds */
    double frames = (double)reader->info->frames;
    double first = ceil(options->start / reader->frame_seconds - slack);
    double last = options->end ? floor(options->end / reader->frame_seconds + slack) : frames;
    if (first > frames)
        return fail("--start: run %" PRIu64 " ends at %g s", reader->info->run,
                    frames * reader->frame_seconds);
    if (first > last)
        return fail("there is no frame between --start and --end");
    reader->first_frame = (uint64_t)fmax(first, 0);
    reader->last_frame = (uint64_t)fmin(last, frames);
    return true;
}

bool run_reader_open(RunReader *reader, Daemon *daemon, const char *run, FrameOptions options)
{
    *reader = (RunReader){.daemon = daemon, .with_proxy = options.proxy};
    Throng__V1__RunId id = THRONG__V1__RUN_ID__INIT;
    if (!parse_id("RUN", run, &id.run))
        return false;
    const WireReply *reply = DAEMON_CALL(daemon, GET_RUN, get_run, &id, RUN);
    if (!reply || !(reader->info = message_copy(&reply->run->base)))
        return false;
    char seconds[32]; /* 0.05, where the float is 0.0500000007 */
    snprintf(seconds, sizeof seconds, "%.7g", reader->info->frame_seconds);
    reader->frame_seconds = strtod(seconds, NULL);
    return choose_frames(reader, &options);
}

void run_reader_close(RunReader *reader)
{
    progress_erase();
    throng__v1__run_info__free_unpacked(reader->info, NULL);
    throng__v1__frame_page__free_unpacked(reader->page, NULL);
    frame_cache_free(&reader->cache);
}

void run_reader_begin(RunReader *reader, bool show_progress)
{
    const Throng__V1__RunInfo *run = reader->info;
    if (!run->results)
        warning("run %" PRIu64 " has no end (%s); this is what is stored", run->run,
                NAME_IN(RUN_STATUS_NAMES, run->status));
    if (run->detail == THRONG__V1__DETAIL__DETAIL_PROXY && !reader->with_proxy)
        warning("run %" PRIu64 " used the proxy: it has positions only where agents were steered; "
                "--proxy adds estimates of the rest",
                run->run);
    reader->progress = progress_start(show_progress);
}

static bool read_page(RunReader *reader)
{
    Throng__V1__ReadFrames body = THRONG__V1__READ_FRAMES__INIT;
    body.run = reader->info->run;
    body.first = reader->page ? reader->page->next : reader->first_frame;
    body.proxy = reader->with_proxy;
    if ((reader->page && body.first == 0) || body.first > reader->last_frame)
        return false;
    body.limit = (uint32_t)fmin((double)(reader->last_frame - body.first) + 1, UINT32_MAX);
    progress_update(&reader->progress, (double)body.first / (double)(reader->last_frame + 1),
                    "frame %" PRIu64, body.first);

    const WireReply *reply = DAEMON_CALL(reader->daemon, READ_FRAMES, read_frames, &body, FRAMES);
    throng__v1__frame_page__free_unpacked(reader->page, NULL);
    reader->page = reply ? message_copy(&reply->frames->base) : NULL;
    reader->frames_read = 0;
    reader->failed = !reader->page;
    return reader->page && reader->page->n_frames > 0;
}

bool run_reader_last_position(const RunReader *reader, size_t index, ThrongVec2 *position)
{
    const ThrongFrame *frame = &reader->cache.frame, *before = &reader->cache.frame_before;
    bool same_index = index < before->count && before->ids[index] == frame->ids[index];
    ptrdiff_t found = same_index ? (ptrdiff_t)index : throng_frame_find(before, frame->ids[index]);
    if (found < 0 || before->number + 1 != frame->number)
        return false;
    *position = before->positions[found];
    return true;
}

const ThrongFrame *run_reader_next(RunReader *reader)
{
    bool page_is_read = !reader->page || reader->frames_read == reader->page->n_frames;
    bool has_more = !reader->failed && (!page_is_read || read_page(reader));
    const Throng__V1__Frame *frame = has_more ? reader->page->frames[reader->frames_read] : NULL;
    if (!frame || frame->number > reader->last_frame) {
        progress_erase();
        return NULL;
    }
    reader->frames_read++;
    ThrongError error;
    if (frame_cache_apply(&reader->cache, frame, &error))
        return &reader->cache.frame;
    reader->failed = !fail("%s", error.message);
    return NULL;
}

ThrongBox run_reader_view(const RunReader *reader, OptionalBox view)
{
    const Throng__V1__Box *bounds = reader->info->bounds;
    if (view.given || !bounds)
        return view.box;
    return (ThrongBox){{floorf(bounds->min_x - VIEW_BORDER), floorf(bounds->min_y - VIEW_BORDER)},
                       {ceilf(bounds->max_x + VIEW_BORDER), ceilf(bounds->max_y + VIEW_BORDER)}};
}

bool visit_runs(Daemon *daemon, RunVisitor *visit, void *context)
{
    Throng__V1__ListRuns page = THRONG__V1__LIST_RUNS__INIT;
    const WireReply *reply;
    do {
        reply = DAEMON_CALL(daemon, LIST_RUNS, list_runs, &page, RUNS);
        for (size_t i = 0; reply && i < reply->runs->n_runs; i++)
            visit(context, reply->runs->runs[i]);
    } while (reply && (page.first = reply->runs->next));
    return reply;
}
