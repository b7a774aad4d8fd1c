/* The directory of worlds, in a key-value bucket. A key is a name in hexadecimal, since keys allow
 * few characters; its value is a daemon's address. */
#include "daemon/batch/atlas.h"

#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "daemon/services.h"

#define REFRESH_SECONDS (BROKER_WORLD_SECONDS / 4.0)

typedef struct Key {
    char text[2 * LIMIT_NAME_BYTES + 1];
} Key;

struct Atlas {
    Broker *broker;
    const char *address;
    uv_mutex_t lock; /* held across requests, so that a refresh cannot undo a leaving */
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

Atlas *atlas_create(Broker *broker, const char *address)
{
    Atlas *atlas = NEW(Atlas, 1);
    atlas->broker = broker;
    atlas->address = address;
    uv_mutex_init(&atlas->lock);
    return atlas;
}

void atlas_destroy(Atlas *atlas)
{
    if (!atlas)
        return;
    uv_mutex_destroy(&atlas->lock);
    ARRAY_FREE(&atlas->hosted);
    free(atlas);
}

/* Empty if no daemon has it; null after a failure. */
static char *look_up(Atlas *atlas, const Key *key, Arena *arena, Error *error)
{
    if (!broker_check_up(atlas->broker, error))
        return NULL;
    kvEntry *entry = NULL;
    natsStatus status = kvStore_Get(&entry, atlas->broker->worlds, key->text);
    char *address = NULL;
    if (status == NATS_NOT_FOUND || broker_check(status, "read the directory of worlds", error))
        address = message_text(arena, entry ? kvEntry_ValueString(entry) : "");
    kvEntry_Destroy(entry);
    return address;
}

/* Gives the other daemon that has it, if there is one. */
static const char *claim(Atlas *atlas, const Key *key, Arena *arena)
{
    kvStore *worlds = atlas->broker->worlds;
    Error ignored;
    const char *holder = look_up(atlas, key, arena, &ignored);
    if (holder && !*holder &&
        kvStore_CreateString(NULL, worlds, key->text, atlas->address) != NATS_OK)
        holder = look_up(atlas, key, arena, &ignored); /* another may have been quicker */
    if (!holder || !*holder)
        return NULL;
    if (strcmp(holder, atlas->address) != 0)
        return holder;
    kvStore_PutString(NULL, worlds, key->text, atlas->address);
    return NULL;
}

bool atlas_enter(Atlas *atlas, const char *world, Error *error)
{
    Key key = key_of(world);
    Arena arena = {0};
    uv_mutex_lock(&atlas->lock);
    ARRAY_PUSH(&atlas->hosted, key);
    const char *rival = claim(atlas, &key, &arena);
    uv_mutex_unlock(&atlas->lock);
    if (rival)
        error_set(error, ERROR_EXISTS, "there is already a world \"%s\", at %s", world, rival);
    arena_free(&arena);
    return !rival;
}

void atlas_leave(Atlas *atlas, const char *world)
{
    Key key = key_of(world);
    Arena arena = {0};
    Error ignored;
    uv_mutex_lock(&atlas->lock);
    for (size_t i = 0; i < atlas->hosted.count; i++) {
        if (strcmp(atlas->hosted.items[i].text, key.text) == 0) {
            atlas->hosted.items[i] = atlas->hosted.items[--atlas->hosted.count];
            break;
        }
    }
    const char *holder = look_up(atlas, &key, &arena, &ignored);
    if (holder && strcmp(holder, atlas->address) == 0)
        kvStore_Delete(atlas->broker->worlds, key.text);
    uv_mutex_unlock(&atlas->lock);
    arena_free(&arena);
}

void atlas_refresh(Atlas *atlas)
{
    uint64_t epoch = broker_epoch(atlas->broker);
    Error ignored;
    if ((epoch == atlas->epoch && clock_seconds() < atlas->next_refresh) ||
        !broker_prepare(atlas->broker, &ignored))
        return;
    atlas->epoch = epoch;
    atlas->next_refresh = clock_seconds() + REFRESH_SECONDS;
    Arena arena = {0};
    uv_mutex_lock(&atlas->lock);
    for (size_t i = 0; i < atlas->hosted.count; i++)
        claim(atlas, &atlas->hosted.items[i], &arena);
    uv_mutex_unlock(&atlas->lock);
    arena_free(&arena);
}

char *atlas_find(Atlas *atlas, const char *world, Arena *arena, Error *error)
{
    Key key = key_of(world);
    char *address = look_up(atlas, &key, arena, error);
    if (address && strcmp(address, atlas->address) == 0)
        *address = '\0';
    return address;
}
