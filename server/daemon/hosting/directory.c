/* The hosted worlds by name, and the requests that make and list them. */
#include "daemon/hosting/directory.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/utf8.h"
#include "daemon/requests/handlers.h"

Host *directory_find(const Directory *directory, const char *name)
{
    for (size_t i = 0; i < directory->hosts.count; i++) {
        Host *host = directory->hosts.items[i];
        if (strcmp(host->name, name) == 0 && host_is_open(host))
            return host;
    }
    return NULL;
}

void directory_submit(Directory *directory, const char *name, Call *call)
{
    Host *host = directory_find(directory, name);
    if (!host || !host_submit(host, call))
        call_answer(call, call_fail(call, ERROR_NOT_FOUND, "there is no world \"%s\"", name));
}

void directory_rouse_all(Directory *directory)
{
    for (size_t i = 0; i < directory->hosts.count; i++)
        host_rouse(directory->hosts.items[i]);
}

static void remove_host(void *context)
{
    Host *host = context, **hosts = host->directory->hosts.items;
    Directory *directory = host->directory;
    size_t kept = 0;
    for (size_t i = 0; i < directory->hosts.count; i++)
        if (hosts[i] != host)
            hosts[kept++] = hosts[i];
    directory->hosts.count = kept;
    host_destroy(host);
    directory->on_host_ended(directory->context);
}

static bool check_name(const Directory *directory, const char *name, Call *call)
{
    if (strlen(name) > LIMIT_NAME_BYTES)
        return error_set(&call->error, ERROR_LIMIT, "a world's name is limited to %u bytes",
                         LIMIT_NAME_BYTES);
    if (!utf8_is_printable(name))
        return error_set(&call->error, ERROR_INVALID,
                         "a world's name must be UTF-8 without control characters");
    if (!grant_check_world(call_grant(call), name, &call->error))
        return false;
    return !directory_find(directory, name) ||
           error_set(&call->error, ERROR_EXISTS, "there is already a world \"%s\"", name);
}

static bool check_limits(const Directory *directory, const PbCreateWorld *request, Error *error)
{
    size_t open = 0;
    for (size_t i = 0; i < directory->hosts.count; i++)
        open += host_is_open(directory->hosts.items[i]);
    const Limits *limits = &directory->services->limits;
    if (open >= limits->worlds)
        return limits_refuse(limits, LIMIT(worlds), error);
    if (request->threads > LIMIT_THREADS)
        return error_set(error, ERROR_LIMIT, "the limit is %u threads", LIMIT_THREADS);
    return true;
}

static const char *number_name(Directory *directory, const char *prefix, Arena *arena)
{
    char name[LIMIT_NAME_BYTES + 32];
    do
        snprintf(name, sizeof name, "%sworld-%" PRIu64, prefix, ++directory->names_picked);
    while (directory_find(directory, name));
    return arena_copy_text(arena, name);
}

/* One that the token is for. */
static const char *pick_name(Directory *directory, Call *call)
{
    const char *prefix = grant_prefix(call_grant(call), &call->arena);
    return prefix ? number_name(directory, prefix, &call->arena)
                  : grant_first_world(call_grant(call), &call->arena);
}

/* Never a token's own world, whose name a viewer could otherwise take. */
static const char *pick_playback_name(Directory *directory, Call *call)
{
    const char *prefix = grant_prefix(call_grant(call), &call->arena);
    return number_name(directory, prefix ? prefix : "", &call->arena);
}

static Answer start_host(Directory *directory, Host *host, Call *call)
{
    host->directory = directory;
    if (!post_start_thread(directory->services->post, host->plays ? playback_run : host_run,
                           remove_host, host, &call->error)) {
        host_destroy(host);
        return NULL;
    }
    ARRAY_PUSH(&directory->hosts, host);
    return ANSWER_LATER;
}

Answer directory_create(Directory *directory, Call *call, Origin origin)
{
    PbCreateWorld *request = call->request->create_world;
    if (!request->def)
        request->def = PB_NEW(&call->arena, world_def);
    const char *name = *request->world ? request->world : pick_name(directory, call);
    if (call_grant(call)->role == ROLE_BATCH && request->def->mode == PB(MODE, REAL_TIME))
        return call_fail(call, ERROR_DENIED, "a batch token may not create a real-time world");
    if (!check_name(directory, name, call) || !check_limits(directory, request, &call->error))
        return NULL;

    Host *host = host_create(directory->services, name, request, call);
    host->origin = origin;
    if (origin.creator) {
        free(host->creator_name);
        host->creator_name = memory_copy_text(origin.creator);
    }
    return start_host(directory, host, call);
}

static bool check_playbacks(const Directory *directory, Call *call)
{
    size_t count = 0;
    for (size_t i = 0; i < directory->hosts.count; i++) {
        Host *host = directory->hosts.items[i];
        count += host->plays && strcmp(host->creator_name, call_grant(call)->name) == 0 &&
                 host_is_open(host);
    }
    const Limits *limits = &directory->services->limits;
    return count < limits->playbacks || limits_refuse(limits, LIMIT(playbacks), &call->error);
}

Answer handle_play_run(Directory *directory, Call *call)
{
    const Throng__V1__PlayRun *play = call->request->play_run;
    bool is_guest = grant_is_guest(call_grant(call));
    if (is_guest && *play->world)
        return call_fail(call, ERROR_DENIED, "a viewer may not choose a playback's name");
    PbCreateWorld *request = PB_NEW(&call->arena, create_world);
    request->def = PB_NEW(&call->arena, world_def);
    request->transient = play->transient || is_guest;
    if ((*play->world && !check_name(directory, play->world, call)) ||
        (is_guest && !check_playbacks(directory, call)) ||
        !check_limits(directory, request, &call->error))
        return NULL;
    const char *name = *play->world ? play->world : pick_playback_name(directory, call);
    Host *host = host_create(directory->services, name, request, call);
    host->plays = true;
    return start_host(directory, host, call);
}

Answer handle_create_world(Directory *directory, Call *call)
{
    return directory_create(directory, call, (Origin){.kind = ORIGIN_SCENARIO});
}

Answer handle_list_worlds(Directory *directory, Call *call)
{
    PbWorldList *list = PB_NEW(&call->arena, world_list);
    list->worlds = PB_LIST(&call->arena, directory->hosts.count);
    for (size_t i = 0; i < directory->hosts.count; i++) {
        HostStatus status;
        PbWorldInfo *info = host_published_info(directory->hosts.items[i], &status, &call->arena);
        if (info && grant_covers(call_grant(call), info->world))
            list->worlds[list->n_worlds++] = info;
    }
    return list;
}
