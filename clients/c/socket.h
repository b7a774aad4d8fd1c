/* Opens a socket to an address, and waits on it up to a deadline. */
#pragma once

#include <netdb.h>

#include "throng.h"

/* Milliseconds on the monotonic clock. */
typedef int64_t Deadline;

/* A negative timeout gives a deadline that never comes. */
Deadline deadline_after(int timeout_ms);
bool deadline_passed(Deadline deadline);

/* As poll(2) for one socket: its ready events, 0 at the deadline, or -1 with errno. */
int socket_wait(int socket, short events, Deadline deadline);

#define UNIX_SCHEME "unix:"
#define TLS_SCHEME  "tls:"

static inline bool has_scheme(const char *address, const char *scheme)
{
    return strncmp(address, scheme, strlen(scheme)) == 0;
}

/* Whether an address asks for TLS, and if so, the name that the certificate must have. */
bool address_tls_host(const char *address, char host[NI_MAXHOST]);

/* "[tls:]HOST:PORT", "[tls:][IPV6]:PORT" or "unix:PATH". Returns a non-blocking socket, or -1. */
int socket_connect(const char *address, Deadline deadline, ThrongError *error);
