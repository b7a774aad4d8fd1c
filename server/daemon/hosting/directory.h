/* The hosted worlds by name. For the loop thread only. */
#pragma once

#include "daemon/hosting/host.h"

typedef struct Directory {
    Services *services;
    ARRAY(Host *) hosts; /* until their threads end, which is a little after they close */
    uint64_t names_picked;
    PostFunction *on_host_ended;
    void *context;
} Directory;

/* Null if no such world is open. */
Host *directory_find(const Directory *directory, const char *name);

/* Hands a call to a world's thread, or answers that there is no such world. */
void directory_submit(Directory *directory, const char *name, Call *call);

/* Serves a create_world call. */
Answer directory_create(Directory *directory, Call *call, Origin origin);

void directory_rouse_all(Directory *directory);
