/* One client's requests, from whole messages to the threads that serve them. */
#include "net/session.h"

#include "base/log.h"
#include "net/handlers.h"

enum {
    CALLS_AT_ONCE = 64,
    BACKLOG_BYTES = 16 << 20,     /* of unsent replies and frames */
    LOOP_UNPACK_BYTES = 64 << 10, /* a larger request is unpacked on another thread */
};

struct Session {
    Directory *directory;
    Peer *peer;
    char *name;
    bool greeted, refused, closed;

    Call *unpacking;
    Bytes packed;

    Errand errand;
    Call *running; /* the errand's thread answers and frees it */
    CallQueue errands;
};

Session *session_create(Directory *directory, Peer *peer, const char *name)
{
    Session *session = NEW(Session, 1);
    session->directory = directory;
    session->peer = peer_retain(peer);
    session->name = memory_copy_text(name);
    session->errand.services = directory->services;
    return session;
}

bool session_is_working(const Session *session)
{
    return session->unpacking || session->running;
}

/* After each change: has the transport look again, or frees a session that has none. */
static void settle(Session *session)
{
    if (!session->closed) {
        peer_flush(session->peer);
    } else if (!session_is_working(session)) {
        upload_clear(&session->errand.upload);
        peer_release(session->peer);
        free(session->name);
        free(session);
    }
}

void session_close(Session *session)
{
    session->closed = true;
    settle(session);
}

bool session_is_ready(const Session *session)
{
    PeerLoad load = peer_load(session->peer);
    return !session->refused && !session->unpacking && !session->errand.services->stopping &&
           load.calls < CALLS_AT_ONCE && load.bytes < LIMIT_REQUEST_BYTES &&
           load.backlog < BACKLOG_BYTES;
}

static void refuse_call(Session *session, Call *call, PbErrorCode code, const char *reason)
{
    log_write(LOG_WARNING, "%s: %s", session->name, reason);
    session->refused = true;
    call_answer(call, message_error(&call->arena, code, reason));
}

void session_refuse(Session *session, PbErrorCode code, const char *reason)
{
    refuse_call(session, call_create(session->peer, 0), code, reason);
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
    Post *post = session->errand.services->post;
    while (
        (session->running = calls_pop(&session->errands)) &&
        !post_start_thread(post, run_errand, start_next_errand, session, &session->running->error))
        call_answer(session->running, NULL);
    settle(session);
}

static void route(Session *session, Call *call)
{
    const Handler *handler = call->handler;
    const char *world = handler_world_name(call->request);
    if (handler->on_loop) {
        call_answer(call, handler->on_loop(session->directory, call));
    } else if (handler->on_world && (*world || !handler->on_errand)) {
        directory_submit(session->directory, world, call);
    } else {
        calls_push(&session->errands, call);
        if (!session->running)
            start_next_errand(session);
    }
}

static void greet(Session *session, Call *call)
{
    if (call->request->body_case != THRONG__V1__REQUEST__BODY_HELLO) {
        refuse_call(session, call, PB(ERROR_CODE, PROTOCOL), "the first request must be a hello");
    } else if (call->request->hello->protocol < 1) {
        refuse_call(session, call, PB(ERROR_CODE, UNSUPPORTED),
                    "the hello names no protocol version; this daemon speaks 1");
    } else {
        log_write(LOG_DEBUG, "%s is \"%.64s\"", session->name, call->request->hello->client);
        session->greeted = true;
        route(session, call);
    }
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
    if (!session->greeted)
        greet(session, call);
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
    Call *call = call_create(session->peer, message.len);
    if (message.len <= LOOP_UNPACK_BYTES) {
        unpack(call, message.data);
        dispatch(session, call);
        return;
    }
    session->unpacking = call;
    message_check_memory(bytes_append(&session->packed, message.data, message.len));
    if (!post_start_thread(session->errand.services->post, unpack_large, dispatch_large, session,
                           &call->error)) {
        bytes_free(&session->packed);
        dispatch_large(session);
    }
}
