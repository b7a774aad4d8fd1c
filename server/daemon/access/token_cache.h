/* The loop thread's copy of the archive's tokens. Another process may change those, so they are
 * read again for each hello that has a token, and once a second. */
#pragma once

#include "daemon/access/grant.h"
#include "daemon/transport/mailbox.h"

#define SECRET_BYTES 72 /* with its NUL */

typedef struct TokenCache TokenCache;

/* From any thread. The secret is 256 random bits, so a plain SHA-256 is as hard to invert as a
 * slow hash would be. */
bool secret_make(char secret[SECRET_BYTES], uint8_t hash[TOKEN_HASH_BYTES], Error *error);

/* Without an archive the cache is empty. */
TokenCache *token_cache_create(uv_loop_t *loop, Mailbox *mailbox, Archive *archive);
void token_cache_close(TokenCache *cache); /* takes null; the loop's next turn frees it */

/* Waits for the disk, so only before the loop runs. */
bool token_cache_load(TokenCache *cache, Error *error);
size_t token_cache_count(const TokenCache *cache);

/* Starts or stops reading once a second. */
void token_cache_poll(TokenCache *cache, bool polling);

/* Calls back, never at once, when the cache is at least as new as the archive is now. One read
 * serves all who wait. */
void token_cache_refresh(TokenCache *cache, Callback *done, void *context);

/* Null if there is no such token. Valid until the loop turns. */
const Grant *token_cache_find(TokenCache *cache, const char *secret);

/* False once the token has been revoked. */
bool token_cache_has(const TokenCache *cache, int64_t token);

/* Counts the connections that use a token. Holding gives their number, this one included. */
size_t token_cache_hold(TokenCache *cache, int64_t token);
void token_cache_release(TokenCache *cache, int64_t token);
