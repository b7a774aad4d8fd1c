/* The records that an archive holds of a run, and the names that stand for them in SQL. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"

typedef struct Archive Archive;

/* Counts from 1; never used twice in an archive. */
typedef int64_t RunId;

/* Agents' ids are below this. */
#define ARCHIVE_AGENT_LIMIT (1u << 24)

/* A frame and an agent that stand for SQL's NULL. */
#define ARCHIVE_NEVER  UINT64_MAX
#define ARCHIVE_NOBODY UINT32_MAX

typedef enum RunStatus {
    RUN_RUNNING,
    RUN_FINISHED,    /* the run came to its end, or its world was closed */
    RUN_STOPPED,     /* the run was cancelled, or the daemon was shut down */
    RUN_INTERRUPTED, /* the run's process died; what had been written is kept */
    RUN_FAILED,      /* a write failed; what had been written is kept */
    RUN_STATUS_COUNT,
} RunStatus;

typedef struct Blob {
    const void *data;
    size_t size;
} Blob;

static inline void *copy_to_arena(Arena *arena, const void *data, size_t size)
{
    void *copy = arena_new(arena, size, 1);
    return size > 0 ? memcpy(copy, data, size) : copy;
}

/* The values of RunDef.detail that change how a run is stored or read. */
#define RUN_DETAIL_PROXY    "proxy" /* unseen agents are in events, not in frames */
#define RUN_DETAIL_IMPORTED "imported"

/* What is known of a run when it starts. A null text is stored as an empty text. */
typedef struct RunDef {
    const char *world, *scenario, *steering, *detail, *build; /* names */
    uint64_t seed;
    double frame_seconds;
} RunDef;

bool run_has_proxy(const RunDef *def);
bool run_is_imported(const RunDef *def);

/* With the command log, all that a replay needs. The archive parses neither blob. */
typedef struct RunInputs {
    Blob scenario; /* the file's content; empty for a built-in scenario */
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
    RUN_EVENT_ORDERED, /* `position` is the destination, or NAN */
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
    bool resumes; /* the world stays in the list of hosted worlds */
} RunResult;

#define ARCHIVE_LIST(Type)                                                                         \
    struct {                                                                                       \
        Type *items;                                                                               \
        size_t count;                                                                              \
    }

/* A page of a list. `first` is an id, or for a command or an event its index in the run's log,
 * which counts from 0. */
typedef struct Range {
    uint64_t first;
    size_t limit;
} Range;

/* The names that stand for an enum's values in SQL. */
typedef struct EnumNames {
    const char *const *names;
    uint32_t count;
    uint32_t unknown; /* the value that any other name is read as */
} EnumNames;

extern const EnumNames RUN_STATUS_NAMES, RUN_EVENT_NAMES;
const char *run_status_name(RunStatus status);
