#include "daemon/transport/websocket.h"

#include <string.h>

#include "proto/framing.h"
#include "run/checks.h"

enum {
    FRAGMENT_BYTES = 32 << 10, /* so that libwebsockets never holds much of its own */
};

struct WebSocket {
    struct lws *wsi; /* null once it has closed */
    Connection *connection;
    Bytes request; /* its fragments so far */

    const Bytes *messages; /* being written, or null */
    size_t sent;           /* of `messages` */
    size_t left;           /* of the message that has been begun */
    bool ending;
};

static bool write_messages(void *link, const Bytes *messages)
{
    WebSocket *socket = link;
    socket->messages = messages;
    socket->sent = 0;
    return lws_callback_on_writable(socket->wsi) >= 0;
}

static bool set_reading(void *link, bool reading)
{
    return lws_rx_flow_control(((WebSocket *)link)->wsi, reading) >= 0;
}

static void shut_down(void *link)
{
    WebSocket *socket = link;
    socket->ending = true;
    lws_callback_on_writable(socket->wsi);
}

/* With a closing frame, if the client still reads. */
static void close_socket(void *link)
{
    WebSocket *socket = link;
    socket->messages = NULL;
    if (!socket->wsi)
        return;
    shut_down(socket);
    lws_set_timeout(socket->wsi, PENDING_TIMEOUT_USER_OK, 1);
    lws_cancel_service(
        lws_get_context(socket->wsi)); /* which has libwebsockets look at its timers */
}

static const Transport transport = {"websocket", write_messages, set_reading, shut_down,
                                    close_socket};

WebSocket *websocket_open(Connections *connections, struct lws *wsi)
{
    WebSocket *socket = NEW(WebSocket, 1);
    Address from = address_of_peer(lws_get_socket_fd(wsi));
    socket->wsi = wsi;
    socket->connection = connection_create(connections, &transport, socket, &from);
    connection_pump(socket->connection);
    return socket;
}

void websocket_receive(WebSocket *socket, const void *data, size_t size)
{
    Connection *connection = socket->connection;
    Bytes *request = &socket->request;
    size_t announced = request->size + size + lws_remaining_packet_payload(socket->wsi);
    if (!connection_takes(connection, announced, lws_frame_is_binary(socket->wsi)))
        return;
    check_memory(bytes_append(request, data, size));
    if (!lws_is_final_fragment(socket->wsi))
        return;

    uint8_t prefix[FRAMING_PREFIX_BYTES];
    framing_write_prefix(prefix, request->size);
    connection_receive(connection, prefix, sizeof prefix);
    connection_receive(connection, request->data, request->size);
    bytes_free(request);
    connection_pump(connection);
}

static bool send_fragment(WebSocket *socket)
{
    bool first = socket->left == 0;
    if (first) {
        socket->left = framing_read_prefix(socket->messages->data + socket->sent);
        socket->sent += FRAMING_PREFIX_BYTES;
    }
    uint8_t fragment[LWS_PRE + FRAGMENT_BYTES];
    size_t size = socket->left < FRAGMENT_BYTES ? socket->left : FRAGMENT_BYTES;
    memcpy(fragment + LWS_PRE, socket->messages->data + socket->sent, size);
    socket->sent += size;
    socket->left -= size;
    int flags = lws_write_ws_flags(LWS_WRITE_BINARY, first, socket->left == 0);
    return lws_write(socket->wsi, fragment + LWS_PRE, size, (enum lws_write_protocol)flags) >= 0;
}

bool websocket_send(WebSocket *socket)
{
    while (socket->messages) {
        if (!send_fragment(socket))
            return false;
        if (socket->sent == socket->messages->size) {
            socket->messages = NULL;
            connection_written(socket->connection);
            return true;
        }
        if (lws_partial_buffered(socket->wsi))
            return lws_callback_on_writable(socket->wsi) >= 0;
    }
    /* On libuv, libwebsockets 4.1 sends no closing frame when this callback asks it to close. It
     * does when a timer's asks. */
    if (socket->ending) {
        lws_close_reason(socket->wsi, LWS_CLOSE_STATUS_NORMAL, NULL, 0);
        lws_set_timer_usecs(socket->wsi, 1);
    }
    return true;
}

void websocket_closed(WebSocket *socket)
{
    socket->wsi = NULL;
    connection_close(socket->connection);
    connection_destroy(socket->connection);
    bytes_free(&socket->request);
    free(socket);
}
