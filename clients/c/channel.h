/* Messages over a socket, with or without TLS. Once a channel has failed it stays failed, and keeps
 * the first cause. */
#pragma once

#include "client/socket.h"
#include "client/tls.h"
#include "proto/framing.h"

#define CHANNEL_TIMED_OUT "the daemon did not answer in time"

typedef struct ClientChannel {
    int socket;
    Tls *tls; /* or null */
    Deframer incoming;
    Deframer deferred; /* messages set aside while a call waited for its reply */
    ThrongError failure;
} ClientChannel;

void channel_close(ClientChannel *channel);

/* Ends the connection, and records the cause if it is the first. Returns false. */
bool channel_fail(ClientChannel *channel, ThrongErrorCode code, const char *message);

/* Copies the recorded cause to `error`. Returns false. */
bool channel_report(const ClientChannel *channel, ThrongError *error);

/* For a channel with TLS, before anything is sent. */
bool channel_handshake(ClientChannel *channel, Deadline deadline);

bool channel_send(ClientChannel *channel, const Throng__V1__Request *request, Deadline deadline);

/* Reads the next message from the socket. `message` is left null at the deadline, and on a signal.
 * `bytes` is valid until the channel is used again, except by channel_defer. */
bool channel_receive(ClientChannel *channel, Deadline deadline, Throng__V1__ServerMessage **message,
                     ProtobufCBinaryData *bytes);

/* Sets a received message aside for channel_next. */
bool channel_defer(ClientChannel *channel, ProtobufCBinaryData bytes);

/* The oldest deferred message, or else as channel_receive. Messages that came before a failure are
 * given first. */
bool channel_next(ClientChannel *channel, Deadline deadline, Throng__V1__ServerMessage **message);
