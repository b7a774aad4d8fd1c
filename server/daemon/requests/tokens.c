/* The requests that make, list and revoke tokens. */
#include <string.h>

#include "base/log.h"
#include "base/utf8.h"
#include "daemon/requests/handlers.h"
#include "world/owners.h"

#define DEFAULT_VIEW_SIZE 100.0 /* m */
#define PATTERNS          64    /* of worlds, in one token */

_Static_assert((int)ROLE_BATCH == (int)PB(ROLE, BATCH), "roles are sent as they are numbered");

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

/* Checks what an admin asks for. Leaves the hash empty. */
static bool token_decode(const Throng__V1__Grant *message, Arena *arena, Token *token, Error *error)
{
    Role role = (Role)message->role;
    if (role == ROLE_NONE || role >= ROLE_COUNT)
        return error_set(error, ERROR_INVALID, "the role must be admin, player, viewer or batch");
    bool default_view = role == ROLE_PLAYER && message->view_size == 0;
    *token = (Token){
        .name = message->name,
        .role = role_name(role),
        .worlds = join_worlds(message, arena, error),
        .view_size = default_view ? DEFAULT_VIEW_SIZE : message->view_size,
        .sight = message->sight,
        .agents = message->agents,
    };
    return token->worlds && owners_check_name(message->name, error) &&
           check_player_rules(message, error);
}

Throng__V1__Grant *report_grant(const Grant *grant, Arena *arena)
{
    Throng__V1__Grant *message = PB_NEW(arena, grant);
    message->name = utf8_copy(arena, grant->name);
    message->role = (Throng__V1__Role)grant->role;
    message->view_size = grant->view_size;
    message->sight = grant->sight;
    message->agents = grant->agents;
    message->worlds = PB_LIST(arena, PATTERNS);
    char *rest = *grant->worlds ? utf8_copy(arena, grant->worlds) : NULL;
    while (rest && message->n_worlds < PATTERNS)
        message->worlds[message->n_worlds++] = strsep(&rest, "\n");
    return message;
}

static Archive *find_archive(Call *call)
{
    if (!call->services->archive)
        error_set(&call->error, ERROR_STATE, "tokens are kept in the archive, and there is none");
    return call->services->archive;
}

static Throng__V1__Token *describe(const Token *token, Arena *arena)
{
    Grant grant = grant_of_token(token);
    Throng__V1__Token *message = PB_NEW(arena, token);
    message->grant = report_grant(&grant, arena);
    message->created = utf8_copy(arena, token->created);
    return message;
}

static void send_held(void *context)
{
    Call *call = context;
    call_answer(call, call->held);
}

static void refresh_tokens(void *context)
{
    Call *call = context;
    token_cache_refresh(call->backend->tokens, send_held, call);
}

/* Holds an answer back until the loop thread knows of the change. */
static Answer once_in_force(Call *call, Answer answer)
{
    call->held = answer;
    mailbox_send(call->services->mailbox, refresh_tokens, call);
    return ANSWER_LATER;
}

Answer handle_create_token(Call *call)
{
    Archive *archive = find_archive(call);
    char *secret = ARENA_NEW(&call->arena, char, SECRET_BYTES);
    Token token;
    if (!archive ||
        !token_decode(call->request->create_token, &call->arena, &token, &call->error) ||
        !secret_make(secret, token.hash, &call->error) ||
        !archive_add_token(archive, &token, &call->error))
        return NULL;
    log_event(LOG_INFO, "token created", LOG_TEXT("token", token.name),
              LOG_TEXT("role", token.role), LOG_TEXT("by", call->grant->name));
    Throng__V1__Token *reply = describe(&token, &call->arena);
    reply->secret = secret;
    return once_in_force(call, reply);
}

Answer handle_list_tokens(Call *call)
{
    Archive *archive = find_archive(call);
    TokenList tokens;
    if (!archive || !archive_tokens(archive, &call->arena, &tokens, &call->error))
        return NULL;
    Throng__V1__TokenList *list = PB_NEW(&call->arena, token_list);
    PB_REPEAT(&call->arena, list, tokens, tokens.count);
    for (size_t i = 0; i < tokens.count; i++)
        list->tokens[i] = describe(&tokens.items[i], &call->arena);
    return list;
}

Answer handle_revoke_token(Call *call)
{
    Archive *archive = find_archive(call);
    const char *name = call->request->revoke_token->name;
    if (!archive || !archive_remove_token(archive, name, &call->error))
        return NULL;
    log_event(LOG_INFO, "token revoked", LOG_TEXT("token", name),
              LOG_TEXT("by", call->grant->name));
    return once_in_force(call, PB_NEW(&call->arena, empty));
}
