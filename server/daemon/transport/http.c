/* The daemon's own listeners accept each socket, and hand it to libwebsockets. */
#include "daemon/transport/http.h"

#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "daemon/transport/websocket.h"

enum {
    HEADER_BYTES = 16 << 10, /* of a request; a browser sends every cookie of localhost */
    PIECE_BYTES = 32 << 10,
};

struct Http {
    Connections *connections;
    Site site;
    struct lws_context *context; /* null once libwebsockets has ended */
    struct lws_vhost *vhost;
    size_t sockets;
};

/* What libwebsockets keeps for each client. */
typedef struct Exchange {
    WebSocket *socket;
    SiteResponse response;
    size_t sent;
} Exchange;

static Http *http_of(struct lws *wsi)
{
    return lws_context_user(lws_get_context(wsi));
}

static const char *header(struct lws *wsi, enum lws_token_indexes name, Arena *arena)
{
    int size = lws_hdr_total_length(wsi, name) + 2;
    char *value = ARENA_NEW(arena, char, (size_t)size);
    lws_hdr_copy(wsi, value, size, name);
    return value;
}

static SiteRequest read_request(struct lws *wsi, Arena *arena)
{
    bool is_head = lws_hdr_total_length(wsi, WSI_TOKEN_HEAD_URI) > 0;
    return (SiteRequest){
        .path = header(wsi, is_head ? WSI_TOKEN_HEAD_URI : WSI_TOKEN_GET_URI, arena),
        .host = header(wsi, WSI_TOKEN_HOST, arena),
        .origin = header(wsi, WSI_TOKEN_ORIGIN, arena),
        .authorization = header(wsi, WSI_TOKEN_HTTP_AUTHORIZATION, arena),
        .is_get = is_head || lws_hdr_total_length(wsi, WSI_TOKEN_GET_URI) > 0,
    };
}

static bool write_head(struct lws *wsi, const SiteResponse *response)
{
    static const char *const always[][2] = {
        {"cache-control:", "no-cache"},
        {"x-content-type-options:", "nosniff"},
        {"referrer-policy:", "no-referrer"},
        {"content-security-policy:", "default-src 'self'; img-src 'self' data: blob:; "
                                     "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"},
    };
    uint8_t buffer[LWS_PRE + 1024], *start = buffer + LWS_PRE, *at = start;
    uint8_t *end = buffer + sizeof buffer;
    int failed = lws_add_http_common_headers(wsi, response->status, response->type, response->size,
                                             &at, end);
    for (size_t i = 0; i < COUNT_OF(always); i++)
        failed |= lws_add_http_header_by_name(wsi, (const uint8_t *)always[i][0],
                                              (const uint8_t *)always[i][1],
                                              (int)strlen(always[i][1]), &at, end);
    return !failed && lws_finalize_write_http_header(wsi, start, &at, end) == 0;
}

static void forget_response(Exchange *exchange)
{
    bytes_free(&exchange->response.made);
    exchange->response = (SiteResponse){0};
    exchange->sent = 0;
}

static bool send_piece(struct lws *wsi, Exchange *exchange)
{
    const SiteResponse *response = &exchange->response;
    uint8_t piece[LWS_PRE + PIECE_BYTES];
    size_t left = response->size - exchange->sent, size = left < PIECE_BYTES ? left : PIECE_BYTES;
    if (response->status == 0)
        return true;
    if (size > 0) {
        memcpy(piece + LWS_PRE, response->content + exchange->sent, size);
        if (lws_write(wsi, piece + LWS_PRE, size,
                      size == left ? LWS_WRITE_HTTP_FINAL : LWS_WRITE_HTTP) < 0)
            return false;
    }
    exchange->sent += size;
    if (size < left)
        return lws_callback_on_writable(wsi) >= 0;
    forget_response(exchange);
    return lws_http_transaction_completed(wsi) == 0;
}

static bool answer(struct lws *wsi, Exchange *exchange)
{
    Http *http = http_of(wsi);
    Arena arena = {0};
    SiteRequest request = read_request(wsi, &arena);
    forget_response(exchange);
    exchange->response = site_answer(&http->site, &request);
    arena_free(&arena);
    if (!write_head(wsi, &exchange->response))
        return false;
    if (!request.is_get) { /* its body is not waited for */
        send_piece(wsi, exchange);
        return false;
    }
    if (lws_hdr_total_length(wsi, WSI_TOKEN_HEAD_URI) > 0)
        exchange->sent = exchange->response.size;
    lws_set_timeout(wsi, PENDING_TIMEOUT_HTTP_CONTENT, (int)http->site.stall_seconds);
    return lws_callback_on_writable(wsi) >= 0;
}

