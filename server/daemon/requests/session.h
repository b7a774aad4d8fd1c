/* One client's requests, from whole messages to the threads that serve them. It knows nothing of
 * the transport. For the loop thread only. */
#pragma once

#include "daemon/hosting/directory.h"

typedef struct Session Session;

/* `name` is for the log. A `trusted` client is an admin unless it shows a token. The transport is
 * told of progress through the peer's flushes. */
Session *session_create(Directory *directory, Peer *peer, const char *name, bool trusted);

/* Once the peer is disconnected. It is freed when its threads have ended. */
void session_close(Session *session);

/* Whether it takes another message now. Not while a client asks faster than it is served or
 * reads, which is what bounds memory. */
bool session_is_ready(const Session *session);
size_t session_size_limit(const Session *session);
void session_receive(Session *session, ProtobufCBinaryData message);

/* Refuses a client whose time is up or whose token has been revoked. It has been `silent`, and has
 * left a write `stalled`, for so many seconds. */
void session_watch(Session *session, double silent, double stalled);

/* Each sends an error about the connection itself. The transport then closes it. */
void session_refuse(Session *session, PbErrorCode code, const char *reason);
void session_refuse_size(Session *session, size_t size);
bool session_is_refused(const Session *session);

/* Whether it has yet to say hello. */
bool session_is_stranger(const Session *session);

/* Whether a thread is still working on a reply. */
bool session_is_working(const Session *session);
