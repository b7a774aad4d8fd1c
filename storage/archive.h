/* Stored runs in one SQLite file. docs/archive.md describes the format.
 *
 * Threads. Any thread may call the archive_ functions, several at once; they wait for the disk,
 * so the loop thread should not. A Recording belongs to one thread at a time. Its functions only
 * copy their arguments for the archive's writer thread, unless they say that they wait. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"

typedef struct Archive Archive;
typedef struct Recording Recording;

/* Counts from 1; never used twice in an archive. */
typedef int64_t RunId;

/* Agents' ids are below this. */
#define ARCHIVE_AGENT_LIMIT (1u << 24)

/* Stand for SQL's NULL. */
#define ARCHIVE_NEVER  UINT64_MAX
#define ARCHIVE_NOBODY UINT32_MAX

typedef enum ArchiveRole {
    ARCHIVE_GUEST,   /* shares the file with any other process */
    ARCHIVE_HOST,    /* the same, but refused while another host has it open */
    ARCHIVE_SCRATCH, /* a guest whose file is temporary, so that it never waits for the disk */
} ArchiveRole;

typedef enum RunStatus {
    RUN_RUNNING,
    RUN_FINISHED,    /* it came to its end, or its world was closed */
    RUN_STOPPED,     /* it was cancelled, or the daemon was shut down */
    RUN_INTERRUPTED, /* its process died; what had been written is kept */
    RUN_FAILED,      /* a write failed; what had been written is kept */
    RUN_STATUS_COUNT,
} RunStatus;

typedef struct Blob {
    const void *data;
    size_t size;
} Blob;

/* Two values of `detail` that mean something to the archive or its users. */
#define RUN_DETAIL_PROXY    "proxy" /* events tell where the agents are that frames leave out */
#define RUN_DETAIL_IMPORTED "imported"

/* What is known of a run when it starts. A null text is stored as an empty one. */
typedef struct RunDef {
    const char *world, *scenario, *steering, *detail, *build; /* names */
    uint64_t seed;
    double frame_seconds;
} RunDef;

bool run_has_proxy(const RunDef *def);
bool run_is_imported(const RunDef *def);

/* With the command log, all that a replay needs. The archive looks inside neither. */
typedef struct RunInputs {
    Blob scenario; /* the file's content; empty for a built-in one */
    Blob request;  /* that created the world; need not repeat the scenario's content */
} RunInputs;

/* Accepted after `frame` steps, and before the next. */
typedef struct RunCommand {
    uint64_t frame;
    Blob request;
} RunCommand;

typedef struct RunFrame {
    uint64_t number;
    size_t count;
    const uint32_t *id; /* in any order, each at most once */
    const Vec2 *position, *velocity;
} RunFrame;

typedef enum RunEventKind {
    RUN_EVENT_SPAWNED,
    RUN_EVENT_GOAL_REACHED,
    RUN_EVENT_UNREACHABLE,
    RUN_EVENT_ARRIVED,
    RUN_EVENT_LEFT,
    RUN_EVENT_COLLISION,      /* `other` is an agent */
    RUN_EVENT_WALL_COLLISION, /* `other` is an obstacle */
    RUN_EVENT_DEMOTED,
    RUN_EVENT_WAYPOINT,
    RUN_EVENT_PROMOTED,
    RUN_EVENT_ORDERED, /* `position` is where it was sent, or NAN */
    RUN_EVENT_KIND_COUNT,
} RunEventKind;

typedef struct RunEvent {
    uint64_t frame;
    RunEventKind kind;
    uint32_t agent;
    uint32_t other; /* read for collisions only */
    Vec2 position;
} RunEvent;

typedef struct RunAgent {
    uint32_t id;
    float radius;
    uint64_t spawn_frame, arrival_frame; /* or ARCHIVE_NEVER */
    uint32_t goals_missed, collisions;
    double time, energy, effort; /* s, SteerBench's sum, J/kg; NAN if unknown */
} RunAgent;

typedef struct RunMetric {
    const char *name;
    double value; /* NAN if unknown */
} RunMetric;

typedef struct RunResult {
    RunStatus status; /* RUN_FINISHED or RUN_STOPPED */
    uint64_t frames;  /* steps taken */
    uint32_t agents, arrived;
    uint64_t checksum;
    const RunMetric *metrics;
    size_t metric_count;
    bool resumes; /* its world stays in the list of recovery.h */
} RunResult;

/* Creates the file or migrates it, and marks runs whose process died. A newer or foreign database
 * is refused untouched. A process opens a file once. */
Archive *archive_open(const char *path, ArchiveRole role, Error *error);

/* After every recording has finished and every read has returned. Takes null. */
void archive_close(Archive *archive);

