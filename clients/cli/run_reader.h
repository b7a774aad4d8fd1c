/* Reads stored runs: the list of them, and one run's frames in order. */
#pragma once

#include "cli/daemon.h"
#include "cli/progress.h"
#include "client/frame_cache.h"

#define ARCHIVE_PRECISION 0.001 /* m */

/* The flags that say which frames to read. */
typedef struct FrameOptions {
    double start, end; /* s */
    bool proxy;
} FrameOptions;

extern const Flag FRAME_FLAGS[];

typedef struct RunReader {
    Daemon *daemon;
    Throng__V1__RunInfo *info;
    double frame_seconds;
    uint64_t first_frame, last_frame; /* within --start and --end */
    bool with_proxy;
    bool failed; /* the cause has been reported */

    Throng__V1__FramePage *page;
    size_t frames_read; /* of the page */
    FrameCache cache;   /* the current frame, and the one read before it */
    ProgressLine progress;
} RunReader;

/* `run` is as the user typed it. Close the reader whatever this returns. */
bool run_reader_open(RunReader *reader, Daemon *daemon, const char *run, FrameOptions options);
void run_reader_close(RunReader *reader);

/* Call this before the first frame. It warns if the run is unfinished, or used the proxy. */
void run_reader_begin(RunReader *reader, bool show_progress);

/* Valid until the next call. Null at the end, or if the reader has `failed`. */
const ThrongFrame *run_reader_next(RunReader *reader);

/* Where the agent at an index of the current frame was a frame earlier. False if it was absent. */
bool run_reader_last_position(const RunReader *reader, size_t index, ThrongVec2 *position);

/* The given box, or else a box around all the walking. */
ThrongBox run_reader_view(const RunReader *reader, OptionalBox view);

/* Visits every stored run, oldest first. */
typedef void RunVisitor(void *context, const Throng__V1__RunInfo *run);
bool visit_runs(Daemon *daemon, RunVisitor *visit, void *context);
