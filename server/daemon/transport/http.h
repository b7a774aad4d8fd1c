/* HTTP and WebSocket, by libwebsockets on the daemon's loop. */
#pragma once

#include "daemon/transport/connection.h"
#include "daemon/transport/site.h"

typedef struct Http Http;

/* The paths are null for no TLS. One that is not ready has set the error, and is still to be
 * closed. */
Http *http_create(Connections *connections, const Site *site, const char *certificate_path,
                  const char *key_path, Error *error);
bool http_is_ready(const Http *http);

/* Takes over a connected socket. */
void http_serve(Http *http, int descriptor);

/* Drops every client. Not from within the loop, which must then run out before http_destroy. */
void http_close(Http *http);
void http_destroy(Http *http);
