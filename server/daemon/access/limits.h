/* The limits that clients are held to. docs/multiplayer.md lists them. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* An operator cannot set these. */
#define LIMIT_CONNECTIONS_MOST 100000u
#define LIMIT_HELLO_BYTES      4096u
#define LIMIT_NAME_BYTES       128u
#define LIMIT_SUBSCRIPTIONS    64u /* to one world from one connection */
#define LIMIT_PAGE_ITEMS       65536u
#define LIMIT_THREADS          256u
#define LIMIT_PATH_POINTS      32000000u /* in one reply */

typedef struct Limits {
    uint64_t connections, hello_seconds, request_bytes, queued_bytes;
    uint64_t worlds, scenario_bytes, nesting, agents, vertices, coordinate;
    uint64_t archive_runs, archive_days, archive_bytes; /* 0 for none */

    /* For guests, who are players and viewers. */
    uint64_t guest_request_bytes, guest_queued_bytes, request_rate, stall_seconds, view_area;
    uint64_t query_seconds, query_bytes, playbacks;
    uint64_t player_connections, player_views, player_speed;
} Limits;

/* Names a limit: LIMIT(worlds). */
#define LIMIT(field) offsetof(Limits, field)

Limits limits_default(void);

/* As a user writes them: "request_bytes", "8M". */
bool limits_set(Limits *limits, const char *name, const char *value, Error *error);

/* Sets an error that names the limit and its value, and returns false. */
bool limits_refuse(const Limits *limits, size_t limit, Error *error);

/* The same, but only if `amount` is past the limit. */
bool limits_check(const Limits *limits, size_t limit, double amount, Error *error);
