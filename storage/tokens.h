/* The archive's table of access tokens. It holds hashes, never the tokens themselves. Any thread
 * may call these; they wait for the disk. */
#pragma once

#include "storage/archive.h"

#define TOKEN_HASH_BYTES 32

typedef struct Token {
    int64_t id; /* never used twice */
    uint8_t hash[TOKEN_HASH_BYTES];
    const char *name, *role;
    const char *worlds;      /* a name on each line */
    double view_size, sight; /* m */
    uint32_t agents;
    const char *created; /* ISO 8601 */
} Token;

typedef ARCHIVE_LIST(Token) TokenList;

/* The archive sets the id and the time. A name that is taken is ERROR_EXISTS. */
bool archive_add_token(Archive *archive, const Token *token, Error *error);
bool archive_remove_token(Archive *archive, const char *name, Error *error);

/* By rising id. */
bool archive_tokens(Archive *archive, Arena *arena, TokenList *tokens, Error *error);

/* The version rises with each token added or removed, by whichever process. */
bool archive_tokens_version(Archive *archive, int64_t *version, Error *error);
