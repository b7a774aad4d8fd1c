/* The daemon's batch work, and its place in a cluster. docs/batch.md is the guide.
 *
 * The archive's queue is the record of every job. Without a broker, this daemon's own threads take
 * jobs from it (local.c). With one, dispatcher.c sends them to a JetStream work queue and lands the
 * reports, and the threads take anyone's jobs from there (worker.c). */
#pragma once

#include "base/error.h"
#include "daemon/post.h"

#define LIMIT_SWEEP_JOBS     100000u
#define LIMIT_SWEEP_VARIANTS 1024u
#define LIMIT_VARIANT_BYTES  4096u /* of a steering module's name and the settings */

typedef struct Batch Batch;
struct Host;
struct Services;

/* All but the URL may be null. */
typedef struct BrokerDef {
    char *url;                           /* several are separated by commas */
    char *credentials, *ca, *cert, *key; /* paths */
    int lease_seconds;                   /* after this much silence a job goes to another worker */
} BrokerDef;

typedef struct BatchDef {
    int slots;        /* jobs at once */
    BrokerDef broker; /* a null URL for none */
    char *advertised; /* where clients of other daemons reach this one; null for its listener */
    int drains;       /* the daemon stops once the queue is empty, or if another serves it */
} BatchDef;

/* `address` is the daemon's first listener, or null. `stop` is posted when it has drained. */
Batch *batch_create(struct Services *services, const BatchDef *def, const char *address,
                    PostFunction *stop, void *context, Error *error);

/* Once the daemon is stopping and has no worlds. Unfinished jobs are queued again. Takes null. */
void batch_destroy(Batch *batch);

/* On a world's thread, before it is built and before it closes. Jobs yield to real-time worlds, and
 * a cluster lists those that are not transient. The first fails if the name is taken there. */
bool batch_admit_world(struct Host *host, Error *error);
void batch_dismiss_world(struct Host *host);
