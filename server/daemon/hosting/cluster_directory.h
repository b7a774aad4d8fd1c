/* The cluster's directory of worlds: which daemon hosts each. Any thread may use it, and waits for
 * the broker. An entry lapses unless it is refreshed, so a dead daemon's names become free. */
#pragma once

#include "base/memory.h"
#include "daemon/transport/broker.h"

typedef struct ClusterDirectory ClusterDirectory;

/* Borrows the address, which is this daemon's. */
ClusterDirectory *cluster_directory_create(Broker *broker, const char *address);
void cluster_directory_destroy(ClusterDirectory *cluster); /* takes null */

/* Fails only if another daemon has the name. While the broker is down, the world is listed later.
 * cluster_release must follow either way. */
bool cluster_claim(ClusterDirectory *cluster, const char *world, Error *error);
void cluster_release(ClusterDirectory *cluster, const char *world);

/* Call about once a second. */
void cluster_refresh(ClusterDirectory *cluster);

/* The address of another daemon that hosts the world, or else empty; null after a failure. */
char *cluster_find(ClusterDirectory *cluster, const char *world, Arena *arena, Error *error);
