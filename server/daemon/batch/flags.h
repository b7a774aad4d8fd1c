/* throngd's flags for batch work, as lines for its table of options. */
#pragma once

#include <popt.h>

#include "daemon/batch/batch.h"

#define SLOTS_BY_DEFAULT INT32_MIN

// clang-format off
#define BATCH_DRAIN_FLAG(def)                                                                      \
    {"drain", 0, POPT_ARG_NONE, &(def)->drains, 0,                                                 \
     "run the archive's queued jobs without listening, then exit", NULL}

#define BATCH_FLAGS(def)                                                                           \
    {"jobs", 0, POPT_ARG_INT, &(def)->slots, 0,                                                    \
     "batch jobs to run at once; may be 0 (default: --threads)", "N"},                             \
    {"nats", 0, POPT_ARG_STRING, &(def)->broker.url, 0,                                            \
     "join the cluster at this NATS server; commas separate several", "URL"},                      \
    {"nats-creds", 0, POPT_ARG_STRING, &(def)->broker.credentials, 0,                              \
     "log in with this NATS credentials file", "FILE"},                                            \
    {"nats-ca", 0, POPT_ARG_STRING, &(def)->broker.ca, 0,                                          \
     "use TLS to NATS, and trust these authorities", "FILE"},                                      \
    {"nats-cert", 0, POPT_ARG_STRING, &(def)->broker.cert, 0,                                      \
     "show NATS this certificate chain", "FILE"},                                                  \
    {"nats-key", 0, POPT_ARG_STRING, &(def)->broker.key, 0, "with this private key", "FILE"},      \
    {"nats-lease", 0, POPT_ARG_INT, &(def)->broker.lease_seconds, 0,                               \
     "a silent worker loses its job after this long (default 30)", "SECONDS"},                     \
    {"advertise", 0, POPT_ARG_STRING, &(def)->advertised, 0,                                       \
     "where the cluster sends clients for this daemon's worlds (default: the first --listen)",     \
     "ADDRESS"}
// clang-format on

BatchDef batch_default_flags(void);
bool batch_check_flags(const BatchDef *def, bool is_private, Error *error);
void batch_free_flags(BatchDef *def);
