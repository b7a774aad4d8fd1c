/* A recording, as the thread that steps its world sees it. */
#include "storage/recording/recording.h"

#include <stdio.h>

#include "base/clock.h"
#include "storage/recording/writer.h"
#include "storage/schema/locks.h"

enum {
    BACKLOG_BYTES = 16 << 20 /* in an inbox, past which a frame waits for the writer */
};

/* The longest that anything recorded waits to be written. */
static const double HOLD_SECONDS = 1.5;

/* A world counts in floats, but times in SQL should be multiples of 0.05, not of 0.05f. */
static double shortest_decimal(double seconds)
{
    char text[32];
    snprintf(text, sizeof text, "%.6g", seconds);
    double decimal = strtod(text, NULL);
    return (double)(float)decimal == seconds ? decimal : seconds;
}

static Recording *recording_create(Archive *archive, const RecordingStart *start)
{
    Recording *recording = NEW(Recording, 1);
    recording->archive = archive;
    recording->run = start->progress.run;
    recording->has_proxy = start->has_proxy;
    recording->next_frame = start->next_frame;
    recording->commands = start->progress.commands;
    recording->events = start->progress.events;
    recording->due = INFINITY;
    recording->chunk_builder.frame_seconds = start->frame_seconds;
    recording->leg_builder.first_frame = start->next_frame;
    recording->frame_taken = start->progress.frame;
    recording->progress = start->progress;
    pthread_mutex_lock(&archive->writer->mutex);
    ARRAY_PUSH(&archive->writer->recordings, recording);
    pthread_mutex_unlock(&archive->writer->mutex);
    return recording;
}

Recording *archive_record(Archive *archive, const RunDef *def, const RunInputs *inputs,
                          Error *error)
{
    if (!(def->frame_seconds > 0 && isfinite(def->frame_seconds))) {
        error_set(error, ERROR_INVALID, "a frame cannot last %g s", def->frame_seconds);
        return NULL;
    }
    RunDef stored = *def;
    stored.frame_seconds = shortest_decimal(def->frame_seconds);
    RunId run = 0;
    if (!write_start(archive, &stored, inputs, &run, error))
        return NULL;

    return recording_create(archive, &(RecordingStart){.progress.run = run,
                                                       .frame_seconds = stored.frame_seconds,
                                                       .has_proxy = run_has_proxy(def)});
}

Recording *archive_resume(Archive *archive, RunId run, const Checkpoint *from, Error *error)
{
    RecordingStart start;
    return write_resumption(archive, run, from, &start, error) ? recording_create(archive, &start)
                                                               : NULL;
}

RunId recording_run(const Recording *recording)
{
    return recording->run;
}

/* Releases the writer's mutex. False, with the cause, once a write has failed. */
static bool unlock_and_check(Recording *recording, Error *error)
{
    bool failed = recording->failure.code;
    if (failed && error)
        *error = recording->failure;
    pthread_mutex_unlock(&recording->archive->writer->mutex);
    return !failed;
}

static RecordBuffer *lock_inbox(Recording *recording)
{
    pthread_mutex_lock(&recording->archive->writer->mutex);
    return &recording->inbox;
}

static bool unlock_inbox(Recording *recording, Error *error)
{
    if (isinf(recording->due) || recording->inbox.bytes >= WAKE_BYTES)
        pthread_cond_signal(&recording->archive->writer->work);
    if (isinf(recording->due))
        recording->due = clock_seconds() + HOLD_SECONDS;
    return unlock_and_check(recording, error);
}

bool recording_frame(Recording *recording, const RunFrame *frame, Error *error)
{
    ArchiveWriter *writer = recording->archive->writer;
    RecordBuffer *inbox = lock_inbox(recording);
    while (inbox->bytes >= BACKLOG_BYTES)
        pthread_cond_wait(&writer->progress, &writer->mutex);
    if (frame->number >= recording->next_frame) {
        record_buffer_add_frame(inbox, frame);
        recording->next_frame = frame->number + 1;
    }
    return unlock_inbox(recording, error);
}

