/* The directory of worlds, in a key-value bucket. A key is a name in hexadecimal, since keys allow
 * few characters; its value is a daemon's address. */
#include "daemon/hosting/cluster_directory.h"

#include <stdio.h>
#include <string.h>
#include <uv.h>

#include "base/clock.h"
#include "daemon/access/limits.h"
#include "run/checks.h"

#define REFRESH_SECONDS (BROKER_WORLD_SECONDS / 4.0)

typedef struct Key {
    char text[2 * LIMIT_NAME_BYTES + 1];
} Key;

struct ClusterDirectory {
    Broker *broker;
    const char *address;
    uv_mutex_t lock; /* held across requests, so that a refresh cannot undo a release */
    ARRAY(Key) hosted;
    uint64_t epoch;
    double next_refresh;
};

static Key key_of(const char *world)
{
    Key key = {""};
    for (size_t i = 0; i < LIMIT_NAME_BYTES && world[i]; i++)
        snprintf(key.text + 2 * i, 3, "%02x", (unsigned char)world[i]);
    return key;
}

ClusterDirectory *cluster_directory_create(Broker *broker, const char *address)
{
    ClusterDirectory *cluster = NEW(ClusterDirectory, 1);
    cluster->broker = broker;
    cluster->address = address;
    uv_mutex_init(&cluster->lock);
    return cluster;
}

void cluster_directory_destroy(ClusterDirectory *cluster)
{
    if (!cluster)
        return;
    uv_mutex_destroy(&cluster->lock);
    ARRAY_FREE(&cluster->hosted);
    free(cluster);
}

/* Empty if no daemon has the key; null after a failure. */
static char *look_up(ClusterDirectory *cluster, const Key *key, Arena *arena, Error *error)
{
    if (!broker_check_up(cluster->broker, error))
        return NULL;
    kvEntry *entry = NULL;
    natsStatus status = kvStore_Get(&entry, cluster->broker->worlds, key->text);
    char *address = NULL;
    if (status == NATS_NOT_FOUND || broker_check(status, "read the directory of worlds", error))
        address = utf8_copy(arena, entry ? kvEntry_ValueString(entry) : "");
    kvEntry_Destroy(entry);
    return address;
}

/* Returns the address of another daemon that has the key, or null. */
static const char *claim(ClusterDirectory *cluster, const Key *key, Arena *arena)
{
    kvStore *worlds = cluster->broker->worlds;
    Error ignored;
    const char *holder = look_up(cluster, key, arena, &ignored);
    if (holder && !*holder &&
        kvStore_CreateString(NULL, worlds, key->text, cluster->address) != NATS_OK)
        holder = look_up(cluster, key, arena, &ignored); /* another may have been quicker */
    if (!holder || !*holder)
        return NULL;
    if (strcmp(holder, cluster->address) != 0)
        return holder;
    kvStore_PutString(NULL, worlds, key->text, cluster->address);
    return NULL;
}

bool cluster_claim(ClusterDirectory *cluster, const char *world, Error *error)
{
    Key key = key_of(world);
    Arena arena = {0};
    uv_mutex_lock(&cluster->lock);
    ARRAY_PUSH(&cluster->hosted, key);
    const char *rival = claim(cluster, &key, &arena);
    uv_mutex_unlock(&cluster->lock);
    if (rival)
        error_set(error, ERROR_EXISTS, "there is already a world \"%s\", at %s", world, rival);
    arena_free(&arena);
    return !rival;
}

void cluster_release(ClusterDirectory *cluster, const char *world)
{
    Key key = key_of(world);
    Arena arena = {0};
    Error ignored;
    uv_mutex_lock(&cluster->lock);
    for (size_t i = 0; i < cluster->hosted.count; i++) {
        if (strcmp(cluster->hosted.items[i].text, key.text) == 0) {
            cluster->hosted.items[i] = cluster->hosted.items[--cluster->hosted.count];
            break;
        }
    }
    const char *holder = look_up(cluster, &key, &arena, &ignored);
    if (holder && strcmp(holder, cluster->address) == 0)
        kvStore_Delete(cluster->broker->worlds, key.text);
    uv_mutex_unlock(&cluster->lock);
    arena_free(&arena);
}

void cluster_refresh(ClusterDirectory *cluster)
{
    uint64_t epoch = broker_epoch(cluster->broker);
    Error ignored;
    if ((epoch == cluster->epoch && clock_seconds() < cluster->next_refresh) ||
        !broker_prepare(cluster->broker, &ignored))
        return;
    cluster->epoch = epoch;
    cluster->next_refresh = clock_seconds() + REFRESH_SECONDS;
    Arena arena = {0};
    uv_mutex_lock(&cluster->lock);
    for (size_t i = 0; i < cluster->hosted.count; i++)
        claim(cluster, &cluster->hosted.items[i], &arena);
    uv_mutex_unlock(&cluster->lock);
    arena_free(&arena);
}

char *cluster_find(ClusterDirectory *cluster, const char *world, Arena *arena, Error *error)
{
    Key key = key_of(world);
    char *address = look_up(cluster, &key, arena, error);
    if (address && strcmp(address, cluster->address) == 0)
        *address = '\0';
    return address;
}
