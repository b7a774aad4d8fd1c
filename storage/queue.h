/* The archive's queue of jobs. docs/batch.md describes its tables.
 *
 * Any process may submit, cancel and read. One at a time serves the queue: it takes jobs and lands
 * their outcomes. A job may be computed more than once, but only its first outcome lands. */
#pragma once

#include "storage/archive.h"

/* A job that has been cut off this often is taken to be the cause, and fails. */
#define QUEUE_LOSS_LIMIT 3

#define QUEUE_COUNT_MOST 1024
#define SWEEP_KEY_LENGTH 32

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

/* One way to run each scenario of a sweep. */
typedef struct SweepVariant {
    const char *steering, *settings; /* for people */
    Blob request;
} SweepVariant;

typedef struct SweepScenario {
    const char *name;
    Blob source;
} SweepScenario;

/* A job for each scenario, variant and seed. The archive looks inside no blob. */
typedef struct SweepDef {
    const char *world, *owner;
    bool keeps_runs;
    ARCHIVE_LIST(SweepScenario) scenarios;
    ARCHIVE_LIST(SweepVariant) variants;
    ARCHIVE_LIST(uint64_t) seeds;
} SweepDef;

typedef struct Sweep {
    SweepId id;
    const char *world, *owner;
    const char *submitted; /* ISO 8601 */
    uint32_t jobs[JOB_STATE_COUNT];
} Sweep;

typedef struct Job {
    JobId id;
    uint32_t input, variant; /* places in the sweep's definition */
    const char *scenario, *steering, *settings;
    uint64_t seed;
    JobState state;
    const char *worker, *failure;
    RunId run;        /* 0 if none is stored */
    RunResult result; /* once it is done */
} Job;

typedef ARCHIVE_LIST(Sweep) SweepList;
typedef ARCHIVE_LIST(Job) JobList;

/* ---- Any process ---- */

bool queue_submit(Archive *archive, const SweepDef *def, SweepId *sweep, Error *error);

/* Those of its jobs that have not ended. */
bool queue_cancel(Archive *archive, SweepId sweep, Error *error);

bool queue_sweep(Archive *archive, SweepId id, Arena *arena, Sweep *sweep, Error *error);
bool queue_sweeps(Archive *archive, Range range, Arena *arena, SweepList *sweeps, Error *error);
bool queue_jobs(Archive *archive, SweepId sweep, Range range, Arena *arena, JobList *jobs,
                Error *error);

/* It stops counting at QUEUE_COUNT_MOST. */
bool queue_count(Archive *archive, JobState state, int64_t *count, Error *error);
bool queue_is_served_elsewhere(Archive *archive);

/* ---- The process that serves it ---- */

/* Of the archive; absolute. */
const char *queue_path(const Archive *archive);

/* All that running a job takes, but for its scenario. */
typedef struct Assignment {
    JobId job; /* 0 for none */
    SweepId sweep;
    uint32_t input;
    const char *key; /* the sweep's: hexadecimal, and unique among all archives */
    const char *world;
    bool keeps_run;
    uint64_t seed;
    Blob request;
} Assignment;

typedef struct Outcome {
    JobId job;
    const char *key, *worker;
    const char *failure; /* null if it is done */
    RunResult result;
    const char *run_file; /* an archive that holds its run alone; may be null */
} Outcome;

/* `taken` is false if another process serves it. Jobs that a dead one was running are lost. */
bool queue_take_over(Archive *archive, bool *taken, Error *error);
void queue_hand_over(Archive *archive);

/* Moves a job from queued to JOB_RUNNING or JOB_SENT. Sweeps share the queue evenly, and a job
 * that has been lost runs alone, so that it cannot get others blamed. */
bool queue_take(Archive *archive, JobState state, Arena *arena, Assignment *assignment,
                Error *error);
bool queue_scenario(Archive *archive, const Assignment *assignment, Arena *arena, Blob *source,
                    Error *error);

/* False once it has been cancelled. */
bool queue_still_wants(Archive *archive, JobId job);

/* Both queue a job again that was taken. Losing counts against it. */
bool queue_put_back(Archive *archive, JobId job, Error *error);
bool queue_lose(Archive *archive, JobId job, const char *cause, Error *error);

/* Queues every JOB_SENT again. */
bool queue_recall(Archive *archive, Error *error);

/* Ends the job and stores its run, both or neither. It does nothing for a job that has ended, or
 * is not of this archive. */
bool queue_land(Archive *archive, const Outcome *outcome, Error *error);

/* Whether the sweep with this key has a job that has not ended. */
bool queue_is_open(Archive *archive, const char *key, bool *open, Error *error);

/* Cancellations are numbered from 1. Gives the key of the first after `number`, and moves that on;
 * or gives an empty key. */
bool queue_next_cancellation(Archive *archive, int64_t *number, char key[SWEEP_KEY_LENGTH + 1],
                             Error *error);

const char *job_state_name(JobState state);
