/* Carries a run from the thread that steps it to the writer thread.
 *
 * The stepping thread appends to an inbox. The writer swaps that for an empty one and works on it
 * outside the mutex. It comes when the inbox is worth a visit, or the oldest data is due. A commit
 * calls it at once. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/clock.h"
#include "base/log.h"
#include "storage/checkpoints.h"
#include "storage/hosted.h"
#include "storage/internal.h"
#include "storage/locks.h"
#include "storage/trail.h"
#include "storage/writing.h"

enum {
    WAKE_BYTES = 512 << 10,
    BACKLOG_BYTES = 16 << 20,
};

/* The longest that anything recorded waits to be written. */
static const double HOLD_SECONDS = 1.5;

typedef struct Commit {
    CommitFunction *done;
    void *context;
} Commit;

typedef ARRAY(Commit) Commits;

/* What the writer has come for. */
typedef struct Visit {
    bool flush, syncing;
    Commits commits;
    RunMark mark;
    CheckpointDraft *checkpoint;
    Error failure;
} Visit;

struct Recording {
    Archive *archive;
    RunId run;
    bool has_proxy;
    uint64_t next_frame;
    uint64_t commands, events; /* recorded so far */

    /* Shared, under the writer's mutex. */
    Batch inbox;
    double due; /* by clock_seconds; INFINITY while everything is written */
    bool syncing;
    Commits commits;
    RunMark mark;
    CheckpointDraft *checkpoint; /* its content is the writer's own */
    Error failure;

    /* The writer's own. */
    Batch taken;
    Batch rows; /* held for the next chunks' transaction, which is cheaper than their own */
    Segment segment;
    Trail trail;
    Chunks sealed;
    uint64_t frame_taken;
    Progress progress;
};

/* ---- The writer thread ---- */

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

/* ---- The recording thread ---- */

/* A world counts in floats, but times in SQL should be multiples of 0.05, not of 0.05f. */
static double shortest_decimal(double seconds)
{
    char text[32];
    snprintf(text, sizeof text, "%.6g", seconds);
    double decimal = strtod(text, NULL);
    return (double)(float)decimal == seconds ? decimal : seconds;
}

static Recording *recording_create(Archive *archive, const Resumption *start)
{
    Recording *recording = NEW(Recording, 1);
    recording->archive = archive;
    recording->run = start->progress.run;
    recording->has_proxy = start->has_proxy;
    recording->next_frame = start->next_frame;
    recording->commands = start->progress.commands;
    recording->events = start->progress.events;
    recording->due = INFINITY;
    recording->segment.frame_seconds = start->frame_seconds;
    recording->trail.first_frame = start->next_frame;
    recording->frame_taken = start->progress.frame;
    recording->progress = start->progress;
    pthread_mutex_lock(&archive->writer.mutex);
    ARRAY_PUSH(&archive->writer.recordings, recording);
    pthread_mutex_unlock(&archive->writer.mutex);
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

    return recording_create(archive, &(Resumption){.progress.run = run,
                                                   .frame_seconds = stored.frame_seconds,
                                                   .has_proxy = run_has_proxy(def)});
}

Recording *archive_resume(Archive *archive, RunId run, const Checkpoint *from, Error *error)
{
    Resumption resumption;
    return write_resumption(archive, run, from, &resumption, error)
               ? recording_create(archive, &resumption)
               : NULL;
}

RunId recording_run(const Recording *recording)
{
    return recording->run;
}

/* Called with the mutex, which it lets go of. */
static bool report_failure(Recording *recording, Error *error)
{
    bool failed = recording->failure.code;
    if (failed && error)
        *error = recording->failure;
    pthread_mutex_unlock(&recording->archive->writer.mutex);
    return !failed;
}

static Batch *open_inbox(Recording *recording)
{
    pthread_mutex_lock(&recording->archive->writer.mutex);
    return &recording->inbox;
}

static bool close_inbox(Recording *recording, Error *error)
{
    if (isinf(recording->due) || recording->inbox.bytes >= WAKE_BYTES)
        pthread_cond_signal(&recording->archive->writer.work);
    if (isinf(recording->due))
        recording->due = clock_seconds() + HOLD_SECONDS;
    return report_failure(recording, error);
}

