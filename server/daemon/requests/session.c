/* One client's requests, from whole messages to the threads that serve them. */
#include "daemon/requests/session.h"

#include <stdio.h>

#include "base/clock.h"
#include "base/log.h"
#include "daemon/requests/handlers.h"

enum {
    CALLS_AT_ONCE = 64,
    GUEST_CALLS_AT_ONCE = 8,
    LOOP_UNPACK_BYTES = 64 << 10, /* a larger request is unpacked on another thread */
    HEARTBEATS_MISSED = 3,
};

/* A guest may save up this long at its rate of requests. It is closed once it is as far over. */
#define BURST_SECONDS 2.0

struct Session {
    Directory *directory;
    Services *services;
    Peer *peer;
    char *name;
    bool trusted, refused, closed;
    double opened, heartbeat; /* s; the second is 0 if none was promised */
    double allowance;         /* requests that it may send now */
    double allowance_time;

    Call *greeting; /* while its token is looked up */
    Call *unpacking;
    Bytes packed;

    Errand errand;
    Call *running; /* the errand's thread answers and frees it */
    CallQueue errands;
};

Session *session_create(Directory *directory, Peer *peer, const char *name, bool trusted)
{
    Session *session = NEW(Session, 1);
    session->directory = directory;
    session->services = directory->services;
    session->trusted = trusted;
    session->opened = session->allowance_time = clock_seconds();
    session->allowance = BURST_SECONDS * (double)session->services->limits.request_rate;
    session->peer = peer_retain(peer);
    session->name = memory_copy_text(name);
    session->errand.services = directory->services;
    return session;
}

bool session_is_working(const Session *session)
{
    return session->greeting || session->unpacking || session->running;
}

static const Grant *grant_of(const Session *session)
{
    return peer_grant(session->peer);
}

static bool is_greeted(const Session *session)
{
    return grant_of(session)->role != ROLE_NONE;
}

bool session_is_stranger(const Session *session)
{
    return !is_greeted(session) && !session->greeting;
}

/* After each change: has the transport look again, or frees a session that has none. */
static void settle(Session *session)
{
    if (!session->closed) {
        peer_flush(session->peer);
    } else if (!session_is_working(session)) {
        upload_clear(&session->errand.upload);
        backup_clear(&session->errand.backup);
        result_clear(&session->errand.result);
        peer_release(session->peer);
        free(session->name);
        free(session);
    }
}

void session_close(Session *session)
{
    session->closed = true;
    if (grant_of(session)->token != 0)
        keyring_release(session->services->keyring, grant_of(session)->token);
    settle(session);
}

size_t session_size_limit(const Session *session)
{
    const Limits *limits = &session->services->limits;
    if (session_is_stranger(session))
        return LIMIT_HELLO_BYTES;
    if (session->greeting) /* the role decides, once it is known */
        return limits->request_bytes;
    return grant_is_guest(grant_of(session)) ? limits->guest_request_bytes : limits->request_bytes;
}

bool session_is_ready(const Session *session)
{
    const Limits *limits = &session->services->limits;
    PeerLoad load = peer_load(session->peer);
    bool is_guest = grant_is_guest(grant_of(session));
    return !session->refused && !session->greeting && !session->unpacking &&
           !session->services->stopping &&
           load.calls < (is_guest ? GUEST_CALLS_AT_ONCE : CALLS_AT_ONCE) &&
           load.bytes < session_size_limit(session) &&
           load.backlog < (is_guest ? limits->guest_queued_bytes : limits->queued_bytes);
}

static void refuse_call(Session *session, Call *call, PbErrorCode code, const char *reason)
{
    log_event(LOG_WARNING, "connection refused", LOG_TEXT("client", session->name),
              LOG_TEXT("token", is_greeted(session) ? grant_of(session)->name : ""),
              LOG_TEXT("reason", reason));
    session->services->counters.connections_refused++;
    session->refused = true;
    call_answer(call, message_error(&call->arena, code, reason));
}

