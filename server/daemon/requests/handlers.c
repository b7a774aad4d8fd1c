/* The table of requests. */
#include "daemon/requests/handlers.h"

#include <string.h>

#include "base/simd.h"

#define REQUEST(name) THRONG__V1__REQUEST__BODY_##name

static Answer handle_hello(Directory *directory, Call *call)
{
    PbLimits *limits = PB_NEW(&call->arena, limits);
    const Limits *set = &directory->services->limits;
    bool is_guest = grant_is_guest(call_grant(call));
    limits->request_bytes = (uint32_t)(is_guest ? set->guest_request_bytes : set->request_bytes);
    limits->request_rate = is_guest ? (uint32_t)set->request_rate : 0;
    limits->view_area = is_guest ? (double)set->view_area : 0;
    limits->agents = (uint32_t)set->agents;
    limits->worlds = (uint32_t)set->worlds;
    limits->subscriptions = LIMIT_SUBSCRIPTIONS;
    limits->page_items = LIMIT_PAGE_ITEMS;
    limits->threads = LIMIT_THREADS;

    PbWelcome *welcome = PB_NEW(&call->arena, welcome);
    welcome->protocol = PROTOCOL_VERSION;
    welcome->version = THRONG_VERSION;
    welcome->limits = limits;
    welcome->simd = (char *)simd_name(simd_chosen);
    welcome->threads = (uint32_t)jobs_threads(directory->services->jobs);
    welcome->has_archive = directory->services->archive != NULL;
    welcome->grant = grant_report(call_grant(call), &call->arena);
    return welcome;
}

static Answer handle_ping(Directory *directory, Call *call)
{
    (void)directory;
    return PB_NEW(&call->arena, empty);
}

static Answer handle_list_scenarios(Directory *directory, Call *call)
{
    (void)directory;
    Throng__V1__BuiltinList *list = PB_NEW(&call->arena, builtin_list);
    BuiltinInfo info;
    while (scenario_builtin_info(list->n_scenarios, &info))
        list->n_scenarios++;
    list->scenarios = PB_LIST(&call->arena, list->n_scenarios);
    for (size_t i = 0; scenario_builtin_info(i, &info); i++) {
        Throng__V1__Builtin *builtin = list->scenarios[i] = PB_NEW(&call->arena, builtin);
        builtin->name = (char *)info.name;
        builtin->category = (char *)info.category;
        builtin->description = (char *)info.description;
    }
    return list;
}

static const Handler handlers[] = {
    {REQUEST(HELLO), FOR_ALL, .on_loop = handle_hello},
    {REQUEST(PING), FOR_ALL, .on_loop = handle_ping},
    {REQUEST(GET_STATUS), FOR_VIEWERS, .on_loop = handle_get_status},
    {REQUEST(CREATE_TOKEN), .on_errand = handle_create_token},
    {REQUEST(LIST_TOKENS), .on_errand = handle_list_tokens},
    {REQUEST(REVOKE_TOKEN), .on_errand = handle_revoke_token},

    {REQUEST(CREATE_WORLD), FOR_BATCH, .on_loop = handle_create_world},
    {REQUEST(FORK_RUN), FOR_BATCH, .on_loop = handle_fork_run},
    {REQUEST(LIST_WORLDS), FOR_ALL, .on_loop = handle_list_worlds},
    {REQUEST(GET_WORLD), FOR_ALL, .on_world = handle_get_world},
    {REQUEST(PAUSE_WORLD), FOR_CREATOR, .on_world = handle_pause_world},
    {REQUEST(RESUME_WORLD), FOR_CREATOR, .on_world = handle_resume_world},
    {REQUEST(STEP_WORLD), FOR_CREATOR, .on_world = handle_step_world},
    {REQUEST(CLOSE_WORLD), FOR_CREATOR, .on_world = handle_close_world},
    {REQUEST(APPLY), FOR_PLAYERS | FOR_CREATOR, .on_world = handle_apply},

    {REQUEST(SUBSCRIBE), FOR_ALL, .on_world = handle_subscribe},
    {REQUEST(MOVE_VIEW), FOR_ALL, .on_world = handle_move_view},
    {REQUEST(UNSUBSCRIBE), FOR_ALL, .on_world = handle_unsubscribe},

    {REQUEST(GET_RESULTS), FOR_READERS, .on_world = handle_world_results,
     .on_errand = handle_run_results},
    {REQUEST(READ_AGENTS), FOR_ALL, .on_world = handle_world_agents,
     .on_errand = handle_run_agents},
    {REQUEST(READ_OBSTACLES), FOR_ALL, .on_world = handle_world_obstacles,
     .on_errand = handle_run_obstacles},
    {REQUEST(INSPECT), FOR_READERS, .on_world = handle_inspect},
    {REQUEST(SURVEY), FOR_READERS, .on_world = handle_survey},

    {REQUEST(LIST_RUNS), FOR_READERS, .on_errand = handle_list_runs},
    {REQUEST(GET_RUN), FOR_READERS, .on_errand = handle_get_run},
    {REQUEST(READ_FRAMES), FOR_READERS, .on_errand = handle_read_frames},
    {REQUEST(READ_EVENTS), FOR_READERS, .on_errand = handle_read_events},
    {REQUEST(REPLAY_RUN), FOR_BATCH, .on_errand = handle_replay_run},

    {REQUEST(SUBMIT_SWEEP), FOR_BATCH, .on_errand = handle_submit_sweep},
    {REQUEST(CANCEL_SWEEP), FOR_BATCH, .on_errand = handle_cancel_sweep},
    {REQUEST(LIST_SWEEPS), FOR_READERS, .on_errand = handle_list_sweeps},
    {REQUEST(GET_SWEEP), FOR_READERS, .on_errand = handle_get_sweep},
    {REQUEST(READ_JOBS), FOR_READERS, .on_errand = handle_read_jobs},
    {REQUEST(SUMMARIZE_SWEEP), FOR_READERS, .on_errand = handle_summarize_sweep},
    {REQUEST(LOCATE_WORLD), FOR_ALL, .on_loop = handle_locate_world},

    {REQUEST(QUERY), FOR_READERS, .on_errand = handle_query},
    {REQUEST(NEXT_ROWS), FOR_READERS, .on_errand = handle_next_rows},
    {REQUEST(DELETE_RUNS), FOR_ADMINS, .on_errand = handle_delete_runs},
    {REQUEST(READ_BACKUP), .on_errand = handle_read_backup},
    {REQUEST(IMPORT_TRACKS), FOR_BATCH, .on_errand = handle_import_tracks},
    {REQUEST(PLAY_RUN), FOR_READERS, .on_loop = handle_play_run},
    {REQUEST(CONTROL_PLAYBACK), FOR_READERS, .on_world = handle_control_playback},

    {REQUEST(LIST_SCENARIOS), FOR_READERS, .on_loop = handle_list_scenarios},
    {REQUEST(GET_SCORE), FOR_READERS, .on_world = handle_world_score,
     .on_errand = handle_run_score},
    {REQUEST(UPLOAD_TRACKS), FOR_BATCH, .on_errand = handle_upload_tracks},
    {REQUEST(SCORE_TRACKS), FOR_BATCH, .on_errand = handle_score_tracks},
    {REQUEST(FIND_PATHS), FOR_BATCH, .on_world = handle_world_paths,
     .on_errand = handle_find_paths},
    {REQUEST(CALIBRATE), FOR_BATCH, .on_errand = handle_calibrate},
};

