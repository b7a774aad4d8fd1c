/* What all the threads of a daemon share. */
#pragma once

#include "base/jobs.h"
#include "daemon/access/grant.h"
#include "daemon/access/limits.h"
#include "daemon/transport/connection.h"
#include "storage/archive.h"

typedef struct Services {
    Limits limits;
    Mailbox *mailbox;
    const Connections *connections;
    Archive *archive;  /* null without one */
    bool keeps_worlds; /* the archive keeps hosted worlds for the next daemon */
    Jobs *jobs;
    struct ClusterDirectory *cluster; /* null outside a cluster */
    atomic_int real_time_worlds;      /* batch jobs yield to these */
    atomic_bool stopping;             /* long work gives up */
} Services;

/* Fails when the daemon is stopping, or the client has gone. `client` may be null. */
bool services_check_wanted(const Services *services, const Peer *client, Error *error);
bool services_check_archive(const Services *services, Error *error);

/* Finds a stored run among the grant's worlds, or says why not. */
bool services_find_run(const Services *services, const Grant *grant, uint64_t id, Arena *arena,
                       Run *run, Error *error);
