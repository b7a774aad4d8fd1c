/* HTTP and WebSocket, by libwebsockets on the daemon's loop. */
#pragma once

#include "daemon/transport/connection.h"
#include "daemon/transport/http_site.h"

typedef struct Http Http;

/* The paths are null for no TLS. Close and destroy what is created, after a failure too. */
bool http_create(Http **created, Connections *connections, const Site *site,
                 const char *certificate_path, const char *key_path, Error *error);

/* Takes over a connected socket. */
void http_serve(Http *http, int descriptor);

/* Drops every client. Not from within the loop, which must then run out before http_destroy. */
void http_close(Http *http);
void http_destroy(Http *http);
