/* The table of requests. */
#include "net/handlers.h"

#include "base/simd.h"

#define REQUEST(name) THRONG__V1__REQUEST__BODY_##name

static Answer handle_hello(Directory *directory, Call *call)
{
    PbLimits *limits = PB_NEW(&call->arena, limits);
    limits->request_bytes = LIMIT_REQUEST_BYTES;
    limits->worlds = LIMIT_WORLDS;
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
    return welcome;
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
    {REQUEST(HELLO), .on_loop = handle_hello},

    {REQUEST(CREATE_WORLD), .on_loop = handle_create_world},
    {REQUEST(LIST_WORLDS), .on_loop = handle_list_worlds},
    {REQUEST(GET_WORLD), .on_world = handle_get_world},
    {REQUEST(PAUSE_WORLD), .on_world = handle_pause_world},
    {REQUEST(RESUME_WORLD), .on_world = handle_resume_world},
    {REQUEST(STEP_WORLD), .on_world = handle_step_world},
    {REQUEST(CLOSE_WORLD), .on_world = handle_close_world},
    {REQUEST(APPLY), .on_world = handle_apply},

    {REQUEST(SUBSCRIBE), .on_world = handle_subscribe},
    {REQUEST(MOVE_VIEW), .on_world = handle_move_view},
    {REQUEST(UNSUBSCRIBE), .on_world = handle_unsubscribe},

    {REQUEST(GET_RESULTS), .on_world = handle_world_results, .on_errand = handle_run_results},
    {REQUEST(READ_AGENTS), .on_world = handle_world_agents, .on_errand = handle_run_agents},
    {REQUEST(READ_OBSTACLES), .on_world = handle_world_obstacles,
     .on_errand = handle_run_obstacles},
    {REQUEST(INSPECT), .on_world = handle_inspect},

    {REQUEST(LIST_RUNS), .on_errand = handle_list_runs},
    {REQUEST(GET_RUN), .on_errand = handle_get_run},
    {REQUEST(READ_FRAMES), .on_errand = handle_read_frames},
    {REQUEST(READ_EVENTS), .on_errand = handle_read_events},
    {REQUEST(REPLAY_RUN), .on_errand = handle_replay_run},

    {REQUEST(LIST_SCENARIOS), .on_loop = handle_list_scenarios},
    {REQUEST(GET_SCORE), .on_world = handle_world_score, .on_errand = handle_run_score},
    {REQUEST(UPLOAD_TRACKS), .on_errand = handle_upload_tracks},
    {REQUEST(SCORE_TRACKS), .on_errand = handle_score_tracks},
    {REQUEST(FIND_PATHS), .on_errand = handle_find_paths},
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

bool errand_is_cancelled(const Errand *errand, Call *call)
{
    if (!errand->services->stopping && !peer_is_gone(call->peer))
        return false;
    error_set(&call->error, ERROR_STATE, "the daemon is stopping, or the client has gone");
    return true;
}
