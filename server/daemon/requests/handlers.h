/* Every request, and where it is served. */
#pragma once

#include "daemon/hosting/directory.h"
#include "storage/archive.h"
#include "storage/jobs/queue.h"

/* A trajectory file on its way in. Empty when zeroed. */
typedef struct Upload {
    struct Tracks *tracks;
    uint64_t size;
    Error failure;
} Upload;

void upload_clear(Upload *upload);

/* A snapshot of the archive on its way out. Empty when zeroed. */
typedef struct Backup {
    int file;
    uint64_t size;
} Backup;

void backup_clear(Backup *backup);

/* Of a query, on its way out. */
struct Result;
void result_clear(struct Result **result);

/* What a request has to work with away from the loop and from any world. A connection runs one
 * errand at a time, in order. */
typedef struct Errand {
    Services *services;
    Upload upload;
    Backup backup;
    struct Result *result;
} Errand;

typedef Answer LoopHandler(Directory *directory, Call *call);
typedef Answer WorldHandler(Host *host, Call *call);
typedef Answer ErrandHandler(Errand *errand, Call *call);

/* Who may send a request besides admins. One that names no one is for admins alone, and unless it
 * goes to a world, only for those whose token covers every world. */
enum {
    FOR_ADMINS = 1 << ROLE_ADMIN,   /* also those of some worlds only */
    FOR_PLAYERS = 1 << ROLE_PLAYER, /* never as an errand */
    FOR_VIEWERS = 1 << ROLE_VIEWER,
    FOR_BATCH = 1 << ROLE_BATCH,
    FOR_CREATOR = 1 << ROLE_COUNT, /* the batch token that created the world */
    FOR_READERS = FOR_VIEWERS | FOR_BATCH,
    FOR_ALL = FOR_PLAYERS | FOR_READERS,
};

/* A request with both of the last two goes to a world if it names one. The token must cover that
 * world; any other handler keeps to the token's worlds itself, as errand_find_run does. */
typedef struct Handler {
    Throng__V1__Request__BodyCase request;
    unsigned roles;
    LoopHandler *on_loop; /* must not block */
    WorldHandler *on_world;
    ErrandHandler *on_errand;
} Handler;

/* Null for a request that this daemon does not know. */
const Handler *handler_for(const PbRequest *request);

/* The `world` of a request's body; empty if it has none. */
const char *handler_world_name(const PbRequest *request);

bool handler_goes_to_world(const Call *call);

/* Whether the sender's role and worlds allow it. If not, the call's error is set. */
bool handler_permits(const Directory *directory, Call *call);

/* status.c, tokens.c */
LoopHandler handle_get_status;
ErrandHandler handle_create_token, handle_list_tokens, handle_revoke_token;

/* hosting/directory.c */
LoopHandler handle_create_world, handle_list_worlds;

/* hosting/origins.c */
LoopHandler handle_fork_run;

/* worlds.c */
WorldHandler handle_get_world, handle_pause_world, handle_resume_world, handle_step_world,
    handle_close_world, handle_apply, handle_subscribe, handle_move_view, handle_unsubscribe,
    handle_world_results, handle_world_agents, handle_world_obstacles, handle_world_score;

/* calibrate.c */
ErrandHandler handle_calibrate;

/* inspect.c, survey.c */
WorldHandler handle_inspect, handle_survey;

/* runs.c, run_frames.c, replay.c */
ErrandHandler handle_list_runs, handle_get_run, handle_run_results, handle_run_agents,
    handle_run_obstacles, handle_read_events, handle_read_frames, handle_replay_run,
    handle_run_score;

/* upload.c, paths.c */
ErrandHandler handle_upload_tracks, handle_score_tracks, handle_find_paths;
WorldHandler handle_world_paths;

/* batch/requests.c */
ErrandHandler handle_submit_sweep, handle_list_sweeps, handle_get_sweep, handle_cancel_sweep,
    handle_read_jobs, handle_summarize_sweep;
LoopHandler handle_locate_world;

/* query.c, upkeep.c, upload.c */
ErrandHandler handle_query, handle_next_rows, handle_delete_runs, handle_read_backup,
    handle_import_tracks;

/* hosting/directory.c, hosting/playback.c */
LoopHandler handle_play_run;
WorldHandler handle_control_playback;

bool errand_check_archive(const Errand *errand, Call *call);

/* What get_run answers. */
Answer errand_describe_run(Errand *errand, Call *call, uint64_t id);

/* Find the stored run or sweep that a request names, among its token's worlds, or say why not. */
bool errand_find_run(Errand *errand, Call *call, uint64_t id, Run *run);
bool errand_find_sweep(const Errand *errand, Call *call, uint64_t id, SweepRecord *sweep);

/* True, with the call's error set, when the client has gone or the daemon is stopping. */
bool errand_is_cancelled(const Errand *errand, Call *call);
