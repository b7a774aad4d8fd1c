#include "daemon/requests/call.h"

#include <inttypes.h>

#include "base/log.h"
#include "daemon/hosting/notices.h"

const char answer_later;

static void answer_with_info(Host *host, HostTask *task, const Error *failure)
{
    Call *call = (Call *)task;
    if (failure)
        call->error = *failure;
    call_answer(call, failure ? NULL : host_info(host, &call->arena));
}

Call *call_create(Backend *backend, Peer *peer, const Grant *grant, size_t size)
{
    Call *call = NEW(Call, 1);
    *call = (Call){{.finish = answer_with_info}, backend, &backend->services, grant, .size = size};
    if (peer) {
        call->task.peer = peer_retain(peer);
        peer_begin_call(peer, size);
    }
    return call;
}

static void send_reply(Call *call, Answer answer)
{
    Throng__V1__Reply reply = THRONG__V1__REPLY__INIT;
    reply.id = call->request ? call->request->id : 0;
    message_wrap(&reply, answer ? answer : error_encode(&call->error, &call->arena));
    peer_queue(call->task.peer, &reply);
    peer_end_call(call->task.peer, call->size);
    peer_flush(call->task.peer);
}

void call_answer(Call *call, Answer answer)
{
    if (answer == ANSWER_LATER)
        return;
    if (!answer)
        log_event(call->task.peer ? LOG_DEBUG : LOG_ERROR, "request refused",
                  LOG_TEXT("reason", call->error.message));
    if (call->task.peer)
        send_reply(call, answer);
    peer_release(call->task.peer);
    arena_free(&call->arena);
    free(call);
}

bool call_is_cancelled(void *context)
{
    Call *call = context;
    return !services_check_wanted(call->services, call->task.peer, &call->error);
}

bool call_find_run(Call *call, uint64_t id, Run *run)
{
    return services_find_run(call->services, call->grant, id, &call->arena, run, &call->error);
}

bool call_find_sweep(Call *call, uint64_t id, SweepRecord *sweep)
{
    if (!services_check_archive(call->services, &call->error) ||
        !queue_sweep(call->services->archive, (SweepId)id, &call->arena, sweep, &call->error))
        return false;
    return grant_covers(call->grant, sweep->world) ||
           error_set(&call->error, ERROR_DENIED, "this token is not for sweep %" PRIu64, id);
}
