/* The hosted worlds by name. For the loop thread only. */
#pragma once

#include "daemon/hosting/host.h"

typedef struct Directory {
    Services *services;
    ARRAY(Host *) hosts; /* until their threads end, which is a little after they close */
    uint64_t names_picked;
    Callback *on_host_ended;
    void *context;
} Directory;

/* Null if no such world is open. */
Host *directory_find(const Directory *directory, const char *name);

/* Holds the def to its grant and to the limits, picks a name if it has none, and starts the world's
 * thread. That finishes the task, unless this fails. */
bool directory_open(Directory *directory, HostDef def, HostTask *creating, Arena *arena,
                    Error *error);

/* Has each world look again at its peers, and at whether the daemon is stopping. */
void directory_wake_all(Directory *directory);