bool recording_frame(Recording *recording, const RunFrame *frame, Error *error)
{
    Writer *writer = &recording->archive->writer;
    Batch *inbox = open_inbox(recording);
    while (inbox->bytes >= BACKLOG_BYTES)
        pthread_cond_wait(&writer->progress, &writer->mutex);
    if (frame->number >= recording->next_frame) {
        batch_add_frame(inbox, frame);
        recording->next_frame = frame->number + 1;
    }
    return close_inbox(recording, error);
}

void recording_events(Recording *recording, const RunEvent *events, size_t count)
{
    recording->events += count;
    batch_add_events(open_inbox(recording), events, count);
    close_inbox(recording, NULL);
}

void recording_command(Recording *recording, RunCommand command)
{
    recording->commands++;
    batch_add_command(open_inbox(recording), command);
    close_inbox(recording, NULL);
}

void recording_agents(Recording *recording, const RunAgent *agents, size_t count)
{
    batch_add_agents(open_inbox(recording), agents, count);
    close_inbox(recording, NULL);
}

void recording_commit(Recording *recording, RunMark mark, CommitFunction *done, void *context)
{
    Writer *writer = &recording->archive->writer;
    pthread_mutex_lock(&writer->mutex);
    recording->mark = mark;
    ARRAY_PUSH(&recording->commits, (Commit){done, context});
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->mutex);
}

void recording_checkpoint(Recording *recording, Checkpoint checkpoint)
{
    CheckpointDraft *draft = NEW(CheckpointDraft, 1);
    draft->checkpoint = checkpoint;
    draft->checkpoint.id = 0;
    draft->checkpoint.commands = recording->commands;
    draft->checkpoint.events = recording->events;

    Writer *writer = &recording->archive->writer;
    pthread_mutex_lock(&writer->mutex);
    while (recording->checkpoint)
        pthread_cond_wait(&writer->progress, &writer->mutex);
    recording->checkpoint = draft;
    pthread_cond_signal(&writer->work);
    pthread_mutex_unlock(&writer->mutex);
}

bool recording_is_checkpointing(Recording *recording)
{
    pthread_mutex_lock(&recording->archive->writer.mutex);
    bool busy = recording->checkpoint != NULL;
    pthread_mutex_unlock(&recording->archive->writer.mutex);
    return busy;
}

uint64_t recording_next_frame(const Recording *recording)
{
    return recording->next_frame;
}

bool recording_check(Recording *recording, Error *error)
{
    pthread_mutex_lock(&recording->archive->writer.mutex);
    return report_failure(recording, error);
}

bool recording_sync(Recording *recording, Error *error)
{
    Writer *writer = &recording->archive->writer;
    pthread_mutex_lock(&writer->mutex);
    recording->syncing = true;
    pthread_cond_signal(&writer->work);
    while (recording->syncing)
        pthread_cond_wait(&writer->progress, &writer->mutex);
    return report_failure(recording, error);
}

/* After a sync, when the writer has no reason to visit it. */
static void recording_free(Recording *recording)
{
    Writer *writer = &recording->archive->writer;
    pthread_mutex_lock(&writer->mutex);
    Recording **place = writer->recordings.items;
    while (*place != recording)
        place++;
    *place = writer->recordings.items[--writer->recordings.count];
    pthread_mutex_unlock(&writer->mutex);

    batch_free(&recording->inbox);
    batch_free(&recording->taken);
    batch_free(&recording->rows);
    segment_free(&recording->segment);
    trail_free(&recording->trail);
    ARRAY_FREE(&recording->sealed.list);
    ARRAY_FREE(&recording->sealed.bundles);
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
        write_dismissal(archive, run);
    lock_release(archive->file, run);
    recording_free(recording);
    archive_prune(archive, run);
    return ok;
}

void recording_abandon(Recording *recording)
{
    recording_sync(recording, NULL);
    lock_release(recording->archive->file, recording->run);
    recording_free(recording);
}