void session_refuse(Session *session, PbErrorCode code, const char *reason)
{
    refuse_call(session, call_create(session->peer, 0), code, reason);
}

static void refuse_for(Session *session, size_t limit, const char *what)
{
    Error error;
    limits_refuse(&session->services->limits, limit, &error);
    error_prefix(&error, "%s", what);
    session_refuse(session, PB(ERROR_CODE, LIMIT), error.message);
}

void session_refuse_size(Session *session, size_t size)
{
    char what[128];
    if (is_greeted(session)) {
        bool is_guest = grant_is_guest(grant_of(session));
        snprintf(what, sizeof what, "a request of %zu bytes is too large", size);
        refuse_for(session, is_guest ? LIMIT(guest_request_bytes) : LIMIT(request_bytes), what);
        return;
    }
    snprintf(what, sizeof what,
             "a hello of %zu bytes is over the limit of %u, or this is not throng's protocol", size,
             LIMIT_HELLO_BYTES);
    session_refuse(session, PB(ERROR_CODE, LIMIT), what);
}

static bool refuse_if_revoked(Session *session)
{
    int64_t token = grant_of(session)->token;
    if (token == 0 || keyring_has(session->services->keyring, token))
        return false;
    session_refuse(session, PB(ERROR_CODE, UNAUTHENTICATED), "the token has been revoked");
    return true;
}

void session_watch(Session *session, double silent, double stalled)
{
    const Limits *limits = &session->services->limits;
    if (session->refused || refuse_if_revoked(session))
        return;
    if (session_is_stranger(session) &&
        clock_seconds() - session->opened > (double)limits->hello_seconds)
        refuse_for(session, LIMIT(hello_seconds), "no hello came");
    else if (grant_is_guest(grant_of(session)) && stalled > (double)limits->stall_seconds)
        refuse_for(session, LIMIT(stall_seconds), "the client has stopped reading");
    else if (session->heartbeat > 0 && silent > HEARTBEATS_MISSED * session->heartbeat)
        session_refuse(session, PB(ERROR_CODE, LIMIT), "three heartbeats were missed");
}

bool session_is_refused(const Session *session)
{
    return session->refused;
}

static void run_errand(void *context)
{
    Session *session = context;
    Call *call = session->running;
    bool cancelled = errand_is_cancelled(&session->errand, call);
    call_answer(call, cancelled ? NULL : call->handler->on_errand(&session->errand, call));
}

static void start_next_errand(void *context)
{
    Session *session = context;
    Post *post = session->services->post;
    while (
        (session->running = calls_pop(&session->errands)) &&
        !post_start_thread(post, run_errand, start_next_errand, session, &session->running->error))
        call_answer(session->running, NULL);
    settle(session);
}

static void route(Session *session, Call *call)
{
    const Handler *handler = call->handler;
    if (!handler_permits(session->directory, call)) {
        session->services->counters.requests_denied++;
        call_answer(call, NULL);
    } else if (handler->on_loop) {
        call_answer(call, handler->on_loop(session->directory, call));
    } else if (handler_goes_to_world(call)) {
        directory_submit(session->directory, handler_world_name(call->request), call);
    } else {
        calls_push(&session->errands, call);
        if (!session->running)
            start_next_errand(session);
    }
}

static void admit(Session *session, Call *hello, const Grant *grant)
{
    Services *services = session->services;
    size_t sharing = grant->token != 0 ? keyring_hold(services->keyring, grant->token) : 0;
    peer_admit(session->peer, grant);
    if (grant->role == ROLE_PLAYER && sharing > services->limits.player_connections) {
        limits_refuse(&services->limits, LIMIT(player_connections), &hello->error);
        refuse_call(session, hello, PB(ERROR_CODE, LIMIT), hello->error.message);
        return;
    }
    session->heartbeat = hello->request->hello->heartbeat_seconds;
    log_event(LOG_DEBUG, "hello", LOG_TEXT("client", session->name),
              LOG_TEXT("program", hello->request->hello->client), LOG_TEXT("token", grant->name));
    route(session, hello);
}

