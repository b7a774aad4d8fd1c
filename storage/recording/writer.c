/* The thread that compresses and writes what every recording has gathered. */
#include "storage/recording/writer.h"

#include "base/clock.h"
#include "base/log.h"

/* What a recording asked of the writer, copied under the mutex. */
typedef struct WriterTask {
    bool flush, syncing;
    Commits commits;
    RunMark mark;
    PendingCheckpoint *checkpoint;
    Error failure;
} WriterTask;

static bool encode_frames(Recording *recording, bool flush, Error *error)
{
    const RecordBuffer *buffer = &recording->taken;
    if (recording->has_proxy)
        leg_builder_add_events(&recording->leg_builder, buffer->events.items, buffer->events.count);
    for (size_t i = 0, first = 0; i < buffer->frames.count; i++) {
        RunFrame frame = record_buffer_frame(buffer, i, first);
        if (!chunk_builder_add(&recording->chunk_builder, &frame, &recording->encoded, error))
            return false;
        if (recording->has_proxy)
            leg_builder_add_frame(&recording->leg_builder, &frame);
        first += frame.count;
        recording->frame_taken = frame.number;
    }
    return !flush || chunk_builder_flush(&recording->chunk_builder, &recording->encoded, error);
}

/* Without a flush, rows wait for the next full chunks, unless they are many or a commit waits. */
static bool write_taken(Recording *recording, bool flush, Error *error)
{
    RecordBuffer *rows = &recording->rows;
    EncodedChunks *encoded = &recording->encoded;
    if (!encode_frames(recording, flush, error))
        return false;
    record_buffer_add_rows(rows, &recording->taken);

    if (flush)
        recording->progress.frame = recording->frame_taken;
    else if (encoded->list.count > 0)
        recording->progress.frame = encoded->list.items[encoded->list.count - 1].last_frame;
    else if (rows->bytes < WAKE_BYTES && !recording->progress.mark)
        return true;
    /* Commits come often, so a commit alone does not cut the legs into small bundles. */
    if (flush || encoded->list.count > 0 || !recording->progress.mark) {
        legs_bundle(&recording->leg_builder.legs, &encoded->blobs, &encoded->bundles);
        recording->leg_builder.legs.count = 0;
    }
    bool ok = write_rows(recording->archive, &recording->progress, rows, encoded, error);
    record_buffer_clear(rows);
    return ok;
}

static void fail(const Recording *recording, const Error *failure)
{
    log_write(LOG_ERROR, "run %lld: %s", (long long)recording->run, failure->message);
    write_failure(recording->archive, recording->run, failure);
}

static void store_taken(Recording *recording, WriterTask *task)
{
    recording->progress.mark = task->commits.count > 0 ? &task->mark : NULL;
    if (!task->failure.code && !write_taken(recording, task->flush, &task->failure))
        fail(recording, &task->failure);
    record_buffer_clear(&recording->taken);
    recording->encoded.list.count = recording->encoded.bundles.count = 0;
    arena_free(&recording->encoded.blobs);
}

/* Writes one piece, unless a sync waits, so that commits do not wait for the whole checkpoint.
 * Returns whether the checkpoint is done with. */
static bool store_checkpoint(const Recording *recording, WriterTask *task)
{
    PendingCheckpoint *pending = task->checkpoint;
    Error *failure = &task->failure;
    while (!failure->code && pending->part < CHECKPOINT_PART_COUNT) {
        if (!checkpoint_write_piece(recording->archive, recording->run, pending, failure))
            fail(recording, failure);
        else if (!task->syncing && pending->part < CHECKPOINT_PART_COUNT)
            return false;
    }
    pending_checkpoint_destroy(pending);
    return true;
}

/* A new checkpoint forces a flush, since a restart will not make the frames before it again. */
static WriterTask take_task(Recording *recording)
{
    RecordBuffer empty = recording->taken;
    recording->taken = recording->inbox;
    recording->inbox = empty;
    WriterTask task = {
        .syncing = recording->syncing,
        .commits = recording->commits,
        .mark = recording->mark,
        .checkpoint = recording->checkpoint,
        .failure = recording->failure,
    };
    recording->commits = (Commits){0};
    task.flush = task.syncing || recording->due <= clock_seconds() ||
                 (task.checkpoint && task.checkpoint->checkpoint.id == 0);
    if (task.flush)
        recording->due = INFINITY;
    return task;
}

/* Called with the mutex held, which it releases while it works. */
static void serve(ArchiveWriter *writer, Recording *recording)
{
    WriterTask task = take_task(recording);
    pthread_cond_broadcast(&writer->progress);
    pthread_mutex_unlock(&writer->mutex);
    store_taken(recording, &task);

    /* Set before the callbacks, so that recording_check agrees with what they are told. */
    pthread_mutex_lock(&writer->mutex);
    recording->failure = task.failure;
    pthread_mutex_unlock(&writer->mutex);
    for (size_t i = 0; i < task.commits.count; i++)
        task.commits.items[i].done(task.commits.items[i].context,
                                   task.failure.code ? &task.failure : NULL);
    ARRAY_FREE(&task.commits);
    bool checkpoint_over = task.checkpoint && store_checkpoint(recording, &task);

    pthread_mutex_lock(&writer->mutex);
    recording->failure = task.failure;
    if (checkpoint_over)
        recording->checkpoint = NULL;
    if (task.syncing)
        recording->syncing = false;
    pthread_cond_broadcast(&writer->progress);
}

static bool needs_writer(const Recording *recording, double now)
{
    return recording->syncing || recording->commits.count > 0 || recording->checkpoint ||
           recording->due <= now || recording->inbox.bytes >= WAKE_BYTES;
}

/* Takes recordings in turn, so that a batch run cannot starve a real-time world. */
static Recording *next_to_serve(ArchiveWriter *writer, double *earliest_due)
{
    double now = clock_seconds();
    for (size_t i = 0; i < writer->recordings.count; i++) {
        Recording *recording = writer->recordings.items[writer->turn++ % writer->recordings.count];
        if (needs_writer(recording, now))
            return recording;
        *earliest_due = fmin(*earliest_due, recording->due);
    }
    return NULL;
}

static void wait_for_work(ArchiveWriter *writer, double due)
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
    pthread_cond_clockwait(&writer->work, &writer->mutex, CLOCK_MONOTONIC, &until);
}

static void *writer_main(void *argument)
{
    ArchiveWriter *writer = argument;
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

static void writer_free(ArchiveWriter *writer)
{
    ARRAY_FREE(&writer->recordings);
    pthread_cond_destroy(&writer->progress);
    pthread_cond_destroy(&writer->work);
    pthread_mutex_destroy(&writer->mutex);
    free(writer);
}

ArchiveWriter *writer_start(Error *error)
{
    ArchiveWriter *writer = NEW(ArchiveWriter, 1);
    pthread_cond_init(&writer->work, NULL);
    pthread_cond_init(&writer->progress, NULL);
    pthread_mutex_init(&writer->mutex, NULL);

    int cause = pthread_create(&writer->thread, NULL, writer_main, writer);
    if (cause == 0)
        return writer;
    writer_free(writer);
    error_set(error, ERROR_IO, "cannot start its thread: %s", strerror(cause));
    return NULL;
}

void writer_stop(ArchiveWriter *writer)
{
    pthread_mutex_lock(&writer->mutex);
    writer->stopping = true;
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->mutex);
    pthread_join(writer->thread, NULL);
    writer_free(writer);
}
