/* The archive's queue of jobs. docs/batch.md describes its tables.
 *
 * Any process may submit, cancel and read. One process at a time serves the queue: it takes jobs
 * and stores their outcomes. A job may be computed more than once, but only its first outcome is
 * stored. */
#pragma once

#include "storage/schema/records.h"

/* A job is lost when its process dies. After this many losses the job is blamed, and fails. */
#define QUEUE_LOSS_LIMIT 3

#define QUEUE_COUNT_LIMIT 1024
#define SWEEP_KEY_LENGTH  32

/* Both count from 1, and are never used twice in an archive. */
typedef int64_t SweepId, JobId;

typedef enum JobState {
    JOB_QUEUED,
    JOB_RUNNING, /* in the process that serves the queue */
    JOB_SENT,    /* to a cluster, where it waits or runs */
    JOB_DONE,
    JOB_FAILED,
    JOB_CANCELLED,
    JOB_STATE_COUNT,
} JobState;

extern const EnumNames JOB_STATE_NAMES;

/* One way to run each scenario of a sweep. */
typedef struct SweepVariant {
    const char *steering, *settings; /* for display */
    Blob request;
} SweepVariant;

typedef struct SweepScenario {
    const char *name;
    Blob source;
} SweepScenario;

/* A job for each scenario, variant and seed. The archive parses no blob. */
typedef struct SweepDef {
    const char *world, *owner;
    bool keeps_runs;
    ARCHIVE_LIST(SweepScenario) scenarios;
    ARCHIVE_LIST(SweepVariant) variants;
    ARCHIVE_LIST(uint64_t) seeds;
} SweepDef;

typedef struct SweepRecord {
    SweepId id;
    const char *world, *owner;
    const char *submitted; /* ISO 8601 */
    uint32_t jobs[JOB_STATE_COUNT];
} SweepRecord;

typedef struct Job {
    JobId id;
    uint32_t input, variant; /* indices into SweepDef's scenarios and variants */
    const char *scenario, *steering, *settings;
    uint64_t seed;
    JobState state;
    const char *worker, *failure;
    RunId run;        /* 0 if none is stored */
    RunResult result; /* once the job is done */
} Job;

typedef ARCHIVE_LIST(SweepRecord) SweepList;
typedef ARCHIVE_LIST(Job) JobList;

/* ---- Any process ---- */

bool queue_submit(Archive *archive, const SweepDef *def, SweepId *sweep, Error *error);

/* Cancels the sweep's jobs that have not ended. */
bool queue_cancel(Archive *archive, SweepId sweep, Error *error);

bool queue_sweep(Archive *archive, SweepId id, Arena *arena, SweepRecord *sweep, Error *error);
bool queue_sweeps(Archive *archive, Range range, Arena *arena, SweepList *sweeps, Error *error);
bool queue_jobs(Archive *archive, SweepId sweep, Range range, Arena *arena, JobList *jobs,
                Error *error);

/* Counts the jobs in a state, up to QUEUE_COUNT_LIMIT. */
bool queue_count(Archive *archive, JobState state, int64_t *count, Error *error);
bool queue_is_served_elsewhere(Archive *archive);

/* ---- The process that serves the queue ---- */

/* The archive's absolute path. */
const char *queue_path(const Archive *archive);

/* All that running a job takes, except the scenario, which queue_scenario reads. */
typedef struct JobAssignment {
    JobId job; /* 0 for none */
    SweepId sweep;
    uint32_t input;
    const char *key; /* the sweep's: hexadecimal, and unique among all archives */
    const char *world;
    bool keeps_run;
    uint64_t seed;
    Blob request;
} JobAssignment;

typedef struct JobOutcome {
    JobId job;
    const char *key, *worker;
    const char *failure; /* null if the job succeeded */
    RunResult result;
    const char *run_file; /* an archive that holds only the job's run; may be null */
} JobOutcome;

/* `taken` is false if another process serves the queue. Jobs that are still marked as running
 * belonged to a process that died, and count as lost. */
bool queue_acquire(Archive *archive, bool *taken, Error *error);
void queue_release(Archive *archive);

/* Moves a job from queued to JOB_RUNNING or JOB_SENT. Sweeps share the queue evenly. A job that has
 * been lost runs alone, so that if it kills the process again no other job is blamed. */
bool queue_take(Archive *archive, JobState state, Arena *arena, JobAssignment *assignment,
                Error *error);
bool queue_scenario(Archive *archive, const JobAssignment *assignment, Arena *arena, Blob *source,
                    Error *error);

/* False once the job has ended, as by being cancelled. */
bool queue_job_is_open(Archive *archive, JobId job);

/* Both queue a taken job again. queue_mark_lost also counts a loss, and takes 0 for all jobs. */
bool queue_requeue(Archive *archive, JobId job, Error *error);
bool queue_mark_lost(Archive *archive, JobId job, const char *cause, Error *error);

/* Queues every JOB_SENT again. */
bool queue_requeue_sent(Archive *archive, Error *error);

/* Ends the job and stores its run, both or neither. Does nothing for a job that has ended, or that
 * is not of this archive. */
bool queue_complete(Archive *archive, const JobOutcome *outcome, Error *error);

/* Whether the sweep with this key has a job that has not ended. */
bool queue_sweep_is_open(Archive *archive, const char *key, bool *open, Error *error);

/* Cancellations are numbered from 1. Finds the first after `number`, and gives its number and its
 * sweep's key. The key is empty if there is none. */
bool queue_next_cancellation(Archive *archive, int64_t *number, char key[SWEEP_KEY_LENGTH + 1],
                             Error *error);