/* ---- Writing ----
 *
 * What is recorded can be read within about two seconds, even if nothing follows it. After a failed
 * write the run is RUN_FAILED and further data is dropped; recording_frame, recording_sync and
 * recording_finish then return the cause. */

Recording *archive_record(Archive *archive, const RunDef *def, const RunInputs *inputs,
                          Error *error);
RunId recording_run(const Recording *recording);

/* Numbers ascend; a frame that is no later than the last is ignored. Waits only while the writer
 * is 16 MB behind on this recording, which is what bounds memory. */
bool recording_frame(Recording *recording, const RunFrame *frame, Error *error);

void recording_events(Recording *recording, const RunEvent *events, size_t count);
void recording_command(Recording *recording, RunCommand command);

/* At any time; a later row for an agent replaces the earlier. */
void recording_agents(Recording *recording, const RunAgent *agents, size_t count);

/* False once a write has failed. `error` may be null. */
bool recording_check(Recording *recording, Error *error);

/* Waits until all that was recorded can be read, and would survive the death of the process. */
bool recording_sync(Recording *recording, Error *error);

/* Waits likewise. Frees the recording, whatever it returns. */
bool recording_finish(Recording *recording, const RunResult *result, Error *error);

/* ---- Reading ----
 *
 * Results live in the caller's arena, which is to be freed after a failure too. An unknown run is
 * ERROR_NOT_FOUND. A list of fewer than `limit` rows is the last. */

typedef struct Run {
    RunId id;
    RunDef def;
    RunResult result;    /* until it ends: the frames written so far, and zeros */
    bool has_checksum;   /* only a finished or stopped run has */
    bool is_hosted;      /* its world is one that a daemon resumes */
    int64_t started;     /* Unix time, s */
    int64_t ended;       /* 0 if unknown */
    const char *failure; /* why it is RUN_FAILED; else empty */
} Run;

#define ARCHIVE_LIST(Type)                                                                         \
    struct {                                                                                       \
        Type *items;                                                                               \
        size_t count;                                                                              \
    }

typedef ARCHIVE_LIST(Run) RunList;
typedef ARCHIVE_LIST(RunCommand) RunCommandList;
typedef ARCHIVE_LIST(RunEvent) RunEventList;
typedef ARCHIVE_LIST(RunAgent) RunAgentList;

/* Rows from `first` on: a run's or an agent's id, or a command's or an event's place in its run's
 * log, which counts from 0. */
typedef struct Range {
    uint64_t first;
    size_t limit;
} Range;

bool archive_run(Archive *archive, RunId id, Arena *arena, Run *run, Error *error);
bool archive_runs(Archive *archive, Range range, Arena *arena, RunList *runs, Error *error);
bool archive_inputs(Archive *archive, RunId run, Arena *arena, RunInputs *inputs, Error *error);
bool archive_commands(Archive *archive, RunId run, Range range, Arena *arena,
                      RunCommandList *commands, Error *error);
bool archive_events(Archive *archive, RunId run, Range range, Arena *arena, RunEventList *events,
                    Error *error);

/* The place in the log of a run's first event that is no earlier than a frame. */
bool archive_find_event(Archive *archive, RunId run, uint64_t frame, uint64_t *place, Error *error);

bool archive_agents(Archive *archive, RunId run, Range range, Arena *arena, RunAgentList *agents,
                    Error *error);

/* Around every position of a run, those in the proxy included. */
bool archive_bounds(Archive *archive, RunId run, Box *bounds, Error *error);

/* One agent in one frame. The position is rounded to 1 mm, and the velocity is that of the move
 * into this frame. */
typedef struct Sample {
    uint64_t frame;
    uint32_t agent;
    Vec2 position, velocity;
} Sample;

typedef struct SampleQuery {
    RunId run;
    uint64_t first_frame, last_frame; /* inclusive; the last may be ARCHIVE_NEVER */
    uint32_t first_agent;             /* lower ids are left out of the first frame only */
    uint32_t only_agent;              /* or ARCHIVE_NOBODY for all */
    const Box *region;                /* or null for everywhere */
    bool with_proxy;                  /* also the estimated places of those in the proxy */
    size_t limit;
} SampleQuery;

typedef ARCHIVE_LIST(Sample) SampleList;

/* A whole run, 65,536 samples at a time. */
SampleQuery sample_query_default(RunId run);

/* One page, ordered by frame and then agent. Moves `query` on to the next page. */
bool archive_samples(Archive *archive, SampleQuery *query, Arena *arena, SampleList *samples,
                     Error *error);

/* A read-only SQLite connection that has the `positions` table. The caller closes it with
 * sqlite3_close, before the archive. */
struct sqlite3 *archive_connect(Archive *archive, Error *error);

/* As in the `runs` and `events` tables. */
const char *run_status_name(RunStatus status);
const char *run_event_name(RunEventKind kind);
