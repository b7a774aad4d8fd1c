/* Reads stored runs: their definitions, results, logs and agents.
 *
 * Results live in the caller's arena, which is to be freed after a failure too. An unknown run is
 * ERROR_NOT_FOUND. A page of fewer than `limit` rows is the last. */
#pragma once

#include "storage/schema/records.h"

typedef struct Run {
    RunId id;
    RunDef def;
    RunResult result;    /* until the run ends: the frames so far, and zeros */
    bool has_checksum;   /* only for a finished or stopped run */
    bool is_hosted;      /* a daemon resumes its world */
    int64_t started;     /* Unix time, s */
    int64_t ended;       /* 0 if unknown */
    const char *failure; /* why the run is RUN_FAILED; else empty */
} Run;

typedef ARCHIVE_LIST(Run) RunList;
typedef ARCHIVE_LIST(RunCommand) RunCommandList;
typedef ARCHIVE_LIST(RunEvent) RunEventList;
typedef ARCHIVE_LIST(RunAgent) RunAgentList;

bool archive_run(Archive *archive, RunId id, Arena *arena, Run *run, Error *error);
bool archive_runs(Archive *archive, Range range, Arena *arena, RunList *runs, Error *error);
bool archive_inputs(Archive *archive, RunId run, Arena *arena, RunInputs *inputs, Error *error);
bool archive_commands(Archive *archive, RunId run, Range range, Arena *arena,
                      RunCommandList *commands, Error *error);
bool archive_events(Archive *archive, RunId run, Range range, Arena *arena, RunEventList *events,
                    Error *error);

/* The index in a run's log of the first event at or after `frame`. */
bool archive_find_event(Archive *archive, RunId run, uint64_t frame, uint64_t *index, Error *error);

bool archive_agents(Archive *archive, RunId run, Range range, Arena *arena, RunAgentList *agents,
                    Error *error);

/* The box around every position of a run, estimates in the proxy included. */
bool archive_bounds(Archive *archive, RunId run, Box *bounds, Error *error);
