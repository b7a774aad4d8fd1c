/* Every request, and where it is served. */
#pragma once

#include "daemon/requests/call.h"

/* A trajectory file on its way in. Empty when zeroed. */
typedef struct Upload {
    struct Tracks *tracks;
    uint64_t size;
    Error failure;
} Upload;

/* A snapshot of the archive on its way out. Empty when zeroed. */
typedef struct Backup {
    int file;
    uint64_t size;
} Backup;

/* What a connection keeps from one request to the next. */
typedef struct Transfers {
    Upload upload;
    Backup backup;
    struct QueryResult *result; /* on its way out, or null */
} Transfers;

void upload_clear(Upload *upload);
void backup_clear(Backup *backup);
void result_clear(struct QueryResult **result);

typedef Answer CallHandler(Call *call);
typedef Answer WorldHandler(Host *host, Call *call);

/* Who may send a request besides admins. A request that names no one is for admins alone, and
 * unless it goes to a world, only for those whose token covers every world. */
enum {
    FOR_ADMINS = 1 << ROLE_ADMIN,   /* also those of some worlds only */
    FOR_PLAYERS = 1 << ROLE_PLAYER, /* never on a worker thread */
    FOR_VIEWERS = 1 << ROLE_VIEWER,
    FOR_BATCH = 1 << ROLE_BATCH,
    FOR_CREATOR = 1 << ROLE_COUNT, /* the batch token that created the world */
    FOR_READERS = FOR_VIEWERS | FOR_BATCH,
    FOR_ALL = FOR_PLAYERS | FOR_READERS,
};

/* A request with both `on_world` and `on_worker` goes to a world if it names one. The token must
 * cover that world; any other handler keeps to the token's worlds itself, as call_find_run does. */
typedef struct Handler {
    Throng__V1__Request__BodyCase request;
    unsigned roles;
    CallHandler *on_loop; /* must not block */
    WorldHandler *on_world;
    CallHandler *on_worker; /* on a thread of its own; a connection has one at a time, in order */
    bool in_playback; /* a playback takes it too, and answers as `on_worker` if there is one */
} Handler;

/* Null for a request that this daemon does not know. */
const Handler *handler_for(const PbRequest *request);

/* On the loop thread. Checks the sender's role and worlds, and then answers the call or hands it to
 * its world. False, with nothing done, if the call is for a worker thread. */
bool handler_dispatch(Call *call);

/* By file. */
CallHandler handle_calibrate;
CallHandler handle_create_world, handle_fork_run, handle_play_run, handle_list_worlds,
    handle_locate_world;
WorldHandler handle_inspect, handle_survey;
CallHandler handle_delete_runs, handle_read_backup;
CallHandler handle_find_paths;
WorldHandler handle_world_paths;
CallHandler handle_query, handle_next_rows;
CallHandler handle_replay_run, handle_run_score;
CallHandler handle_read_frames;
CallHandler handle_list_runs, handle_get_run, handle_run_results, handle_run_agents,
    handle_run_obstacles, handle_read_events;
CallHandler handle_get_status;
CallHandler handle_submit_sweep;
CallHandler handle_summarize_sweep;
CallHandler handle_list_sweeps, handle_get_sweep, handle_cancel_sweep, handle_read_jobs;
CallHandler handle_create_token, handle_list_tokens, handle_revoke_token;
CallHandler handle_upload_tracks, handle_score_tracks, handle_import_tracks;
WorldHandler handle_get_world, handle_pause_world, handle_resume_world, handle_step_world,
    handle_close_world, handle_control_playback, handle_apply, handle_subscribe, handle_move_view,
    handle_unsubscribe, handle_world_results, handle_world_agents, handle_world_obstacles,
    handle_world_score;

/* Replies that several handlers give. */
Throng__V1__Grant *report_grant(const Grant *grant, Arena *arena);
PbRunInfo *report_run(Call *call, uint64_t id);
Throng__V1__SweepInfo *report_sweep(Call *call, uint64_t id);
