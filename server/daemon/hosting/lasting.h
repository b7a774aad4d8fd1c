/* Worlds that outlast the daemon: how they are kept, resumed and forked. docs/durability.md says
 * what is promised. */
#pragma once

#include "base/jobs.h"
#include "daemon/requests/call.h"
#include "storage/archive.h"
#include "storage/recording/recovery.h"

struct Directory;
struct Host;

typedef enum OriginKind {
    ORIGIN_SCENARIO,
    ORIGIN_FORK,
    ORIGIN_RESUME,
} OriginKind;

/* Where a hosted world comes from. */
typedef struct Origin {
    OriginKind kind;
    RunId run;
    uint64_t frame;      /* of a fork, ARCHIVE_NEVER for the run's last; else the least to reach */
    const char *creator; /* of one that resumes; in the call's arena */
} Origin;

typedef struct Lasting {
    bool is_listed; /* the next daemon on this archive will resume it */
    uint32_t checkpoint_frames;
    uint64_t checkpoint_frame; /* of the last */
    double redo_seconds;       /* the work since then, */
    double checkpoint_seconds; /* and what that one cost */
} Lasting;

/* On the loop thread, before any client is served. */
bool lasting_resume_all(struct Directory *directory, Error *error);

/* ---- The world's thread ---- */

/* Opens the simulation and its recording for a create_world call. */
bool lasting_open(struct Host *host, Call *call, Jobs *jobs);

/* Whether a command could be stored. */
bool lasting_check(const struct Host *host, Error *error);

/* Holds an answer back until all that the world has done would survive a kill. */
Answer lasting_confirm(struct Host *host, Call *call, Answer answer);

/* After a step or a call that took so long. Takes a checkpoint if one is due. */
void lasting_count_work(struct Host *host, double seconds);

/* The daemon is stopping, and the run is about to be finished. */
void lasting_suspend(struct Host *host);
