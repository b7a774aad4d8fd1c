/* One request on its way to its one reply. */
#include "daemon/requests/call.h"

#include "base/log.h"

const char answer_later;

Call *call_create(Peer *peer, size_t size)
{
    Call *call = NEW(Call, 1);
    call->size = size;
    if (peer) {
        call->peer = peer_retain(peer);
        peer_begin_call(peer, size);
    }
    return call;
}

const Grant *call_grant(const Call *call)
{
    return call->peer ? peer_grant(call->peer) : &grant_of_everything;
}

static void send_reply(Call *call, Answer answer)
{
    PbReply reply = THRONG__V1__REPLY__INIT;
    reply.id = call->request ? call->request->id : 0;
    if (!answer)
        answer =
            message_error(&call->arena, message_error_code(call->error.code), call->error.message);
    message_wrap(&reply, answer);
    peer_queue(call->peer, &reply);
    peer_end_call(call->peer, call->size);
    peer_flush(call->peer);
}

void call_answer(Call *call, Answer answer)
{
    if (answer == ANSWER_LATER)
        return;
    if (!answer)
        log_event(call->peer ? LOG_DEBUG : LOG_ERROR, "request refused",
                  LOG_TEXT("reason", call->error.message));
    if (call->peer)
        send_reply(call, answer);
    peer_release(call->peer);
    arena_free(&call->arena);
    free(call);
}

void calls_push(CallQueue *queue, Call *call)
{
    call->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = call;
    queue->last = call;
}

Call *calls_pop(CallQueue *queue)
{
    Call *call = queue->first;
    if (call)
        queue->first = call->next;
    return call;
}
