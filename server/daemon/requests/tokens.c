/* The requests that make, list and revoke tokens. */
#include "base/log.h"
#include "daemon/requests/handlers.h"

static Archive *find_archive(const Errand *errand, Call *call)
{
    if (!errand->services->archive)
        error_set(&call->error, ERROR_STATE, "tokens are kept in the archive, and there is none");
    return errand->services->archive;
}

static Throng__V1__Token *describe(const Token *token, Arena *arena)
{
    Grant grant = grant_of_token(token);
    Throng__V1__Token *message = PB_NEW(arena, token);
    message->grant = grant_report(&grant, arena);
    message->created = message_text(arena, token->created);
    return message;
}

/* A reply that waits until the loop thread knows of the change. */
typedef struct Pending {
    Keyring *keyring;
    Call *call;
    Answer answer;
} Pending;

static void send_pending(void *context)
{
    Pending *pending = context;
    call_answer(pending->call, pending->answer);
}

static void refresh_for(void *context)
{
    Pending *pending = context;
    keyring_refresh(pending->keyring, send_pending, pending);
}

static Answer once_in_force(const Errand *errand, Call *call, Answer answer)
{
    Pending *pending = ARENA_NEW(&call->arena, Pending, 1);
    *pending = (Pending){errand->services->keyring, call, answer};
    post_send(errand->services->post, refresh_for, pending);
    return ANSWER_LATER;
}

Answer handle_create_token(Errand *errand, Call *call)
{
    Archive *archive = find_archive(errand, call);
    char *secret = ARENA_NEW(&call->arena, char, SECRET_BYTES);
    Token token;
    if (!archive ||
        !grant_define_token(call->request->create_token, &call->arena, &token, &call->error) ||
        !secret_make(secret, token.hash, &call->error) ||
        !archive_add_token(archive, &token, &call->error))
        return NULL;
    log_event(LOG_INFO, "token created", LOG_TEXT("token", token.name),
              LOG_TEXT("role", token.role), LOG_TEXT("by", call_grant(call)->name));
    Throng__V1__Token *reply = describe(&token, &call->arena);
    reply->secret = secret;
    return once_in_force(errand, call, reply);
}

Answer handle_list_tokens(Errand *errand, Call *call)
{
    Archive *archive = find_archive(errand, call);
    TokenList tokens;
    if (!archive || !archive_tokens(archive, &call->arena, &tokens, &call->error))
        return NULL;
    Throng__V1__TokenList *list = PB_NEW(&call->arena, token_list);
    list->n_tokens = tokens.count;
    list->tokens = PB_LIST(&call->arena, tokens.count);
    for (size_t i = 0; i < tokens.count; i++)
        list->tokens[i] = describe(&tokens.items[i], &call->arena);
    return list;
}

Answer handle_revoke_token(Errand *errand, Call *call)
{
    Archive *archive = find_archive(errand, call);
    const char *name = call->request->revoke_token->name;
    if (!archive || !archive_remove_token(archive, name, &call->error))
        return NULL;
    log_event(LOG_INFO, "token revoked", LOG_TEXT("token", name),
              LOG_TEXT("by", call_grant(call)->name));
    return once_in_force(errand, call, PB_NEW(&call->arena, empty));
}
