/* Messages over a socket. Once a link has failed it stays failed, and keeps the first cause. */
#pragma once

#include "client/dial.h"
#include "client/tls.h"
#include "proto/framing.h"

typedef struct Link {
    int socket;
    Tls *tls; /* or null */
    Deframer incoming;
    Deframer kept; /* messages set aside while a call waited for its reply */
    ThrongError failure;
} Link;

void link_close(Link *link);

/* Records the cause, unless there is one, and ends the connection. Returns false. */
bool link_fail(Link *link, ThrongErrorCode code, const char *message);

/* Passes the recorded cause on. Returns false. */
bool link_report(const Link *link, ThrongError *error);

/* For one that has TLS, before anything is sent. */
bool link_shake_hands(Link *link, Deadline deadline);

bool link_send(Link *link, const Throng__V1__Request *request, Deadline deadline);

/* The next message from the socket. It is left null at the deadline, and on a signal. Its `bytes`
 * are valid until the link is used again, except by link_keep. */
bool link_receive(Link *link, Deadline deadline, Throng__V1__ServerMessage **message,
                  ProtobufCBinaryData *bytes);

bool link_keep(Link *link, ProtobufCBinaryData bytes);

/* The oldest kept message, or else as link_receive. What came before a failure is given first. */
bool link_next(Link *link, Deadline deadline, Throng__V1__ServerMessage **message);
