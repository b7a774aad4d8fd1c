/* A listening socket. */
#pragma once

#include <uv.h>

#include "daemon/transport/address.h"

typedef struct Listener Listener;

/* Takes over a connected socket that does not block. */
typedef void AcceptFunction(void *context, int descriptor);

Listener *listener_open(uv_loop_t *loop, const Address *address, AcceptFunction *on_accept,
                        void *context, Error *error);

/* Removes a unix socket's file. The loop's next turn frees it. */
void listener_close(Listener *listener);

/* As bound, so with the real port in place of 0. */
const char *listener_address(const Listener *listener);