void recording_events(Recording *recording, const RunEvent *events, size_t count)
{
    recording->events += count;
    record_buffer_add_events(lock_inbox(recording), events, count);
    unlock_inbox(recording, NULL);
}

void recording_command(Recording *recording, RunCommand command)
{
    recording->commands++;
    record_buffer_add_command(lock_inbox(recording), command);
    unlock_inbox(recording, NULL);
}

void recording_agents(Recording *recording, const RunAgent *agents, size_t count)
{
    record_buffer_add_agents(lock_inbox(recording), agents, count);
    unlock_inbox(recording, NULL);
}

void recording_commit(Recording *recording, RunMark mark, CommitFunction *done, void *context)
{
    ArchiveWriter *writer = recording->archive->writer;
    pthread_mutex_lock(&writer->mutex);
    recording->mark = mark;
    ARRAY_PUSH(&recording->commits, (Commit){done, context});
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->mutex);
}

void recording_checkpoint(Recording *recording, Checkpoint checkpoint)
{
    PendingCheckpoint *pending = NEW(PendingCheckpoint, 1);
    pending->checkpoint = checkpoint;
    pending->checkpoint.id = 0;
    pending->checkpoint.commands = recording->commands;
    pending->checkpoint.events = recording->events;

    ArchiveWriter *writer = recording->archive->writer;
    pthread_mutex_lock(&writer->mutex);
    while (recording->checkpoint)
        pthread_cond_wait(&writer->progress, &writer->mutex);
    recording->checkpoint = pending;
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->mutex);
}

bool recording_is_checkpointing(Recording *recording)
{
    pthread_mutex_lock(&recording->archive->writer->mutex);
    bool busy = recording->checkpoint != NULL;
    pthread_mutex_unlock(&recording->archive->writer->mutex);
    return busy;
}

uint64_t recording_next_frame(const Recording *recording)
{
    return recording->next_frame;
}

bool recording_check(Recording *recording, Error *error)
{
    pthread_mutex_lock(&recording->archive->writer->mutex);
    return unlock_and_check(recording, error);
}

bool recording_sync(Recording *recording, Error *error)
{
    ArchiveWriter *writer = recording->archive->writer;
    pthread_mutex_lock(&writer->mutex);
    recording->syncing = true;
    pthread_cond_signal(&writer->work);
    while (recording->syncing)
        pthread_cond_wait(&writer->progress, &writer->mutex);
    return unlock_and_check(recording, error);
}

/* Call after a sync, when the writer has nothing left to do for the recording. */
static void recording_free(Recording *recording)
{
    ArchiveWriter *writer = recording->archive->writer;
    pthread_mutex_lock(&writer->mutex);
    Recording **slot = writer->recordings.items;
    while (*slot != recording)
        slot++;
    *slot = writer->recordings.items[--writer->recordings.count];
    pthread_mutex_unlock(&writer->mutex);

    record_buffer_free(&recording->inbox);
    record_buffer_free(&recording->taken);
    record_buffer_free(&recording->rows);
    chunk_builder_free(&recording->chunk_builder);
    leg_builder_free(&recording->leg_builder);
    ARRAY_FREE(&recording->encoded.list);
    ARRAY_FREE(&recording->encoded.bundles);
    free(recording);
}

bool recording_finish(Recording *recording, const RunResult *result, Error *error)
{
    Archive *archive = recording->archive;
    RunId run = recording->run;
    bool ok = recording_sync(recording, error) && write_result(archive, run, result, error);
    if (!ok)
        write_failure(archive, run, error);
    if (!ok && !result->resumes)
        write_unhosted(archive, run);
    lock_release(archive->file, run);
    recording_free(recording);
    retention_enforce(archive, run);
    return ok;
}

void recording_abandon(Recording *recording)
{
    recording_sync(recording, NULL);
    lock_release(recording->archive->file, recording->run);
    recording_free(recording);
}
