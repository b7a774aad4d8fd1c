/* The table of requests, and the check and routing of each call by it. */
#include "daemon/requests/handlers.h"

#include <string.h>

#include "base/simd.h"

#define REQUEST(name) THRONG__V1__REQUEST__BODY_##name

static Answer handle_hello(Call *call)
{
    Throng__V1__Limits *limits = PB_NEW(&call->arena, limits);
    const Limits *set = &call->services->limits;
    bool is_guest = grant_is_guest(call->grant);
    limits->request_bytes = (uint32_t)(is_guest ? set->guest_request_bytes : set->request_bytes);
    limits->request_rate = is_guest ? (uint32_t)set->request_rate : 0;
    limits->view_area = is_guest ? (double)set->view_area : 0;
    limits->agents = (uint32_t)set->agents;
    limits->worlds = (uint32_t)set->worlds;
    limits->subscriptions = LIMIT_SUBSCRIPTIONS;
    limits->page_items = LIMIT_PAGE_ITEMS;
    limits->threads = LIMIT_THREADS;

    Throng__V1__Welcome *welcome = PB_NEW(&call->arena, welcome);
    welcome->protocol = PROTOCOL_VERSION;
    welcome->version = THRONG_VERSION;
    welcome->limits = limits;
    welcome->simd = (char *)simd_name(simd_chosen);
    welcome->threads = (uint32_t)jobs_threads(call->services->jobs);
    welcome->has_archive = call->services->archive != NULL;
    welcome->grant = report_grant(call->grant, &call->arena);
    return welcome;
}

static Answer handle_ping(Call *call)
{
    return PB_NEW(&call->arena, empty);
}

static Answer handle_list_scenarios(Call *call)
{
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
    {REQUEST(CREATE_TOKEN), .on_worker = handle_create_token},
    {REQUEST(LIST_TOKENS), .on_worker = handle_list_tokens},
    {REQUEST(REVOKE_TOKEN), .on_worker = handle_revoke_token},

    {REQUEST(CREATE_WORLD), FOR_BATCH, .on_loop = handle_create_world},
    {REQUEST(FORK_RUN), FOR_BATCH, .on_loop = handle_fork_run},
    {REQUEST(LIST_WORLDS), FOR_ALL, .on_loop = handle_list_worlds},
    {REQUEST(GET_WORLD), FOR_ALL, .on_world = handle_get_world, .in_playback = true},
    {REQUEST(PAUSE_WORLD), FOR_CREATOR, .on_world = handle_pause_world, .in_playback = true},
    {REQUEST(RESUME_WORLD), FOR_CREATOR, .on_world = handle_resume_world, .in_playback = true},
    {REQUEST(STEP_WORLD), FOR_CREATOR, .on_world = handle_step_world},
    {REQUEST(CLOSE_WORLD), FOR_CREATOR, .on_world = handle_close_world, .in_playback = true},
    {REQUEST(APPLY), FOR_PLAYERS | FOR_CREATOR, .on_world = handle_apply},

    {REQUEST(SUBSCRIBE), FOR_ALL, .on_world = handle_subscribe, .in_playback = true},
    {REQUEST(MOVE_VIEW), FOR_ALL, .on_world = handle_move_view, .in_playback = true},
    {REQUEST(UNSUBSCRIBE), FOR_ALL, .on_world = handle_unsubscribe, .in_playback = true},

    {REQUEST(GET_RESULTS), FOR_READERS, .on_world = handle_world_results,
     .on_worker = handle_run_results, .in_playback = true},
    {REQUEST(READ_AGENTS), FOR_ALL, .on_world = handle_world_agents, .on_worker = handle_run_agents,
     .in_playback = true},
    {REQUEST(READ_OBSTACLES), FOR_ALL, .on_world = handle_world_obstacles,
     .on_worker = handle_run_obstacles, .in_playback = true},
    {REQUEST(INSPECT), FOR_READERS, .on_world = handle_inspect},
    {REQUEST(SURVEY), FOR_READERS, .on_world = handle_survey},

    {REQUEST(LIST_RUNS), FOR_READERS, .on_worker = handle_list_runs},
    {REQUEST(GET_RUN), FOR_READERS, .on_worker = handle_get_run},
    {REQUEST(READ_FRAMES), FOR_READERS, .on_worker = handle_read_frames},
    {REQUEST(READ_EVENTS), FOR_READERS, .on_worker = handle_read_events},
    {REQUEST(REPLAY_RUN), FOR_BATCH, .on_worker = handle_replay_run},

    {REQUEST(SUBMIT_SWEEP), FOR_BATCH, .on_worker = handle_submit_sweep},
    {REQUEST(CANCEL_SWEEP), FOR_BATCH, .on_worker = handle_cancel_sweep},
    {REQUEST(LIST_SWEEPS), FOR_READERS, .on_worker = handle_list_sweeps},
    {REQUEST(GET_SWEEP), FOR_READERS, .on_worker = handle_get_sweep},
    {REQUEST(READ_JOBS), FOR_READERS, .on_worker = handle_read_jobs},
    {REQUEST(SUMMARIZE_SWEEP), FOR_READERS, .on_worker = handle_summarize_sweep},
    {REQUEST(LOCATE_WORLD), FOR_ALL, .on_loop = handle_locate_world},

    {REQUEST(QUERY), FOR_READERS, .on_worker = handle_query},
    {REQUEST(NEXT_ROWS), FOR_READERS, .on_worker = handle_next_rows},
    {REQUEST(DELETE_RUNS), FOR_ADMINS, .on_worker = handle_delete_runs},
    {REQUEST(READ_BACKUP), .on_worker = handle_read_backup},
    {REQUEST(IMPORT_TRACKS), FOR_BATCH, .on_worker = handle_import_tracks},
    {REQUEST(PLAY_RUN), FOR_READERS, .on_loop = handle_play_run},
    {REQUEST(CONTROL_PLAYBACK), FOR_READERS, .on_world = handle_control_playback,
     .in_playback = true},

    {REQUEST(LIST_SCENARIOS), FOR_READERS, .on_loop = handle_list_scenarios},
    {REQUEST(GET_SCORE), FOR_READERS, .on_world = handle_world_score,
     .on_worker = handle_run_score},
    {REQUEST(UPLOAD_TRACKS), FOR_BATCH, .on_worker = handle_upload_tracks},
    {REQUEST(SCORE_TRACKS), FOR_BATCH, .on_worker = handle_score_tracks},
    {REQUEST(FIND_PATHS), FOR_BATCH, .on_world = handle_world_paths,
     .on_worker = handle_find_paths},
    {REQUEST(CALIBRATE), FOR_BATCH, .on_worker = handle_calibrate},
};