const Handler *handler_for(const PbRequest *request)
{
    for (size_t i = 0; i < COUNT_OF(handlers); i++)
        if (handlers[i].request == request->body_case)
            return &handlers[i];
    return NULL;
}

const char *handler_world_name(const PbRequest *request)
{
    const ProtobufCMessage *body = &request->hello->base; /* every member of the oneof is one */
    const ProtobufCFieldDescriptor *field =
        protobuf_c_message_descriptor_get_field_by_name(body->descriptor, "world");
    return field ? *(const char *const *)((const char *)body + field->offset) : "";
}

bool handler_goes_to_world(const Call *call)
{
    const Handler *handler = call->handler;
    return handler->on_world && (*handler_world_name(call->request) || !handler->on_errand);
}

static bool is_creator(const Directory *directory, const Call *call)
{
    const Host *host = directory_find(directory, handler_world_name(call->request));
    return !host || strcmp(host->creator_name, call_grant(call)->name) == 0;
}

static bool role_permits(const Directory *directory, const Call *call)
{
    const Handler *handler = call->handler;
    const Grant *grant = call_grant(call);
    bool to_world = handler_goes_to_world(call);
    if (grant->role == ROLE_ADMIN)
        return handler->roles != 0 || to_world || *grant->worlds == '\0';
    if (grant->role == ROLE_BATCH && to_world && (handler->roles & FOR_CREATOR))
        return is_creator(directory, call);
    if (grant->role == ROLE_PLAYER && !to_world && !handler->on_loop)
        return false;
    return (handler->roles & (1u << grant->role)) != 0;
}

/* Its name is not that of the world shown, so it checks tokens itself. */
static bool is_playback(const Directory *directory, const Call *call)
{
    const Host *host = directory_find(directory, handler_world_name(call->request));
    return host && host->plays;
}

bool handler_permits(const Directory *directory, Call *call)
{
    const Grant *grant = call_grant(call);
    if (handler_goes_to_world(call) && !is_playback(directory, call) &&
        !grant_check_world(grant, handler_world_name(call->request), &call->error))
        return false;
    if (role_permits(directory, call))
        return true;
    const ProtobufCFieldDescriptor *field = protobuf_c_message_descriptor_get_field(
        &throng__v1__request__descriptor, call->request->body_case);
    const char *because = "";
    if (grant->role == ROLE_ADMIN)
        because = ", since it is for some worlds only";
    else if (grant->role == ROLE_BATCH && (call->handler->roles & FOR_CREATOR))
        because = " to a world that it did not create";
    return error_set(&call->error, ERROR_DENIED, "this %s token may not send %s%s",
                     role_name(grant->role), field->name, because);
}

bool errand_is_cancelled(const Errand *errand, Call *call)
{
    if (!errand->services->stopping && !peer_is_gone(call->peer))
        return false;
    error_set(&call->error, ERROR_STATE, "the daemon is stopping, or the client has gone");
    return true;
}
