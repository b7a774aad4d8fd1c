/* What all the threads of a daemon share, and the limits that they hold clients to. */
#pragma once

#include <stdatomic.h>

#include "base/jobs.h"
#include "daemon/access/keyring.h"
#include "daemon/access/limits.h"
#include "daemon/post.h"
#include "storage/archive.h"

/* These cannot be set; those in limits.h can. */
#define LIMIT_HELLO_BYTES   4096u
#define LIMIT_NAME_BYTES    128u
#define LIMIT_SUBSCRIPTIONS 64u /* to one world from one connection */
#define LIMIT_PAGE_ITEMS    65536u
#define LIMIT_THREADS       256u
#define LIMIT_PATH_POINTS   32000000u /* in one reply */

/* Since the start. Only the loop thread writes them, and only `closed` is read by others. */
typedef struct Counters {
    uint64_t accepted, connections_refused;
    _Atomic uint64_t closed;
    uint64_t requests, requests_denied, requests_throttled;
    uint64_t bytes_received, bytes_sent;
} Counters;

typedef struct Services {
    Limits limits;
    double started; /* s */
    Counters counters;
    Keyring *keyring; /* the loop thread's */
    Post *post;
    Archive *archive; /* null without one */
    bool worlds_last; /* the archive keeps hosted worlds for the next daemon */
    Jobs *jobs;
    struct Batch *batch;
    atomic_bool stopping; /* long work gives up */
} Services;

/* What a request's `limit` comes to. */
static inline uint32_t page_limit(uint32_t asked)
{
    return asked == 0 || asked > LIMIT_PAGE_ITEMS ? LIMIT_PAGE_ITEMS : asked;
}
