/* Reads sweeps and jobs, each call on a connection of its own. */
#include "storage/jobs/queue.h"
#include "storage/schema/database.h"

static const char *const STATE_NAMES[JOB_STATE_COUNT] = {
    [JOB_QUEUED] = "queued", [JOB_RUNNING] = "running", [JOB_SENT] = "sent",
    [JOB_DONE] = "done",     [JOB_FAILED] = "failed",   [JOB_CANCELLED] = "cancelled",
};

const EnumNames JOB_STATE_NAMES = {STATE_NAMES, JOB_STATE_COUNT, JOB_FAILED};

#define COUNT(state) "(SELECT count(*) FROM jobs WHERE state = '" state "' AND sweep = s.id)"

/* A sweep without a world has been deleted. */
static const Select SWEEPS = {
    "SELECT %s FROM sweeps s WHERE id >= ?2 AND world != '' ORDER BY id LIMIT ?3",
    sizeof(SweepRecord),
    {COLUMN(SweepRecord, id, "id"), COLUMN(SweepRecord, world, "world"),
     COLUMN(SweepRecord, owner, "owner"),
     COLUMN(SweepRecord, submitted, "strftime('%Y-%m-%dT%H:%M:%SZ', submitted)"),
     COLUMN(SweepRecord, jobs[JOB_QUEUED], COUNT("queued")),
     COLUMN(SweepRecord, jobs[JOB_RUNNING], COUNT("running")),
     COLUMN(SweepRecord, jobs[JOB_SENT], COUNT("sent")),
     COLUMN(SweepRecord, jobs[JOB_DONE], COUNT("done")),
     COLUMN(SweepRecord, jobs[JOB_FAILED], COUNT("failed")),
     COLUMN(SweepRecord, jobs[JOB_CANCELLED], COUNT("cancelled"))}};

/* A job outlasts its run, which may have been deleted. */
static const Select JOBS = {
    "SELECT %s FROM jobs j WHERE sweep = ?1 AND id >= ?2 ORDER BY id LIMIT ?3",
    sizeof(Job),
    {COLUMN(Job, id, "id"), COLUMN(Job, input, "input"), COLUMN(Job, variant, "variant"),
     COLUMN(Job, scenario, "scenario"), COLUMN(Job, steering, "steering"),
     COLUMN(Job, settings, "settings"), COLUMN(Job, seed, "seed"),
     ENUM_COLUMN(JOB_STATE_NAMES, Job, state, "state"), COLUMN(Job, worker, "worker"),
     COLUMN(Job, failure, "failure"), COLUMN(Job, run, "(SELECT id FROM runs WHERE id = j.run)"),
     COLUMN(Job, result.frames, "frames"), COLUMN(Job, result.agents, "agents"),
     COLUMN(Job, result.arrived, "arrived"), HEX_COLUMN(Job, result.checksum, "checksum")}};

static const char METRICS[] = "SELECT %s FROM job_metrics WHERE job = ?";

bool queue_sweeps(Archive *archive, Range range, Arena *arena, SweepList *sweeps, Error *error)
{
    sweeps->items = db_page(archive, &SWEEPS, range, arena, &sweeps->count, error);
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
        jobs->items = select_all(db, &JOBS, PAGE_OF(sweep, range), arena, &jobs->count, error);
    bool ok = jobs->items;
    for (size_t i = 0; ok && i < jobs->count; i++) {
        Job *job = &jobs->items[i];
        job->result.status = RUN_FINISHED;
        ok = job->state != JOB_DONE ||
             read_metrics(db, METRICS, job->id, arena, &job->result, error);
    }
    sqlite3_close(db);
    return ok;
}
