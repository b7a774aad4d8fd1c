/* The connection to NATS, and what throng keeps in its JetStream. Any thread may use it. It
 * reconnects for as long as it takes, and meanwhile every call fails at once. */
#pragma once

#include <nats/nats.h>

#include "base/error.h"

#define STREAM_JOBS    "throng_jobs"
#define STREAM_REPORTS "throng_reports"
#define STREAM_PARCELS "throng_parcels"

#define SUBJECT_JOBS    "throng.jobs"
#define SUBJECT_REPORTS "throng.reports." /* and an origin */
#define SUBJECT_PARCELS "throng.parcels." /* and a key, a dot and a number */
#define SUBJECT_BYTES   160

#define CONSUMER_WORKERS "workers"

/* A world stays in the directory this long after its daemon was last heard from. */
#define BROKER_WORLD_SECONDS 30

/* A message that has been handed out this often without being finished is given up. It is higher
 * than the archive's limit, since a broker's restart or a worker's clean stop counts too. */
#define BROKER_DELIVERY_LIMIT 10

/* All but the URL may be null. */
typedef struct BrokerDef {
    char *url;                           /* several are separated by commas */
    char *credentials, *ca, *cert, *key; /* paths */
    int lease_seconds;                   /* after this much silence a job goes to another worker */
} BrokerDef;

typedef struct Broker {
    natsConnection *connection;
    jsCtx *js;
    kvStore *worlds, *cancelled; /* addresses by name; sweeps by key */
    int lease_seconds;
} Broker;

/* Makes the streams and buckets that are missing. */
Broker *broker_connect(const BrokerDef *def, const char *name, Error *error);
void broker_close(Broker *broker); /* takes null */

bool broker_is_up(const Broker *broker);

/* Changes with each reconnection. */
uint64_t broker_epoch(const Broker *broker);

/* False, with an error, unless the status is NATS_OK. NATS_NOT_FOUND is ERROR_NOT_FOUND. */
bool broker_check(natsStatus status, const char *action, Error *error);
bool broker_check_up(const Broker *broker, Error *error);

/* Makes the missing streams and buckets again, as the broker may have lost its store. */
bool broker_prepare(Broker *broker, Error *error);

/* Waits until the stream has the message. */
bool broker_publish(Broker *broker, const char *subject, const void *data, size_t size,
                    Error *error);

/* Whether a text from a message can be one token of a subject. */
bool broker_is_token(const char *text);
