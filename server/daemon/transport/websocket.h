/* The transport over a WebSocket: one binary message for each of the protocol's, with no prefix. */
#pragma once

#include <libwebsockets.h>

#include "daemon/transport/connection.h"

typedef struct WebSocket WebSocket;

/* These follow libwebsockets' callbacks. */
WebSocket *websocket_open(Connections *connections, struct lws *wsi);
void websocket_receive(WebSocket *socket, const void *data, size_t size);
bool websocket_send(WebSocket *socket); /* false to close the socket */
void websocket_closed(WebSocket *socket);
