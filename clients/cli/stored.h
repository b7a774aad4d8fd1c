/* A stored run as the commands read it: what it is, and its frames one by one. */
#pragma once

#include <jansson.h>

#include "cli/daemon.h"
#include "cli/progress.h"
#include "client/mirror.h"

#define ARCHIVE_PRECISION 0.001 /* m */

typedef struct Stored {
    Daemon *daemon;
    Throng__V1__RunInfo *info;
    double frame_seconds;
    uint64_t first_frame, last_frame; /* that --start and --end leave */
    bool with_proxy;
    bool failed; /* and the cause has been reported */

    Throng__V1__FramePage *page;
    size_t frames_read; /* of the page */
    Mirror mirror;
    Progress progress;
} Stored;

/* `run` is as the user typed it. Close it whatever this returns. */
bool stored_open(Stored *stored, Daemon *daemon, const char *run, const Options *options);
void stored_close(Stored *stored);

/* Before the first frame. Warns of what the frames will lack. */
void stored_begin(Stored *stored, bool show_progress);

/* Valid until the next call. Null at the end, or if it has `failed`. */
const ThrongFrame *stored_next(Stored *stored);

/* The box of --view, or else one around all the walking. */
ThrongBox stored_view(const Stored *stored, const Options *options);

json_t *run_json(const Throng__V1__RunInfo *run);
