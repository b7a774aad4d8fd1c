#include "daemon/batch/state.h"

#include "base/log.h"

void batch_sleep(Batch *batch, uint64_t seen, double seconds)
{
    if (!batch_is_stopping(batch))
        wakeup_wait(&batch->wakeup, seen, seconds);
}

void batch_back_off(Batch *batch, const Error *error)
{
    /* A lost connection has been logged once. */
    bool is_news = !batch->broker || broker_is_up(batch->broker);
    if (is_news)
        log_event(LOG_WARNING, "batch work held up", LOG_TEXT("reason", error->message));
    batch_sleep(batch, batch->wakeup.count, is_news ? BATCH_BACK_OFF_SECONDS : BATCH_POLL_SECONDS);
}
