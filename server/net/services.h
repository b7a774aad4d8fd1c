/* What all the threads of a daemon share, and the limits that they hold clients to. */
#pragma once

#include <stdatomic.h>

#include "base/jobs.h"
#include "net/post.h"
#include "storage/archive.h"

#define LIMIT_REQUEST_BYTES  (64u << 20)
#define LIMIT_UNPACKED_BYTES (1u << 30) /* of memory, for one request */
#define LIMIT_WORLDS         256u
#define LIMIT_NAME_BYTES     128u
#define LIMIT_SUBSCRIPTIONS  64u /* to one world from one connection */
#define LIMIT_PAGE_ITEMS     65536u
#define LIMIT_THREADS        256u
#define LIMIT_ANSWERS        1000000u  /* paths or agents' scores in one reply */
#define LIMIT_PATH_POINTS    32000000u /* in one reply */

typedef struct Services {
    Post *post;
    Archive *archive; /* null without one */
    Jobs *jobs;
    atomic_bool stopping; /* long work gives up */
} Services;

/* What a request's `limit` comes to. */
static inline uint32_t page_limit(uint32_t asked)
{
    return asked == 0 || asked > LIMIT_PAGE_ITEMS ? LIMIT_PAGE_ITEMS : asked;
}
