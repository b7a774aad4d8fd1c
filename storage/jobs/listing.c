/* Reads sweeps and jobs, each call on a connection of its own. */
#include "storage/jobs/queue.h"
#include "storage/schema/database.h"

static const char *const STATE_NAMES[JOB_STATE_COUNT] = {
    [JOB_QUEUED] = "queued", [JOB_RUNNING] = "running", [JOB_SENT] = "sent",
    [JOB_DONE] = "done",     [JOB_FAILED] = "failed",   [JOB_CANCELLED] = "cancelled",
};

const char *job_state_name(JobState state)
{
    return STATE_NAMES[state];
}

static JobState get_state(sqlite3_stmt *row, int column)
{
    for (JobState state = 0; state < JOB_STATE_COUNT; state++)
        if (strcmp(STATE_NAMES[state], column_peek_text(row, column)) == 0)
            return state;
    return JOB_FAILED;
}

static void read_sweep(sqlite3_stmt *row, Arena *arena, void *item)
{
    SweepRecord *sweep = item;
    *sweep = (SweepRecord){
        .id = sqlite3_column_int64(row, 0),
        .world = column_text(row, 1, arena),
        .owner = column_text(row, 2, arena),
        .submitted = column_text(row, 3, arena),
    };
    for (int state = 0; state < JOB_STATE_COUNT; state++)
        sweep->jobs[state] = (uint32_t)column_unsigned(row, 4 + state);
}

static void read_job(sqlite3_stmt *row, Arena *arena, void *item)
{
    *(Job *)item = (Job){
        .id = sqlite3_column_int64(row, 0),
        .input = (uint32_t)column_unsigned(row, 1),
        .variant = (uint32_t)column_unsigned(row, 2),
        .scenario = column_text(row, 3, arena),
        .steering = column_text(row, 4, arena),
        .settings = column_text(row, 5, arena),
        .seed = column_unsigned(row, 6),
        .state = get_state(row, 7),
        .worker = column_text(row, 8, arena),
        .failure = column_text(row, 9, arena),
        .run = sqlite3_column_int64(row, 10),
        .result = {.status = RUN_FINISHED,
                   .frames = column_unsigned(row, 11),
                   .agents = (uint32_t)column_unsigned(row, 12),
                   .arrived = (uint32_t)column_unsigned(row, 13),
                   .checksum = strtoull(column_peek_text(row, 14), NULL, 16)},
    };
}

#define COUNT(state) ", (SELECT count(*) FROM jobs WHERE state = '" state "' AND sweep = s.id)"

/* A sweep without a world has been deleted. */
// clang-format off
static const ListQuery SWEEPS = {
    "SELECT id, world, owner, strftime('%Y-%m-%dT%H:%M:%SZ', submitted)"
    COUNT("queued") COUNT("running") COUNT("sent") COUNT("done") COUNT("failed") COUNT("cancelled")
    " FROM sweeps s WHERE id >= ?2 AND world != '' ORDER BY id LIMIT ?3",
    read_sweep, sizeof(SweepRecord), .of_run = false};
// clang-format on

/* A job outlasts its run, which may have been deleted. */
static const ListQuery JOBS = {
    "SELECT id, input, variant, scenario, steering, settings, seed, state, worker, failure,"
    " (SELECT id FROM runs WHERE id = j.run), frames, agents, arrived, checksum"
    " FROM jobs j WHERE sweep = ?1 AND id >= ?2 ORDER BY id LIMIT ?3",
    read_job, sizeof(Job), .of_run = false};

static const char METRICS[] = "SELECT name, value FROM job_metrics WHERE job = ?1 LIMIT ?3";

bool queue_sweeps(Archive *archive, Range range, Arena *arena, SweepList *sweeps, Error *error)
{
    sweeps->items = db_list(archive, &SWEEPS, 0, range, arena, &sweeps->count, error);
    return sweeps->items;
}

bool queue_sweep(Archive *archive, SweepId id, Arena *arena, SweepRecord *sweep, Error *error)
{
    SweepList sweeps;
    if (!queue_sweeps(archive, (Range){(uint64_t)id, 1}, arena, &sweeps, error))
        return false;
    if (sweeps.count == 0 || sweeps.items[0].id != id)
        return error_set(error, ERROR_NOT_FOUND, "there is no sweep %llu", (unsigned long long)id);
    *sweep = sweeps.items[0];
    return true;
}

bool queue_jobs(Archive *archive, SweepId sweep, Range range, Arena *arena, JobList *jobs,
                Error *error)
{
    *jobs = (JobList){0};
    sqlite3 *db = db_open_reader(archive, error);
    if (db)
        jobs->items = read_list(db, &JOBS, sweep, range, arena, &jobs->count, error);
    bool ok = jobs->items;
    for (size_t i = 0; ok && i < jobs->count; i++) {
        Job *job = &jobs->items[i];
        ok = job->state != JOB_DONE ||
             read_metrics(db, METRICS, job->id, arena, &job->result, error);
    }
    sqlite3_close(db);
    return ok;
}
