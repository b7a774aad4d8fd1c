#include "daemon/access/token_cache.h"

#include <openssl/sha.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"

#define SECRET_PREFIX "throng_" /* so that a scanner can find one that has leaked */

enum {
    RANDOM_BYTES = 32,
    POLL_MILLISECONDS = 1000,
};

typedef struct TokenSet {
    Arena arena;
    int64_t version;
    TokenList by_id;
    const Token **by_hash;
} TokenSet;

struct TokenCache {
    Mailbox *mailbox;
    Archive *archive;
    uv_timer_t poll;
    TokenSet tokens;
    Grant found;
    ARRAY(int64_t) held; /* a token's id for each connection that uses it */

    bool reading, failed;
    TokenSet read; /* the reading thread's; empty if nothing has changed */
    Error error;
    PendingCalls served, waiting; /* by this read, and for the next */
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

static bool read_if_changed(TokenCache *cache, Error *error)
{
    TokenSet *read = &cache->read;
    if (!cache->archive)
        return true;
    if (!archive_tokens_version(cache->archive, &read->version, error))
        return false;
    if (read->version == cache->tokens.version)
        return true;
    if (!archive_tokens(cache->archive, &read->arena, &read->by_id, error))
        return false;
    read->by_hash = ARENA_NEW(&read->arena, const Token *, read->by_id.count);
    for (size_t i = 0; i < read->by_id.count; i++)
        read->by_hash[i] = &read->by_id.items[i];
    qsort(read->by_hash, read->by_id.count, sizeof(Token *), compare_hashes);
    return true;
}

static void adopt_read(TokenCache *cache)
{
    TokenSet dropped = cache->read;
    if (cache->read.by_hash) {
        dropped = cache->tokens;
        cache->tokens = cache->read;
    }
    arena_free(&dropped.arena);
    cache->read = (TokenSet){0};
}

bool token_cache_load(TokenCache *cache, Error *error)
{
    bool ok = read_if_changed(cache, error);
    adopt_read(cache);
    return ok;
}

static void read_tokens(void *context)
{
    TokenCache *cache = context;
    cache->failed = !read_if_changed(cache, &cache->error);
}

static void start_reading(TokenCache *cache);

static void finish_reading(void *context)
{
    TokenCache *cache = context;
    if (cache->failed)
        log_event(LOG_ERROR, "cannot read the tokens", LOG_TEXT("reason", cache->error.message));
    adopt_read(cache);
    pending_calls_run(&cache->served);
    cache->reading = false;
    if (cache->waiting.count > 0)
        start_reading(cache);
}

static void start_reading(TokenCache *cache)
{
    if (cache->reading)
        return;
    cache->reading = true;
    cache->served = cache->waiting;
    cache->waiting = (PendingCalls){0};
    if (!mailbox_start_thread(cache->mailbox, read_tokens, finish_reading, cache, &cache->error)) {
        cache->failed = true;
        mailbox_send(cache->mailbox, finish_reading, cache);
    }
}

void token_cache_refresh(TokenCache *cache, Callback *done, void *context)
{
    ARRAY_PUSH(&cache->waiting, (PendingCall){done, context});
    start_reading(cache);
}

static void on_poll(uv_timer_t *timer)
{
    TokenCache *cache = timer->data;
    if (cache->archive)
        start_reading(cache);
}

TokenCache *token_cache_create(uv_loop_t *loop, Mailbox *mailbox, Archive *archive)
{
    TokenCache *cache = NEW(TokenCache, 1);
    *cache = (TokenCache){.mailbox = mailbox, .archive = archive};
    uv_timer_init(loop, &cache->poll);
    cache->poll.data = cache;
    uv_unref((uv_handle_t *)&cache->poll);
    return cache;
}

static void on_closed(uv_handle_t *handle)
{
    TokenCache *cache = handle->data;
    arena_free(&cache->tokens.arena);
    ARRAY_FREE(&cache->held);
    free(cache);
}

void token_cache_close(TokenCache *cache)
{
    if (cache)
        uv_close((uv_handle_t *)&cache->poll, on_closed);
}

size_t token_cache_count(const TokenCache *cache)
{
    return cache->tokens.by_id.count;
}

void token_cache_poll(TokenCache *cache, bool polling)
{
    if (polling)
        uv_timer_start(&cache->poll, on_poll, POLL_MILLISECONDS, POLL_MILLISECONDS);
    else
        uv_timer_stop(&cache->poll);
}

/* The time that the search takes tells only of hashes, which give no secret away. */
const Grant *token_cache_find(TokenCache *cache, const char *secret)
{
    if (token_cache_count(cache) == 0)
        return NULL;
    Token wanted;
    SHA256((const uint8_t *)secret, strlen(secret), wanted.hash);
    const Token **token = bsearch(&(const Token *){&wanted}, cache->tokens.by_hash,
                                  token_cache_count(cache), sizeof(Token *), compare_hashes);
    cache->found = token ? grant_of_token(*token) : (Grant){0};
    return cache->found.role != ROLE_NONE ? &cache->found : NULL;
}

bool token_cache_has(const TokenCache *cache, int64_t token)
{
    return token_cache_count(cache) > 0 &&
           bsearch(&(Token){.id = token}, cache->tokens.by_id.items, token_cache_count(cache),
                   sizeof(Token), compare_ids);
}

size_t token_cache_hold(TokenCache *cache, int64_t token)
{
    ARRAY_PUSH(&cache->held, token);
    size_t count = 0;
    for (size_t i = 0; i < cache->held.count; i++)
        count += cache->held.items[i] == token;
    return count;
}

void token_cache_release(TokenCache *cache, int64_t token)
{
    size_t i = 0;
    while (cache->held.items[i] != token)
        i++;
    cache->held.items[i] = cache->held.items[--cache->held.count];
}
