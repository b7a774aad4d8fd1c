#include "daemon/access/grant.h"

#include <string.h>

const Grant grant_of_everything = {.name = "", .role = ROLE_ADMIN, .worlds = ""};

const char *role_name(Role role)
{
    static const char *const names[ROLE_COUNT] = {
        [ROLE_NONE] = "stranger", [ROLE_ADMIN] = "admin", [ROLE_PLAYER] = "player",
        [ROLE_VIEWER] = "viewer", [ROLE_BATCH] = "batch",
    };
    return names[role];
}

Grant grant_of_token(const Token *token)
{
    Role role = ROLE_COUNT - 1;
    while (role > ROLE_NONE && strcmp(role_name(role), token->role) != 0)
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

Grant *grant_copy(const Grant *grant)
{
    Grant *copy = memory_new(1, sizeof *copy + strlen(grant->name) + strlen(grant->worlds) + 2);
    char *name = (char *)(copy + 1), *worlds = stpcpy(name, grant->name) + 1;
    stpcpy(worlds, grant->worlds);
    *copy = *grant;
    copy->name = name;
    copy->worlds = worlds;
    return copy;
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