const Handler *handler_for(const PbRequest *request)
{
    for (size_t i = 0; i < COUNT_OF(handlers); i++)
        if (handlers[i].request == request->body_case)
            return &handlers[i];
    return NULL;
}

/* The member of a request's body that has this name, or null. */
static void *body_member(const PbRequest *request, const char *name)
{
    ProtobufCMessage *body = &request->hello->base; /* every member of the oneof is a message */
    const ProtobufCFieldDescriptor *field =
        protobuf_c_message_descriptor_get_field_by_name(body->descriptor, name);
    return field ? (char *)body + field->offset : NULL;
}

/* `host` is the open world that the call goes to, or null. */
static bool role_permits(const Call *call, bool to_world, const Host *host)
{
    const Handler *handler = call->handler;
    const Grant *grant = call->grant;
    if (grant->role == ROLE_ADMIN)
        return handler->roles != 0 || to_world || *grant->worlds == '\0';
    if (grant->role == ROLE_BATCH && to_world && (handler->roles & FOR_CREATOR))
        return !host || strcmp(host->def.creator_name, grant->name) == 0;
    if (grant->role == ROLE_PLAYER && !to_world && !handler->on_loop)
        return false;
    return (handler->roles & (1u << grant->role)) != 0;
}

/* `world` is null unless the call goes to one. */
static bool check_sender(Call *call, const char *world, const Host *host)
{
    const Grant *grant = call->grant;
    /* A playback's name is not that of the world shown, which serve_playback checks instead. */
    bool is_playback = host && host->def.origin == ORIGIN_PLAYBACK;
    if (world && !is_playback && !grant_check_world(grant, world, &call->error))
        return false;
    if (role_permits(call, world != NULL, host))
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

static Answer serve_playback(Host *host, Call *call)
{
    const Handler *handler = call->handler;
    if (call->grant->role == ROLE_PLAYER || !grant_covers(call->grant, host->playback.world))
        return call_fail(call, ERROR_DENIED, "this token may not see the run that is being played");
    if (!handler->in_playback)
        return call_fail(call, ERROR_STATE, "world \"%s\" plays a stored run, and can only be seen",
                         host->def.name);
    if (!handler->on_worker)
        return handler->on_world(host, call);
    *(uint64_t *)body_member(call->request, "run") = (uint64_t)host->simulation.run;
    return handler->on_worker(call);
}

static void run_on_world(Host *host, HostTask *task)
{
    Call *call = (Call *)task;
    bool plays = host->def.origin == ORIGIN_PLAYBACK;
    call_answer(call, (plays ? serve_playback : call->handler->on_world)(host, call));
}

bool handler_dispatch(Call *call)
{
    const Handler *handler = call->handler;
    const char **named = handler->on_world ? body_member(call->request, "world") : NULL;
    const char *world = named && (**named || !handler->on_worker) ? *named : NULL;
    Host *host = world ? directory_find(&call->backend->directory, world) : NULL;
    call->task.run = run_on_world;
    if (!check_sender(call, world, host)) {
        call->backend->requests_denied++;
        call_answer(call, NULL);
    } else if (handler->on_loop) {
        call_answer(call, handler->on_loop(call));
    } else if (!world) {
        return false;
    } else if (!host || !host_submit(host, &call->task)) {
        call_answer(call, call_fail(call, ERROR_NOT_FOUND, "there is no world \"%s\"", world));
    }
    return true;
}
