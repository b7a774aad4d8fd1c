/* What a client may do: the role and the worlds of its token. */
#pragma once

#include "storage/tokens.h"

/* The values are the protocol's. */
typedef enum Role {
    ROLE_NONE, /* may only say hello */
    ROLE_ADMIN,
    ROLE_PLAYER,
    ROLE_VIEWER,
    ROLE_BATCH,
    ROLE_COUNT,
} Role;

typedef struct Grant {
    int64_t token; /* 0 for a client that needs none */
    const char *name;
    Role role;
    const char *worlds;     /* patterns, one a line; empty for all */
    float view_size, sight; /* m; as in access.proto */
    uint32_t agents;
} Grant;

/* Of a trusted client, and of the daemon itself. */
extern const Grant grant_of_everything;

const char *role_name(Role role);

/* Borrows the token's texts. A role that this build does not know is ROLE_NONE. */
Grant grant_of_token(const Token *token);

/* A copy in one block, its texts included. The caller frees it. */
Grant *grant_copy(const Grant *grant);

bool grant_covers(const Grant *grant, const char *world);

/* The same, with an error if not. */
bool grant_check_world(const Grant *grant, const char *world, Error *error);

/* For naming what a client leaves unnamed. The prefix is what stands before the * of the first
 * such pattern: empty for a grant of all worlds, and null for a grant of whole names only. */
const char *grant_prefix(const Grant *grant, Arena *arena);
const char *grant_first_world(const Grant *grant, Arena *arena);

/* Players and viewers are held to tighter limits than those who run the daemon's work. */
static inline bool grant_is_guest(const Grant *grant)
{
    return grant->role != ROLE_ADMIN && grant->role != ROLE_BATCH;
}
