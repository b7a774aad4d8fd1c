/* One client's requests, from whole messages to the threads that serve them: the hello, and the
 * limits on what the client may have under way. For the loop thread only. */
#include "base/clock.h"
#include "base/log.h"
#include "daemon/requests/handlers.h"

enum {
    CALLS_AT_ONCE = 64,
    GUEST_CALLS_AT_ONCE = 8,
    LOOP_UNPACK_BYTES = 64 << 10, /* a larger request is unpacked on another thread */
    HEARTBEATS_MISSED = 3,
};

/* A guest may save up this many seconds of requests, and is closed once it is as many over. */
#define BURST_SECONDS 2.0

struct Session {
    Backend *backend;
    const Limits *limits;
    Peer *peer;
    const Grant *grant; /* has no role until the hello, and does not change after it */
    char *name;
    bool trusted, refused, closed;
    double opened, heartbeat; /* s; the second is 0 if none was promised */
    double allowance;         /* requests that the client may send now */
    double allowance_time;

    Call *greeting; /* while its token is looked up */
    Call *unpacking;
    Bytes packed;

    Transfers transfers;
    Call *running;    /* the worker thread answers and frees it */
    TaskQueue queued; /* for the worker thread */
};

static Session *session_open(void *backend, Peer *peer, const char *name, bool trusted)
{
    static const Grant no_grant = {.name = "", .worlds = ""};
    Session *session = NEW(Session, 1);
    session->backend = backend;
    session->limits = &session->backend->services.limits;
    session->peer = peer_retain(peer);
    session->grant = &no_grant;
    session->name = memory_copy_text(name);
    session->trusted = trusted;
    session->opened = session->allowance_time = clock_seconds();
    session->allowance = BURST_SECONDS * (double)session->limits->request_rate;
    return session;
}

static bool is_greeted(const Session *session)
{
    return session->grant->role != ROLE_NONE;
}

/* A session is not ready while its client asks faster than it is served or reads, which is what
 * bounds memory. */
static SessionState session_state(const Session *session)
{
    const Limits *limits = session->limits;
    bool is_guest = grant_is_guest(session->grant);
    SessionState state = {
        .is_refused = session->refused,
        .is_anonymous = !is_greeted(session) && !session->greeting,
        .is_working = session->greeting || session->unpacking || session->running,
        /* While a token is looked up, the role that decides the limit is not known. */
        .size_limit =
            is_guest && !session->greeting ? limits->guest_request_bytes : limits->request_bytes,
    };
    if (state.is_anonymous)
        state.size_limit = LIMIT_HELLO_BYTES;
    PeerLoad load = peer_load(session->peer);
    state.is_ready = !session->refused && !session->greeting && !session->unpacking &&
                     !session->backend->services.stopping &&
                     load.calls < (is_guest ? GUEST_CALLS_AT_ONCE : CALLS_AT_ONCE) &&
                     load.bytes < state.size_limit &&
                     load.backlog < (is_guest ? limits->guest_queued_bytes : limits->queued_bytes);
    return state;
}

/* After each change: has the connection look again, or frees a closed session whose threads have
 * ended. */
static void settle(Session *session)
{
    if (!session->closed) {
        peer_flush(session->peer);
    } else if (!session_state(session).is_working) {
        upload_clear(&session->transfers.upload);
        backup_clear(&session->transfers.backup);
        result_clear(&session->transfers.result);
        peer_release(session->peer);
        free(session->name);
        free(session);
    }
}

static void session_close(Session *session)
{
    session->closed = true;
    if (session->grant->token != 0)
        token_cache_release(session->backend->tokens, session->grant->token);
    settle(session);
}

/* Sends an error about the connection itself, which then closes. */
static void refuse_call(Session *session, Call *call, PbErrorCode code, const char *reason)
{
    log_event(LOG_WARNING, "connection refused", LOG_TEXT("client", session->name),
              LOG_TEXT("token", session->grant->name), LOG_TEXT("reason", reason));
    session->backend->connections_refused++;
    session->refused = true;
    call_answer(call, message_error(&call->arena, code, reason));
}

static void refuse(Session *session, PbErrorCode code, const char *reason)
{
    refuse_call(session, call_create(session->backend, session->peer, session->grant, 0), code,
                reason);
}

static void refuse_for(Session *session, size_t limit, const char *what)
{
    Error error;
    limits_refuse(session->limits, limit, &error);
    error_prefix(&error, "%s", what);
    refuse(session, PB(ERROR_CODE, LIMIT), error.message);
}