/* As the callback returns it: 0 to go on, and 1 after a refusal has been sent. */
static int confirm_upgrade(struct lws *wsi, const char *protocol)
{
    Arena arena = {0};
    SiteRequest request = read_request(wsi, &arena);
    Error error = {.message = "only WebSocket is upgraded to"};
    bool admitted = site_admits(&http_of(wsi)->site, &request, &error) &&
                    strcasecmp(protocol, "websocket") == 0;
    arena_free(&arena);
    if (admitted)
        return 0;
    log_event(LOG_WARNING, "upgrade refused", LOG_TEXT("reason", error.message));
    return lws_return_http_status(wsi, HTTP_STATUS_FORBIDDEN, NULL) == 0 ? 1 : -1;
}

static int on_event(struct lws *wsi, enum lws_callback_reasons reason, void *user, void *data,
                    size_t size)
{
    Exchange *exchange = user;
    switch (reason) {
    case LWS_CALLBACK_HTTP:
        return answer(wsi, exchange) ? 0 : -1;
    case LWS_CALLBACK_HTTP_WRITEABLE:
        return !exchange || send_piece(wsi, exchange) ? 0 : -1;
    case LWS_CALLBACK_HTTP_DROP_PROTOCOL:
    case LWS_CALLBACK_CLOSED_HTTP:
        if (exchange)
            forget_response(exchange);
        return 0;
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        return confirm_upgrade(wsi, data);
    case LWS_CALLBACK_ESTABLISHED:
        exchange->socket = websocket_open(http_of(wsi)->connections, wsi);
        return 0;
    case LWS_CALLBACK_RECEIVE:
        websocket_receive(exchange->socket, data, size);
        return 0;
    case LWS_CALLBACK_SERVER_WRITEABLE:
        return websocket_send(exchange->socket) ? 0 : -1;
    case LWS_CALLBACK_TIMER: /* set by a WebSocket that is ending */
        return -1;
    case LWS_CALLBACK_CLOSED:
        if (exchange && exchange->socket)
            websocket_closed(exchange->socket);
        return 0;
    case LWS_CALLBACK_WSI_DESTROY:
        http_of(wsi)->sockets -= lws_get_opaque_user_data(wsi) != NULL;
        return 0;
    default:
        return 0;
    }
}

static const struct lws_protocols protocols[] = {
    {"throng.v1", on_event, sizeof(Exchange), .rx_buffer_size = 4096, .tx_packet_size = 64 << 10},
    {0},
};

static void on_log(int level, const char *line)
{
    (void)level;
    log_write(LOG_DEBUG, "libwebsockets: %.*s", (int)strcspn(line, "\n"), line);
}

bool http_create(Http **created, Connections *connections, const Site *site,
                 const char *certificate_path, const char *key_path, Error *error)
{
    Http *http = *created = NEW(Http, 1);
    *http = (Http){.connections = connections, .site = *site};
    struct lws_context_creation_info info = {
        .options = LWS_SERVER_OPTION_LIBUV | LWS_SERVER_OPTION_EXPLICIT_VHOSTS |
                   LWS_SERVER_OPTION_UV_NO_SIGSEGV_SIGFPE_SPIN |
                   LWS_SERVER_OPTION_SKIP_SERVER_CANONICAL_NAME |
                   LWS_SERVER_OPTION_DISABLE_OS_CA_CERTS |
                   (certificate_path ? LWS_SERVER_OPTION_DO_SSL_GLOBAL_INIT : 0),
        .foreign_loops = (void *[]){connections->loop},
        .pcontext = &http->context,
        .user = http,
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = protocols,
        .gid = -1,
        .uid = -1,
        .max_http_header_data2 = HEADER_BYTES,
        .pt_serv_buf_size = PIECE_BYTES,
        .timeout_secs = site->request_seconds,
        .timeout_secs_ah_idle = site->request_seconds,
        .ssl_cert_filepath = certificate_path,
        .ssl_private_key_filepath = key_path,
        .ssl_options_set = SSL_OP_NO_TLSv1 | SSL_OP_NO_TLSv1_1 | SSL_OP_NO_RENEGOTIATION,
        .alpn = "http/1.1",
    };
    lws_set_log_level(LLL_ERR | LLL_WARN, on_log);
    http->context = lws_create_context(&info);
    http->vhost = http->context ? lws_create_vhost(http->context, &info) : NULL;
    return http->vhost ||
           error_set(error, ERROR_IO,
                     "cannot start libwebsockets; is libwebsockets-evlib-uv installed? --log debug "
                     "says more");
}

void http_serve(Http *http, int descriptor)
{
    /* Twice the limit, so that a client past it can still be told so. */
    if (http->sockets >= 2 * http->connections->limit) {
        close(descriptor);
        return;
    }
    struct lws *wsi = lws_adopt_socket_vhost(http->vhost, descriptor);
    if (wsi) {
        lws_set_opaque_user_data(wsi, http);
        http->sockets++;
    }
}

void http_close(Http *http)
{
    if (http->context)
        lws_context_destroy(http->context);
}

void http_destroy(Http *http)
{
    http_close(http); /* on a loop that is not its own, libwebsockets ends in two steps */
    free(http);
}
