/* One hosted world, live or played back, and the tasks that wait for its thread. */
#pragma once

#include "daemon/hosting/pace.h"
#include "daemon/hosting/services.h"
#include "daemon/streaming/publisher.h"

typedef struct Host Host;

/* Work for a world's thread, on behalf of a client. */
typedef struct HostTask {
    struct HostTask *next;
    Peer *peer; /* null for the daemon's own */
    void (*run)(Host *host, struct HostTask *task);
    /* Ends a task that was left with the host, or that cannot run. `failure` is null on success. */
    void (*finish)(Host *host, struct HostTask *task, const Error *failure);
} HostTask;

/* First in, first out. Empty when zeroed. */
typedef struct TaskQueue {
    HostTask *first, *last;
} TaskQueue;

void tasks_push(TaskQueue *queue, HostTask *task);
HostTask *tasks_pop(TaskQueue *queue); /* null if empty */

typedef enum HostOrigin {
    ORIGIN_SCENARIO,
    ORIGIN_FORK,
    ORIGIN_RESUME,   /* where the last daemon left the world */
    ORIGIN_PLAYBACK, /* a stored run that is only shown */
} HostOrigin;

typedef struct HostDef {
    HostOrigin origin;
    const char *name, *creator_name; /* the second is that of a token */
    bool is_named_by_client;
    const Grant *grant; /* the creator's */
    uint32_t request;   /* the id of the creator's request, for reports of progress */
    StepMode mode;
    uint64_t frame_limit;                        /* 0 for none */
    bool paused, transient, no_archive, scoring; /* these and the next as in CreateWorld */
    uint32_t threads, checkpoint_frames;

    uint64_t run;   /* that is forked, resumed or played */
    uint64_t frame; /* of that run; ARCHIVE_NEVER for its last. A resumed world may go further. */
    float speed;    /* of a playback; 0 for 1 */

    /* Valid until the creating task is finished. */
    const WorldSpec *spec; /* of a world from a scenario */
    Blob listing;          /* what the archive keeps, so that the next daemon can make this def */
} HostDef;

/* The values are the protocol's. */
typedef enum HostState {
    HOST_LOADING = 1,
    HOST_RUNNING,
    HOST_PAUSED,
    HOST_FINISHED,
    HOST_CLOSED,
} HostState;

typedef struct PlaybackState {
    struct PlaybackCache *cache;
    const char *world; /* that the run was of */
    uint64_t last_frame;
    float speed;
    WorldStats stats;
} PlaybackState;

typedef struct Persistence {
    bool is_listed;            /* the next daemon on this archive will resume the world */
    uint64_t checkpoint_frame; /* of the last checkpoint */
    double redo_seconds;       /* the work since then */
    double checkpoint_seconds; /* what that checkpoint cost */
} Persistence;

/* What other threads may know of a world. */
typedef struct HostStatus {
    HostState state;
    uint64_t frame;
    WorldStats stats;
    PlaybackState playback;
    Pace pace;
    PublisherCounts publisher;
} HostStatus;

struct Host {
    /* Fixed from the start. */
    Services *services;
    struct Directory *directory;
    HostDef def;   /* owns its two names */
    Peer *creator; /* null for the daemon */

    /* The world's thread only. */
    Simulation simulation;
    PlaybackState playback;
    Persistence persistence;
    Publisher *publisher;
    Jobs *own_jobs;
    HostState state;
    HostTask *creating, *stepping, *closing; /* left with the host, or null */
    uint32_t steps_left;                     /* for `stepping` */
    TaskQueue waiting;                       /* taken from the inbox, and not yet run */
    Pace pace;
    uint64_t wakeups_seen, closed_seen; /* the second counts the daemon's connections */

    Wakeup wakeup;
    uv_mutex_t lock;
    TaskQueue inbox;   /* under the lock */
    HostStatus status; /* likewise */
};

/* ---- The loop thread ---- */

/* The world's thread finishes the task, once the world is open or has failed to open. */
Host *host_create(Services *services, const HostDef *def, HostTask *creating);
void host_destroy(Host *host);

/* False once the world has closed; the task is then still the caller's. */
bool host_submit(Host *host, HostTask *task);

bool host_is_open(Host *host);

/* ---- The world's thread ---- */

/* Lets other threads see the present state. */
HostStatus host_update_status(Host *host);

/* Finishes the task in `creating`, `stepping` or `closing`, if there is one. */
void host_finish_task(Host *host, HostTask **slot, const Error *failure);

/* The client whose subscriptions the world waits for, or null. */
const Peer *host_driver(const Host *host);

/* Waits until it is woken, for at most `timeout` seconds, and runs the tasks that have come. */
void host_run_tasks(Host *host, double timeout);
bool host_should_close(const Host *host);

/* Closes the world and finishes every task; `creating`, if it is still there, with `failure`. */
void host_close(Host *host, const Error *failure);

/* live_world.c: the thread of a simulated world. It takes the Host. */
Callback live_world_run;

/* world_open.c: opens a live world's simulation and its recording. */
bool host_open_world(Host *host, Jobs *jobs, Error *error);