static void session_refuse(Session *session, Refusal refusal, size_t size)
{
    Error error;
    if (refusal == REFUSAL_NOT_BINARY) {
        refuse(session, PB(ERROR_CODE, PROTOCOL), "requests are binary messages");
        return;
    }
    if (refusal == REFUSAL_NO_ROOM) {
        limits_refuse(session->limits, LIMIT(connections), &error);
    } else if (is_greeted(session)) {
        bool is_guest = grant_is_guest(session->grant);
        limits_refuse(session->limits, is_guest ? LIMIT(guest_request_bytes) : LIMIT(request_bytes),
                      &error);
        error_prefix(&error, "a request of %zu bytes is too large", size);
    } else {
        error_set(&error, ERROR_LIMIT,
                  "a hello of %zu bytes is over the limit of %u, or this is not throng's protocol",
                  size, LIMIT_HELLO_BYTES);
    }
    refuse(session, PB(ERROR_CODE, LIMIT), error.message);
}

static bool refuse_if_revoked(Session *session)
{
    int64_t token = session->grant->token;
    if (token == 0 || token_cache_has(session->backend->tokens, token))
        return false;
    refuse(session, PB(ERROR_CODE, UNAUTHENTICATED), "the token has been revoked");
    return true;
}

/* Refuses a client whose time is up, or whose token has been revoked. */
static void session_watch(Session *session, double silent, double stalled)
{
    const Limits *limits = session->limits;
    if (session->refused || refuse_if_revoked(session))
        return;
    if (session_state(session).is_anonymous &&
        clock_seconds() - session->opened > (double)limits->hello_seconds)
        refuse_for(session, LIMIT(hello_seconds), "no hello came");
    else if (grant_is_guest(session->grant) && stalled > (double)limits->stall_seconds)
        refuse_for(session, LIMIT(stall_seconds), "the client has stopped reading");
    else if (session->heartbeat > 0 && silent > HEARTBEATS_MISSED * session->heartbeat)
        refuse(session, PB(ERROR_CODE, LIMIT), "three heartbeats were missed");
}

static void run_on_worker(void *context)
{
    Session *session = context;
    Call *call = session->running;
    call->transfers = &session->transfers;
    call_answer(call, call_is_cancelled(call) ? NULL : call->handler->on_worker(call));
}

static void start_next_worker(void *context)
{
    Session *session = context;
    Call *call;
    while ((call = session->running = (Call *)tasks_pop(&session->queued)) &&
           !mailbox_start_thread(call->services->mailbox, run_on_worker, start_next_worker, session,
                                 &call->error))
        call_answer(call, NULL);
    settle(session);
}

static void route(Session *session, Call *call)
{
    if (handler_dispatch(call))
        return;
    tasks_push(&session->queued, &call->task);
    if (!session->running)
        start_next_worker(session);
}

static void admit(Session *session, Call *hello, const Grant *grant)
{
    size_t sharing =
        grant->token != 0 ? token_cache_hold(session->backend->tokens, grant->token) : 0;
    /* Calls and worlds that outlive the session use the grant, and they retain the peer. */
    hello->grant = session->grant = peer_adopt(session->peer, grant_copy(grant));
    if (grant->role == ROLE_PLAYER && sharing > session->limits->player_connections) {
        limits_refuse(session->limits, LIMIT(player_connections), &hello->error);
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
    const Grant *grant = token_cache_find(session->backend->tokens, call->request->hello->token);
    session->greeting = NULL;
    if (call_is_cancelled(call))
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
        token_cache_refresh(session->backend->tokens, check_token, session);
    } else if (session->trusted) {
        admit(session, call, &grant_of_everything);
    } else {
        refuse_call(session, call, PB(ERROR_CODE, UNAUTHENTICATED), "this daemon needs a token");
    }
}

/* A request that is refused is paid for too, so only slowing down helps. */
static bool is_within_rate(Session *session)
{
    if (!grant_is_guest(session->grant))
        return true;
    double rate = (double)session->limits->request_rate, now = clock_seconds();
    double earned = rate * (now - session->allowance_time);
    session->allowance = fmin(session->allowance + earned, BURST_SECONDS * rate) - 1;
    session->allowance_time = now;
    return session->allowance >= 0;
}

static void throttle(Session *session, Call *call)
{
    const Limits *limits = session->limits;
    session->backend->requests_throttled++;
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
    if (call_is_cancelled(call))
        call_answer(call, NULL);
    else
        dispatch(session, call);
    session->unpacking = NULL;
    settle(session);
}

static void session_receive(Session *session, const uint8_t *message, size_t size)
{
    session->backend->requests++;
    if (refuse_if_revoked(session))
        return;
    Call *call = call_create(session->backend, session->peer, session->grant, size);
    if (size <= LOOP_UNPACK_BYTES) {
        unpack(call, message);
        dispatch(session, call);
        return;
    }
    session->unpacking = call;
    check_memory(bytes_append(&session->packed, message, size));
    if (!mailbox_start_thread(session->backend->services.mailbox, unpack_large, dispatch_large,
                              session, &call->error)) {
        bytes_free(&session->packed);
        dispatch_large(session);
    }
}

const SessionOps SESSION_OPS = {session_open,    session_close,  session_state,
                                session_receive, session_refuse, session_watch};