static void check_token(void *context)
{
    Session *session = context;
    Call *call = session->greeting;
    const Grant *grant = keyring_find(session->services->keyring, call->request->hello->token);
    session->greeting = NULL;
    if (errand_is_cancelled(&session->errand, call))
        call_answer(call, NULL);
    else if (grant)
        admit(session, call, grant);
    else
        refuse_call(session, call, PB(ERROR_CODE, UNAUTHENTICATED),
                    "the token is unknown, or has been revoked");
    settle(session);
}

static void greet(Session *session, Call *call)
{
    if (call->request->body_case != THRONG__V1__REQUEST__BODY_HELLO) {
        refuse_call(session, call, PB(ERROR_CODE, PROTOCOL), "the first request must be a hello");
    } else if (call->request->hello->protocol < 1) {
        refuse_call(session, call, PB(ERROR_CODE, UNSUPPORTED),
                    "the hello names no protocol version; this daemon speaks 1");
    } else if (*call->request->hello->token) {
        session->greeting = call;
        keyring_refresh(session->services->keyring, check_token, session);
    } else if (session->trusted) {
        admit(session, call, &grant_of_everything);
    } else {
        refuse_call(session, call, PB(ERROR_CODE, UNAUTHENTICATED), "this daemon needs a token");
    }
}

/* A request that is refused is paid for too, so only slowing down helps. */
static bool is_within_rate(Session *session)
{
    if (!grant_is_guest(grant_of(session)))
        return true;
    double rate = (double)session->services->limits.request_rate, now = clock_seconds();
    double earned = rate * (now - session->allowance_time);
    session->allowance = fmin(session->allowance + earned, BURST_SECONDS * rate) - 1;
    session->allowance_time = now;
    return session->allowance >= 0;
}

static void throttle(Session *session, Call *call)
{
    const Limits *limits = &session->services->limits;
    session->services->counters.requests_throttled++;
    limits_refuse(limits, LIMIT(request_rate), &call->error);
    call_answer(call, NULL);
    if (session->allowance < -BURST_SECONDS * (double)limits->request_rate)
        refuse_for(session, LIMIT(request_rate), "the client keeps sending too fast");
}

static void dispatch(Session *session, Call *call)
{
    if (!call->request) {
        bool limit = call->error.code == ERROR_LIMIT;
        refuse_call(session, call, limit ? PB(ERROR_CODE, LIMIT) : PB(ERROR_CODE, PROTOCOL),
                    call->error.message);
        return;
    }
    call->handler = handler_for(call->request);
    if (!is_greeted(session))
        greet(session, call);
    else if (!is_within_rate(session))
        throttle(session, call);
    else if (call->handler)
        route(session, call);
    else
        call_answer(call, message_error(&call->arena, PB(ERROR_CODE, UNSUPPORTED),
                                        "the request is empty, or newer than this daemon"));
}

static void unpack(Call *call, const uint8_t *data)
{
    call->request = PB_UNPACK(&call->arena, request, data, call->size, &call->error);
}

static void unpack_large(void *context)
{
    Session *session = context;
    unpack(session->unpacking, session->packed.data);
    bytes_free(&session->packed);
}

static void dispatch_large(void *context)
{
    Session *session = context;
    Call *call = session->unpacking;
    if (errand_is_cancelled(&session->errand, call))
        call_answer(call, NULL);
    else
        dispatch(session, call);
    session->unpacking = NULL;
    settle(session);
}

void session_receive(Session *session, ProtobufCBinaryData message)
{
    session->services->counters.requests++;
    if (refuse_if_revoked(session))
        return;
    Call *call = call_create(session->peer, message.len);
    if (message.len <= LOOP_UNPACK_BYTES) {
        unpack(call, message.data);
        dispatch(session, call);
        return;
    }
    session->unpacking = call;
    message_check_memory(bytes_append(&session->packed, message.data, message.len));
    if (!post_start_thread(session->services->post, unpack_large, dispatch_large, session,
                           &call->error)) {
        bytes_free(&session->packed);
        dispatch_large(session);
    }
}
