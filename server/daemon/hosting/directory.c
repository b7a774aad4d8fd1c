#include "daemon/hosting/directory.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/utf8.h"
#include "daemon/hosting/playback.h"

Host *directory_find(const Directory *directory, const char *name)
{
    for (size_t i = 0; i < directory->hosts.count; i++) {
        Host *host = directory->hosts.items[i];
        if (strcmp(host->def.name, name) == 0 && host_is_open(host))
            return host;
    }
    return NULL;
}

void directory_wake_all(Directory *directory)
{
    for (size_t i = 0; i < directory->hosts.count; i++)
        wakeup_signal(&directory->hosts.items[i]->wakeup);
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

static bool check_name(const Directory *directory, const Grant *grant, const char *name,
                       Error *error)
{
    if (strlen(name) > LIMIT_NAME_BYTES)
        return error_set(error, ERROR_LIMIT, "a world's name is limited to %u bytes",
                         LIMIT_NAME_BYTES);
    if (!utf8_is_printable(name))
        return error_set(error, ERROR_INVALID,
                         "a world's name must be UTF-8 without control characters");
    if (!grant_check_world(grant, name, error))
        return false;
    return !directory_find(directory, name) ||
           error_set(error, ERROR_EXISTS, "there is already a world \"%s\"", name);
}

static bool check_limits(const Directory *directory, uint32_t threads, Error *error)
{
    size_t open = 0;
    for (size_t i = 0; i < directory->hosts.count; i++)
        open += host_is_open(directory->hosts.items[i]);
    const Limits *limits = &directory->services->limits;
    if (open >= limits->worlds)
        return limits_refuse(limits, LIMIT(worlds), error);
    return threads <= LIMIT_THREADS ||
           error_set(error, ERROR_LIMIT, "the limit is %u threads", LIMIT_THREADS);
}

static const char *number_name(Directory *directory, const char *prefix, Arena *arena)
{
    char name[LIMIT_NAME_BYTES + 32];
    do
        snprintf(name, sizeof name, "%sworld-%" PRIu64, prefix, ++directory->names_picked);
    while (directory_find(directory, name));
    return arena_copy_text(arena, name);
}

static bool admit_world(Directory *directory, HostDef *def, Arena *arena, Error *error)
{
    const char *prefix = grant_prefix(def->grant, arena);
    if (!*def->name)
        def->name =
            prefix ? number_name(directory, prefix, arena) : grant_first_world(def->grant, arena);
    if (def->grant->role == ROLE_BATCH && def->mode == MODE_REAL_TIME)
        return error_set(error, ERROR_DENIED, "a batch token may not create a real-time world");
    return check_name(directory, def->grant, def->name, error) &&
           check_limits(directory, def->threads, error);
}

static bool check_playbacks(const Directory *directory, const Grant *grant, Error *error)
{
    size_t count = 0;
    for (size_t i = 0; i < directory->hosts.count; i++) {
        Host *host = directory->hosts.items[i];
        count += host->def.origin == ORIGIN_PLAYBACK &&
                 strcmp(host->def.creator_name, grant->name) == 0 && host_is_open(host);
    }
    const Limits *limits = &directory->services->limits;
    return count < limits->playbacks || limits_refuse(limits, LIMIT(playbacks), error);
}

static bool admit_playback(Directory *directory, HostDef *def, Arena *arena, Error *error)
{
    bool is_guest = grant_is_guest(def->grant);
    if (is_guest && *def->name)
        return error_set(error, ERROR_DENIED, "a viewer may not choose a playback's name");
    if ((*def->name && !check_name(directory, def->grant, def->name, error)) ||
        (is_guest && !check_playbacks(directory, def->grant, error)) ||
        !check_limits(directory, 0, error))
        return false;
    /* The name is never that of the token's own world, which a viewer could otherwise take. */
    const char *prefix = grant_prefix(def->grant, arena);
    if (!*def->name)
        def->name = number_name(directory, prefix ? prefix : "", arena);
    def->transient |= is_guest;
    return true;
}

bool directory_open(Directory *directory, HostDef def, HostTask *creating, Arena *arena,
                    Error *error)
{
    bool plays = def.origin == ORIGIN_PLAYBACK;
    def.is_named_by_client = creating->peer && *def.name;
    if (!(plays ? admit_playback : admit_world)(directory, &def, arena, error))
        return false;
    Host *host = host_create(directory->services, &def, creating);
    host->directory = directory;
    if (!mailbox_start_thread(directory->services->mailbox, plays ? playback_run : live_world_run,
                              remove_host, host, error)) {
        host_destroy(host);
        return false;
    }
    ARRAY_PUSH(&directory->hosts, host);
    return true;
}
