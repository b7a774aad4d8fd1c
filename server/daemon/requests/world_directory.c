/* The requests that open, list and locate hosted worlds, and the worlds that the daemon opens
 * itself. */
#include <inttypes.h>
#include <string.h>

#include "daemon/hosting/cluster_directory.h"
#include "daemon/hosting/notices.h"
#include "daemon/requests/handlers.h"

#define DEMO_NAME "demo"

static Answer open_host(Call *call, HostDef def)
{
    def.grant = call->grant;
    def.creator_name = def.creator_name ? def.creator_name : call->grant->name;
    def.request = call->request ? call->request->id : 0;
    return directory_open(&call->backend->directory, def, &call->task, &call->arena, &call->error)
               ? ANSWER_LATER
               : NULL;
}

/* The run has the world's definition. The listing keeps what a host needs before that is read. */
static Blob pack_listing(PbCreateWorld request, const HostDef *def, Arena *arena)
{
    request.def = PB_NEW(arena, world_def);
    request.def->mode = (Throng__V1__Mode)def->mode;
    request.def->frame_limit = def->frame_limit;
    ProtobufCBinaryData packed = message_pack(arena, &request);
    return (Blob){packed.data, packed.len};
}

/* `def` says where the world comes from, and the request says the rest. */
static Answer create_world(Call *call, const PbCreateWorld *request, HostDef def)
{
    def.name = request->world;
    def.spec = request->def ? request->def : PB_NEW(&call->arena, world_def);
    def.mode = (StepMode)def.spec->mode;
    def.frame_limit = def.spec->frame_limit;
    def.paused = request->paused;
    def.transient = request->transient;
    def.no_archive = request->no_archive;
    def.scoring = request->scoring;
    def.threads = request->threads;
    def.checkpoint_frames = request->checkpoint_frames;
    def.listing = pack_listing(*request, &def, &call->arena);
    return open_host(call, def);
}

Answer handle_create_world(Call *call)
{
    return create_world(call, call->request->create_world, (HostDef){.origin = ORIGIN_SCENARIO});
}

Answer handle_fork_run(Call *call)
{
    const Throng__V1__ForkRun *fork = call->request->fork_run;
    if (!call->services->archive)
        return call_fail(call, ERROR_STATE, "this daemon has no archive");
    if (fork->run == 0 || fork->run > INT64_MAX)
        return call_fail(call, ERROR_NOT_FOUND, "there is no run %" PRIu64, fork->run);
    PbCreateWorld *create = PB_NEW(&call->arena, create_world);
    create->world = fork->world;
    create->paused = fork->paused;
    create->transient = fork->transient;
    create->def = PB_NEW(&call->arena, world_def);
    create->def->mode = fork->mode;
    uint64_t frame = fork->at_end ? ARCHIVE_NEVER : fork->frame;
    return create_world(call, create, (HostDef){ORIGIN_FORK, .run = fork->run, .frame = frame});
}

Answer handle_play_run(Call *call)
{
    const Throng__V1__PlayRun *play = call->request->play_run;
    HostDef def = {ORIGIN_PLAYBACK,        play->world,
                   .paused = play->paused, .transient = play->transient,
                   .run = play->run,       .frame = play->frame,
                   .speed = play->speed};
    return open_host(call, def);
}

static Answer resume_world(Call *call, const HostedWorld *world)
{
    PbCreateWorld *create = PB_UNPACK(&call->arena, create_world, world->request.data,
                                      world->request.size, &call->error);
    if (!create) {
        error_prefix(&call->error, "cannot resume world \"%s\"", world->name);
        return NULL;
    }
    create->world = (char *)world->name;
    create->paused = world->mark.paused;
    HostDef def = {ORIGIN_RESUME, .creator_name = world->creator, .run = (uint64_t)world->run,
                   .frame = world->mark.frame};
    return create_world(call, create, def);
}

bool backend_resume_worlds(Backend *backend, Error *error)
{
    Arena arena = {0};
    HostedList worlds = {0};
    bool ok = archive_hosted(backend->services.archive, &arena, &worlds, error);
    for (size_t i = 0; ok && i < worlds.count; i++) {
        Call *call = call_create(backend, NULL, &grant_of_everything, 0);
        call_answer(call, resume_world(call, &worlds.items[i]));
    }
    arena_free(&arena);
    return ok;
}

/* The demo runs for as long as the daemon does, so it is not archived. */
void backend_host_demo(Backend *backend)
{
    Call *call = call_create(backend, NULL, &grant_of_everything, 0);
    PbWorldDef *spec = PB_NEW(&call->arena, world_def);
    spec->seed = 1;
    spec->scenario = PB_NEW(&call->arena, scenario_source);
    spec->scenario->builtin = DEMO_NAME;
    HostDef def = {ORIGIN_SCENARIO, DEMO_NAME, .no_archive = true, .spec = spec};
    call_answer(call, open_host(call, def));
}

Answer handle_list_worlds(Call *call)
{
    const Directory *directory = &call->backend->directory;
    Throng__V1__WorldList *list = PB_NEW(&call->arena, world_list);
    list->worlds = PB_LIST(&call->arena, directory->hosts.count);
    for (size_t i = 0; i < directory->hosts.count; i++) {
        PbWorldInfo *info =
            host_last_info(directory->hosts.items[i], &(HostStatus){0}, &call->arena);
        if (info && grant_covers(call->grant, info->world))
            list->worlds[list->n_worlds++] = info;
    }
    return list;
}

static void ask_cluster(void *context)
{
    Call *call = context;
    Throng__V1__Location *location = PB_NEW(&call->arena, location);
    location->address = cluster_find(call->services->cluster, call->request->locate_world->world,
                                     &call->arena, &call->error);
    call_answer(call, location->address ? location : NULL);
}

Answer handle_locate_world(Call *call)
{
    const Services *services = call->services;
    const char *world = call->request->locate_world->world;
    if (!grant_check_world(call->grant, world, &call->error))
        return NULL;
    if (!services->cluster || directory_find(&call->backend->directory, world) || !*world ||
        strlen(world) > LIMIT_NAME_BYTES)
        return PB_NEW(&call->arena, location);
    return mailbox_start_thread(services->mailbox, ask_cluster, NULL, call, &call->error)
               ? ANSWER_LATER
               : NULL;
}
