/* The loop thread's copy of the archive's tokens. */
#include "daemon/access/keyring.h"

#include <openssl/sha.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"

#define SECRET_PREFIX "throng_" /* so that a scanner can find one that has leaked */

enum {
    RANDOM_BYTES = 32,
    POLL_MILLISECONDS = 1000,
};

typedef struct Keys {
    Arena arena;
    int64_t version;
    TokenList by_id;
    const Token **by_hash;
} Keys;

typedef struct Waiter {
    PostFunction *done;
    void *context;
} Waiter;

typedef ARRAY(Waiter) Waiters;

struct Keyring {
    Post *post;
    Archive *archive;
    uv_timer_t poll;
    Keys keys;
    Grant found;
    ARRAY(int64_t) held;

    bool reading, failed;
    Keys read; /* the reading thread's; empty if nothing has changed */
    Error error;
    Waiters served, waiting; /* by this read, and for the next */
};

bool secret_make(char secret[SECRET_BYTES], uint8_t hash[TOKEN_HASH_BYTES], Error *error)
{
    uint8_t random[RANDOM_BYTES];
    int status = uv_random(NULL, NULL, random, sizeof random, 0, NULL);
    if (status < 0)
        return error_set(error, ERROR_IO, "cannot get random bytes: %s", uv_strerror(status));
    char *end = stpcpy(secret, SECRET_PREFIX);
    for (size_t i = 0; i < sizeof random; i++)
        end += snprintf(end, 3, "%02x", random[i]);
    SHA256((const uint8_t *)secret, strlen(secret), hash);
    return true;
}

static int compare_hashes(const void *a, const void *b)
{
    return memcmp((*(const Token *const *)a)->hash, (*(const Token *const *)b)->hash,
                  TOKEN_HASH_BYTES);
}

static int compare_ids(const void *a, const void *b)
{
    int64_t first = ((const Token *)a)->id, second = ((const Token *)b)->id;
    return (first > second) - (first < second);
}

static bool read_if_changed(Keyring *keyring, Error *error)
{
    Keys *read = &keyring->read;
    if (!keyring->archive)
        return true;
    if (!archive_tokens_version(keyring->archive, &read->version, error))
        return false;
    if (read->version == keyring->keys.version)
        return true;
    if (!archive_tokens(keyring->archive, &read->arena, &read->by_id, error))
        return false;
    read->by_hash = ARENA_NEW(&read->arena, const Token *, read->by_id.count);
    for (size_t i = 0; i < read->by_id.count; i++)
        read->by_hash[i] = &read->by_id.items[i];
    qsort(read->by_hash, read->by_id.count, sizeof(Token *), compare_hashes);
    return true;
}

static void adopt_read(Keyring *keyring)
{
    Keys dropped = keyring->read;
    if (keyring->read.by_hash) {
        dropped = keyring->keys;
        keyring->keys = keyring->read;
    }
    arena_free(&dropped.arena);
    keyring->read = (Keys){0};
}

bool keyring_load(Keyring *keyring, Error *error)
{
    bool ok = read_if_changed(keyring, error);
    adopt_read(keyring);
    return ok;
}

static void read_keys(void *context)
{
    Keyring *keyring = context;
    keyring->failed = !read_if_changed(keyring, &keyring->error);
}

static void start_reading(Keyring *keyring);

static void finish_reading(void *context)
{
    Keyring *keyring = context;
    if (keyring->failed)
        log_event(LOG_ERROR, "cannot read the tokens", LOG_TEXT("reason", keyring->error.message));
    adopt_read(keyring);
    for (size_t i = 0; i < keyring->served.count; i++)
        keyring->served.items[i].done(keyring->served.items[i].context);
    ARRAY_FREE(&keyring->served);
    keyring->reading = false;
    if (keyring->waiting.count > 0)
        start_reading(keyring);
}

static void start_reading(Keyring *keyring)
{
    if (keyring->reading)
        return;
    keyring->reading = true;
    keyring->served = keyring->waiting;
    keyring->waiting = (Waiters){0};
    if (!post_start_thread(keyring->post, read_keys, finish_reading, keyring, &keyring->error)) {
        keyring->failed = true;
        post_send(keyring->post, finish_reading, keyring);
    }
}

void keyring_refresh(Keyring *keyring, PostFunction *done, void *context)
{
    ARRAY_PUSH(&keyring->waiting, (Waiter){done, context});
    start_reading(keyring);
}

static void on_poll(uv_timer_t *timer)
{
    Keyring *keyring = timer->data;
    if (keyring->archive)
        start_reading(keyring);
}

Keyring *keyring_create(uv_loop_t *loop, Post *post, Archive *archive)
{
    Keyring *keyring = NEW(Keyring, 1);
    *keyring = (Keyring){.post = post, .archive = archive};
    uv_timer_init(loop, &keyring->poll);
    keyring->poll.data = keyring;
    uv_unref((uv_handle_t *)&keyring->poll);
    return keyring;
}

static void on_closed(uv_handle_t *handle)
{
    Keyring *keyring = handle->data;
    arena_free(&keyring->keys.arena);
    ARRAY_FREE(&keyring->held);
    free(keyring);
}

void keyring_close(Keyring *keyring)
{
    if (keyring)
        uv_close((uv_handle_t *)&keyring->poll, on_closed);
}

size_t keyring_count(const Keyring *keyring)
{
    return keyring->keys.by_id.count;
}

void keyring_poll(Keyring *keyring, bool polling)
{
    if (polling)
        uv_timer_start(&keyring->poll, on_poll, POLL_MILLISECONDS, POLL_MILLISECONDS);
    else
        uv_timer_stop(&keyring->poll);
}

/* The time that the search takes tells only of hashes, which give no secret away. */
const Grant *keyring_find(Keyring *keyring, const char *secret)
{
    if (keyring_count(keyring) == 0)
        return NULL;
    Token wanted;
    SHA256((const uint8_t *)secret, strlen(secret), wanted.hash);
    const Token **token = bsearch(&(const Token *){&wanted}, keyring->keys.by_hash,
                                  keyring_count(keyring), sizeof(Token *), compare_hashes);
    keyring->found = token ? grant_of_token(*token) : (Grant){0};
    return keyring->found.role != ROLE_NONE ? &keyring->found : NULL;
}

bool keyring_has(const Keyring *keyring, int64_t token)
{
    return keyring_count(keyring) > 0 &&
           bsearch(&(Token){.id = token}, keyring->keys.by_id.items, keyring_count(keyring),
                   sizeof(Token), compare_ids);
}

size_t keyring_hold(Keyring *keyring, int64_t token)
{
    ARRAY_PUSH(&keyring->held, token);
    size_t count = 0;
    for (size_t i = 0; i < keyring->held.count; i++)
        count += keyring->held.items[i] == token;
    return count;
}

void keyring_release(Keyring *keyring, int64_t token)
{
    size_t i = 0;
    while (keyring->held.items[i] != token)
        i++;
    keyring->held.items[i] = keyring->held.items[--keyring->held.count];
}
