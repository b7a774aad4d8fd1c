/* The thread that compresses and writes what every recording has gathered. */
#include <string.h>
#include <time.h>

#include "base/clock.h"
#include "base/log.h"
#include "storage/recording.h"

/* What the writer has come for. */
typedef struct Visit {
    bool flush, syncing;
    Commits commits;
    RunMark mark;
    CheckpointDraft *checkpoint;
    Error failure;
} Visit;

static bool encode_frames(Recording *recording, bool flush, Error *error)
{
    const Batch *batch = &recording->taken;
    if (recording->has_proxy)
        trail_add_events(&recording->trail, batch->events.items, batch->events.count);
    for (size_t i = 0, first = 0; i < batch->frames.count; i++) {
        RunFrame frame = batch_frame(batch, i, first);
        if (!segment_add(&recording->segment, &frame, &recording->sealed, error))
            return false;
        if (recording->has_proxy)
            trail_add_frame(&recording->trail, &frame);
        first += frame.count;
        recording->frame_taken = frame.number;
    }
    return !flush || segment_seal(&recording->segment, &recording->sealed, error);
}

static bool write_taken(Recording *recording, bool flush, Error *error)
{
    Batch *rows = &recording->rows;
    Chunks *sealed = &recording->sealed;
    if (!encode_frames(recording, flush, error))
        return false;
    batch_add_rows(rows, &recording->taken);

    if (flush)
        recording->progress.frame = recording->frame_taken;
    else if (sealed->list.count > 0)
        recording->progress.frame = sealed->list.items[sealed->list.count - 1].last_frame;
    else if (rows->bytes < WAKE_BYTES && !recording->progress.mark)
        return true;
    if (flush || sealed->list.count > 0 || !recording->progress.mark) { /* not for each commit */
        legs_bundle(&recording->trail.legs, &sealed->blobs, &sealed->bundles);
        recording->trail.legs.count = 0;
    }
    bool ok = write_rows(recording->archive, &recording->progress, rows, sealed, error);
    batch_clear(rows);
    return ok;
}

static void fail(const Recording *recording, const Error *failure)
{
    log_write(LOG_ERROR, "run %lld: %s", (long long)recording->run, failure->message);
    write_failure(recording->archive, recording->run, failure);
}

static void store_taken(Recording *recording, Visit *visit)
{
    Error *failure = &visit->failure;
    recording->progress.mark = visit->commits.count > 0 ? &visit->mark : NULL;
    if (!failure->code && !write_taken(recording, visit->flush, failure))
        fail(recording, failure);
    batch_clear(&recording->taken);
    recording->sealed.list.count = recording->sealed.bundles.count = 0;
    arena_free(&recording->sealed.blobs);
}

/* One piece a visit, so that commits do not wait for the whole. Returns whether it is over. */
static bool store_checkpoint(const Recording *recording, Visit *visit)
{
    CheckpointDraft *draft = visit->checkpoint;
    Error *failure = &visit->failure;
    while (!failure->code && draft->part < CHECKPOINT_PART_COUNT) {
        if (!checkpoint_write_piece(recording->archive, recording->run, draft, failure))
            fail(recording, failure);
        else if (!visit->syncing && draft->part < CHECKPOINT_PART_COUNT)
            return false;
    }
    checkpoint_draft_destroy(draft);
    return true;
}

/* All that came before a checkpoint is written before it, since a restart will not make that again.
 */
static Visit begin_visit(Recording *recording)
{
    Batch empty = recording->taken;
    recording->taken = recording->inbox;
    recording->inbox = empty;
    Visit visit = {
        .syncing = recording->syncing,
        .commits = recording->commits,
        .mark = recording->mark,
        .checkpoint = recording->checkpoint,
        .failure = recording->failure,
    };
    recording->commits = (Commits){0};
    visit.flush = visit.syncing || recording->due <= clock_seconds() ||
                  (visit.checkpoint && visit.checkpoint->checkpoint.id == 0);
    if (visit.flush)
        recording->due = INFINITY;
    return visit;
}

/* Called with the mutex, which it lets go of while it works. */
static void serve(Writer *writer, Recording *recording)
{
    Visit visit = begin_visit(recording);
    pthread_cond_broadcast(&writer->progress);
    pthread_mutex_unlock(&writer->mutex);
    store_taken(recording, &visit);

    /* Whoever is told of a failure finds it in recording_check too. */
    pthread_mutex_lock(&writer->mutex);
    recording->failure = visit.failure;
    pthread_mutex_unlock(&writer->mutex);
    for (size_t i = 0; i < visit.commits.count; i++)
        visit.commits.items[i].done(visit.commits.items[i].context,
                                    visit.failure.code ? &visit.failure : NULL);
    ARRAY_FREE(&visit.commits);
    bool checkpoint_over = visit.checkpoint && store_checkpoint(recording, &visit);

    pthread_mutex_lock(&writer->mutex);
    recording->failure = visit.failure;
    if (checkpoint_over)
        recording->checkpoint = NULL;
    if (visit.syncing)
        recording->syncing = false;
    pthread_cond_broadcast(&writer->progress);
}

static bool needs_visit(const Recording *recording, double now)
{
    return recording->syncing || recording->commits.count > 0 || recording->checkpoint ||
           recording->due <= now || recording->inbox.bytes >= WAKE_BYTES;
}

/* Takes recordings in turn, so that a batch run cannot starve a real-time world. */
static Recording *next_to_serve(Writer *writer, double *earliest_due)
{
    double now = clock_seconds();
    for (size_t i = 0; i < writer->recordings.count; i++) {
        Recording *recording = writer->recordings.items[writer->turn++ % writer->recordings.count];
        if (needs_visit(recording, now))
            return recording;
        *earliest_due = fmin(*earliest_due, recording->due);
    }
    return NULL;
}

static void wait_for_work(Writer *writer, double due)
{
    if (isinf(due)) {
        pthread_cond_wait(&writer->work, &writer->mutex);
        return;
    }
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    long long nanoseconds = until.tv_nsec + (long long)(fmax(due - clock_seconds(), 0) * 1e9);
    until.tv_sec += nanoseconds / 1000000000;
    until.tv_nsec = nanoseconds % 1000000000;
    pthread_cond_timedwait(&writer->work, &writer->mutex, &until);
}

static void *writer_main(void *argument)
{
    Writer *writer = argument;
    pthread_setname_np(pthread_self(), "archive");
    pthread_mutex_lock(&writer->mutex);
    while (!writer->stopping) {
        double due = INFINITY;
        Recording *recording = next_to_serve(writer, &due);
        if (recording)
            serve(writer, recording);
        else
            wait_for_work(writer, due);
    }
    pthread_mutex_unlock(&writer->mutex);
    return NULL;
}

static void writer_free(Writer *writer)
{
    ARRAY_FREE(&writer->recordings);
    pthread_cond_destroy(&writer->progress);
    pthread_cond_destroy(&writer->work);
    pthread_mutex_destroy(&writer->mutex);
}

bool writer_start(Writer *writer, Error *error)
{
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&writer->work, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_cond_init(&writer->progress, NULL);
    pthread_mutex_init(&writer->mutex, NULL);

    int cause = pthread_create(&writer->thread, NULL, writer_main, writer);
    if (cause == 0)
        return true;
    writer_free(writer);
    return error_set(error, ERROR_IO, "cannot start its thread: %s", strerror(cause));
}

void writer_stop(Writer *writer)
{
    pthread_mutex_lock(&writer->mutex);
    writer->stopping = true;
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->mutex);
    pthread_join(writer->thread, NULL);
    writer_free(writer);
}
