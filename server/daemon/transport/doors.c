/* The ways into a daemon. */
#include "daemon/transport/doors.h"

#include <stdio.h>
#include <unistd.h>

#include "base/log.h"
#include "daemon/transport/http.h"
#include "daemon/transport/listener.h"
#include "daemon/transport/stream.h"

typedef struct Door {
    Doors *doors;
    Listener *listener;
    bool is_unix, is_http;
    char address[160];
} Door;

struct Doors {
    Connections *connections;
    bool tokens_required; /* except at unix sockets, which the file system guards */
    TlsIdentity *identity;
    Http *http;
    Door *list;
    size_t count;
};

static const Address *first_public(const Exposure *exposure)
{
    for (size_t i = 0; i < exposure->address_count; i++)
        if (!address_is_local(&exposure->addresses[i]))
            return &exposure->addresses[i];
    return NULL;
}

bool exposure_is_public(const Exposure *exposure)
{
    return exposure->host || first_public(exposure);
}

bool exposure_check(const Exposure *exposure, Error *error)
{
    const Address *address = first_public(exposure);
    if (exposure_is_public(exposure) && !exposure->has_tokens)
        return error_set(error, ERROR_STATE,
                         "%s is not loopback, and the archive has no tokens; make one with: "
                         "throng token create NAME --role admin --db FILE",
                         address ? address->text : exposure->host);
    if (address && !exposure->has_tls && !exposure->allows_plaintext)
        return error_set(error, ERROR_STATE,
                         "%s is not loopback, so it needs --tls-cert and --tls-key, or else "
                         "--allow-plaintext",
                         address->text);
    return true;
}

Doors *doors_create(Connections *connections)
{
    Doors *doors = NEW(Doors, 1);
    doors->connections = connections;
    return doors;
}

static void on_accept(void *context, int descriptor)
{
    const Door *door = context;
    Doors *doors = door->doors;
    if (door->is_http) {
        http_serve(doors->http, descriptor);
        return;
    }
    /* An operator can always get in by a unix socket. */
    bool has_room = door->is_unix || connections_make_room(doors->connections);
    Error error;
    if (!stream_serve(doors->connections, descriptor, door->is_unix ? NULL : doors->identity,
                      door->is_unix || !doors->tokens_required, &error))
        log_event(LOG_WARNING, "cannot accept", LOG_TEXT("reason", error.message));
    else if (!has_room)
        connections_refuse_newest(doors->connections);
}

static size_t count_of(const char *const *list)
{
    size_t count = 0;
    while (list && list[count])
        count++;
    return count;
}

static bool parse_addresses(const ServerDef *def, Address *addresses, size_t count, Error *error)
{
    for (size_t i = 0; i < count; i++) {
        bool is_http = i >= def->address_count;
        const char *text = is_http ? def->http[i - def->address_count] : def->addresses[i];
        if (!address_parse(text, &addresses[i], error))
            return error_prefix(error, "cannot listen on %s", text);
        if (is_http && address_is_unix(&addresses[i]))
            return error_set(error, ERROR_INVALID, "--http takes HOST:PORT, not %s", text);
    }
    return true;
}

static bool set_rules(Doors *doors, const ServerDef *def, const Address *addresses, Error *error)
{
    Exposure exposure = {
        .addresses = addresses,
        .address_count = doors->count,
        .host = def->hosts ? def->hosts[0] : NULL,
        .has_tokens = keyring_count(doors->connections->directory->services->keyring) > 0,
        .has_tls = def->tls_certificate != NULL,
        .allows_plaintext = def->allow_plaintext,
    };
    doors->tokens_required = def->require_tokens || exposure_is_public(&exposure);
    if (!exposure_check(&exposure, error))
        return false;
    if (exposure.has_tls)
        doors->identity = tls_identity_load(def->tls_certificate, def->tls_key, error);
    return !exposure.has_tls || doors->identity;
}

static bool start_http(Doors *doors, const ServerDef *def, Error *error)
{
    if (count_of(def->http) == 0)
        return true;
    Site site = {doors->connections->directory, def->files, def->hosts, def->origins,
                 doors->tokens_required};
    doors->http = http_create(doors->connections, &site, def->tls_certificate, def->tls_key, error);
    return http_is_ready(doors->http);
}

static bool open_door(Doors *doors, Door *door, const Address *address, bool is_http, Error *error)
{
    static const char *const schemes[2][2] = {{"", "tls:"}, {"http://", "https://"}};
    *door = (Door){.doors = doors, .is_unix = address_is_unix(address), .is_http = is_http};
    door->listener = listener_open(doors->connections->loop, address, on_accept, door, error);
    if (!door->listener)
        return error_prefix(error, "cannot listen on %s", address->text);
    snprintf(door->address, sizeof door->address, "%s%s",
             schemes[is_http][doors->identity && !door->is_unix], listener_address(door->listener));
    return true;
}

bool doors_open(Doors *doors, const ServerDef *def, Error *error)
{
    doors->count = def->address_count + count_of(def->http);
    doors->list = NEW(Door, doors->count);
    Address *addresses = NEW(Address, doors->count);
    bool ok = parse_addresses(def, addresses, doors->count, error) &&
              set_rules(doors, def, addresses, error) && start_http(doors, def, error);
    for (size_t i = 0; ok && i < doors->count; i++)
        ok = open_door(doors, &doors->list[i], &addresses[i], i >= def->address_count, error);
    free(addresses);
    return ok;
}

const char *doors_address(const Doors *doors, size_t index)
{
    return index < doors->count ? doors->list[index].address : NULL;
}

void doors_shut(Doors *doors)
{
    for (size_t i = 0; i < doors->count; i++) {
        if (doors->list[i].listener)
            listener_close(doors->list[i].listener);
        doors->list[i].listener = NULL;
    }
}

void doors_destroy(Doors *doors)
{
    if (doors->http) {
        http_close(doors->http);
        uv_run(doors->connections->loop, UV_RUN_DEFAULT);
        http_destroy(doors->http);
    }
    tls_identity_free(doors->identity);
    free(doors->list);
    free(doors);
}
