/* The daemon's batch work, and its place in a cluster. docs/batch.md is the guide.
 *
 * The archive's queue is the record of every job. Without a broker, this daemon's own threads take
 * jobs from it (local_worker.c). With one, dispatcher.c sends them to a JetStream work queue and
 * stores the reports, and the threads take anyone's jobs from there (cluster_worker.c). */
#pragma once

#include "daemon/hosting/services.h"
#include "daemon/transport/broker.h"
#include "storage/jobs/queue.h"

typedef struct Batch Batch;

typedef struct BatchDef {
    int slots;        /* jobs at once */
    BrokerDef broker; /* a null URL for none */
    char *advertised; /* where clients of other daemons reach this one; null for its listener */
    int drains;       /* the daemon stops once the queue is empty, or if another serves it */
} BatchDef;

/* `address` is the daemon's first listener, or null. `stop` is sent to the loop once the queue has
 * been drained. In a cluster, this sets the services' directory. */
Batch *batch_create(Services *services, const BatchDef *def, const char *address, Callback *stop,
                    void *context, Error *error);

/* Once the daemon is stopping and has no worlds. Unfinished jobs are queued again. Takes null. */
void batch_destroy(Batch *batch);

bool batch_submit(Batch *batch, const SweepDef *def, SweepId *id, Error *error);

/* Whether no process takes jobs from the archive's queue. */
bool batch_is_unattended(const Batch *batch);
