/* A listening socket: "HOST:PORT", "[IPV6]:PORT" or "unix:PATH". */
#pragma once

#include "net/connection.h"

typedef struct Listener Listener;

Listener *listener_open(Connections *connections, const char *address, Error *error);

/* Removes a unix socket's file. The loop's next turn frees it. */
void listener_close(Listener *listener);

/* As bound, so with the real port in place of 0. */
const char *listener_address(const Listener *listener);
