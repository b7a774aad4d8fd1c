/* What a client may do. */
#include "daemon/access/grant.h"

#include <string.h>

#include "base/utf8.h"
#include "daemon/services.h"
#include "world/owners.h"

#define DEFAULT_VIEW_SIZE 100.0 /* m */

enum {
    PATTERNS = 64,
};

const Grant grant_of_everything = {.name = "", .role = ROLE_ADMIN, .worlds = ""};

static const struct {
    const char *name;
    Throng__V1__Role message;
} roles[ROLE_COUNT] = {
    [ROLE_NONE] = {"stranger", PB(ROLE, UNSPECIFIED)}, [ROLE_ADMIN] = {"admin", PB(ROLE, ADMIN)},
    [ROLE_PLAYER] = {"player", PB(ROLE, PLAYER)},      [ROLE_VIEWER] = {"viewer", PB(ROLE, VIEWER)},
    [ROLE_BATCH] = {"batch", PB(ROLE, BATCH)},
};

const char *role_name(Role role)
{
    return roles[role].name;
}

Grant grant_of_token(const Token *token)
{
    Role role = ROLE_COUNT - 1;
    while (role > ROLE_NONE && strcmp(roles[role].name, token->role) != 0)
        role--;
    return (Grant){
        .token = token->id,
        .name = token->name,
        .role = role,
        .worlds = token->worlds,
        .view_size = (float)token->view_size,
        .sight = (float)token->sight,
        .agents = token->agents,
    };
}

static const char *join_worlds(const Throng__V1__Grant *message, Arena *arena, Error *error)
{
    if (message->n_worlds > PATTERNS) {
        error_set(error, ERROR_LIMIT, "a token names at most %d worlds; end a prefix with *",
                  PATTERNS);
        return NULL;
    }
    char *lines = ARENA_NEW(arena, char, message->n_worlds *(LIMIT_NAME_BYTES + 1) + 1);
    char *end = lines;
    for (size_t i = 0; i < message->n_worlds; i++) {
        if (!utf8_check_name("a world's name", message->worlds[i], LIMIT_NAME_BYTES, error))
            return NULL;
        end = stpcpy(stpcpy(end, i > 0 ? "\n" : ""), message->worlds[i]);
    }
    return lines;
}

static bool check_player_rules(const Throng__V1__Grant *message, Error *error)
{
    if (!(message->view_size >= 0 && message->sight >= 0) ||
        isinf(message->view_size + message->sight))
        return error_set(error, ERROR_INVALID, "view_size and sight must be finite, and 0 or more");
    bool has_rules = message->view_size > 0 || message->sight > 0 || message->agents > 0;
    return !has_rules || message->role == PB(ROLE, PLAYER) ||
           error_set(error, ERROR_INVALID, "only a player has a view size, a sight or agents");
}

bool grant_define_token(const Throng__V1__Grant *message, Arena *arena, Token *token, Error *error)
{
    Role role = ROLE_COUNT - 1;
    while (role > ROLE_NONE && roles[role].message != message->role)
        role--;
    if (role == ROLE_NONE)
        return error_set(error, ERROR_INVALID, "the role must be admin, player, viewer or batch");
    bool default_view = role == ROLE_PLAYER && message->view_size == 0;
    *token = (Token){
        .name = message->name,
        .role = roles[role].name,
        .worlds = join_worlds(message, arena, error),
        .view_size = default_view ? DEFAULT_VIEW_SIZE : message->view_size,
        .sight = message->sight,
        .agents = message->agents,
    };
    return token->worlds && owners_check_name(message->name, error) &&
           check_player_rules(message, error);
}

Throng__V1__Grant *grant_report(const Grant *grant, Arena *arena)
{
    Throng__V1__Grant *message = PB_NEW(arena, grant);
    message->name = message_text(arena, grant->name);
    message->role = roles[grant->role].message;
    message->view_size = grant->view_size;
    message->sight = grant->sight;
    message->agents = grant->agents;
    message->worlds = PB_LIST(arena, PATTERNS);
    char *rest = *grant->worlds ? message_text(arena, grant->worlds) : NULL;
    while (rest && message->n_worlds < PATTERNS)
        message->worlds[message->n_worlds++] = strsep(&rest, "\n");
    return message;
}

bool grant_covers(const Grant *grant, const char *world)
{
    for (const char *pattern = grant->worlds; *pattern;) {
        size_t size = strcspn(pattern, "\n");
        bool is_prefix = size > 0 && pattern[size - 1] == '*';
        if (strncmp(pattern, world, size - is_prefix) == 0 && (is_prefix || world[size] == '\0'))
            return true;
        pattern += size + (pattern[size] == '\n');
    }
    return *grant->worlds == '\0';
}

bool grant_check_world(const Grant *grant, const char *world, Error *error)
{
    return grant_covers(grant, world) ||
           error_set(error, ERROR_DENIED, "this token is not for world \"%s\"", world);
}

const char *grant_prefix(const Grant *grant, Arena *arena)
{
    if (*grant->worlds == '\0')
        return "";
    for (char *rest = arena_copy_text(arena, grant->worlds), *pattern;
         (pattern = strsep(&rest, "\n"));) {
        size_t size = strlen(pattern);
        if (size > 0 && pattern[size - 1] == '*') {
            pattern[size - 1] = '\0';
            return pattern;
        }
    }
    return NULL;
}

const char *grant_first_world(const Grant *grant, Arena *arena)
{
    char *rest = arena_copy_text(arena, grant->worlds);
    return strsep(&rest, "\n");
}
