/* One hosted world and the thread that runs it: its inbox, its pace and its life. */
#pragma once

#include "daemon/hosting/lasting.h"
#include "daemon/hosting/pace.h"
#include "daemon/requests/call.h"
#include "daemon/services.h"
#include "daemon/streaming/audience.h"

/* Of a host that plays a stored run. */
typedef struct Playing {
    uint64_t last_frame;
    float speed;
    WorldStats stats;
} Playing;

/* What other threads may know of a world. */
typedef struct HostStatus {
    PbWorldState state;
    uint64_t frame;
    WorldStats stats;
    Playing playing;
    Pace pace;
    AudienceCounts audience;
} HostStatus;

typedef struct Host {
    /* Fixed from the start. */
    Services *services;
    struct Directory *directory;
    char *name;
    char *creator_name; /* of its token */
    Throng__V1__Mode mode;
    Origin origin;
    bool plays; /* a stored run */

    /* The world's thread only. */
    Simulation simulation;
    Playing playing;
    Lasting lasting;
    Audience *audience;
    Jobs *own_jobs;
    PbWorldState state;
    Call *creating, *stepping, *closing;
    CallQueue waiting; /* taken from the inbox, and not yet served */
    Peer *creator;
    uint32_t create_request;
    bool transient;
    uint64_t frame_limit; /* 0 for none */
    uint32_t steps_left;  /* for `stepping` */
    Pace pace;
    double next_progress;
    uint64_t closed_seen; /* of the daemon's connections */

    uv_mutex_t lock;
    uv_cond_t bell;
    bool roused;       /* under the lock */
    CallQueue inbox;   /* likewise */
    HostStatus status; /* likewise */
} Host;

/* ---- The loop thread ---- */

/* Takes the call, which host_run or playback_run answers. */
Host *host_create(Services *services, const char *name, const PbCreateWorld *request, Call *create);
void host_destroy(Host *host);

/* False once the world has closed; the call is then still the caller's. */
bool host_submit(Host *host, Call *call);

/* Has it look again at its peers, and at whether the daemon is stopping. */
void host_rouse(Host *host);

bool host_is_open(Host *host);

/* Null once the world has closed. */
PbWorldInfo *host_published_info(Host *host, HostStatus *status, Arena *arena);

/* ---- The world's thread ---- */

/* Builds the world and serves it until it closes. */
void host_run(void *host);

/* Also publishes it, so that no list of worlds is older than a reply. */
PbWorldInfo *host_info(Host *host, Arena *arena);

/* In place of host_run, for a play_run call. It shares the rest with it. */
void playback_run(void *host);

HostStatus host_publish(Host *host);
void host_take_inbox(Host *host, double patience); /* s */
bool host_should_close(const Host *host);
void host_wind_up(Host *host);
