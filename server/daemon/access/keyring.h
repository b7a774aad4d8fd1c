/* The loop thread's copy of the archive's tokens. Another process may change those, so it is read
 * again for each hello that has a token, and once a second. */
#pragma once

#include "daemon/access/grant.h"
#include "daemon/post.h"

#define SECRET_BYTES 72 /* with its NUL */

typedef struct Keyring Keyring;

/* From any thread. The secret is 256 random bits, so a plain SHA-256 is as hard to invert as a
 * slow hash would be. */
bool secret_make(char secret[SECRET_BYTES], uint8_t hash[TOKEN_HASH_BYTES], Error *error);

/* Without an archive it is empty. */
Keyring *keyring_create(uv_loop_t *loop, Post *post, Archive *archive);
void keyring_close(Keyring *keyring); /* takes null; the loop's next turn frees it */

/* Waits for the disk, so only before the loop runs. */
bool keyring_load(Keyring *keyring, Error *error);
size_t keyring_count(const Keyring *keyring);

/* Starts or stops reading once a second. */
void keyring_poll(Keyring *keyring, bool polling);

/* Calls back, never at once, when it is at least as new as the archive is now. One read serves all
 * who wait. */
void keyring_refresh(Keyring *keyring, PostFunction *done, void *context);

/* Null if there is no such token. Valid until the loop turns. */
const Grant *keyring_find(Keyring *keyring, const char *secret);

/* False once it has been revoked. */
bool keyring_has(const Keyring *keyring, int64_t token);

/* Counts the connections that use a token. Holding gives their number, this one included. */
size_t keyring_hold(Keyring *keyring, int64_t token);
void keyring_release(Keyring *keyring, int64_t token);
