/* Connects to NATS and sets up JetStream. What exists is left as it is, so that an operator can
 * give it replicas or limits. */
#include "daemon/transport/broker.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"

#define NANOSECONDS 1000000000LL
#define MAX_AGE     (NANOSECONDS * 7 * 24 * 3600) /* of a message that no one has fetched */

enum {
    TIMEOUT_MS = 10000,
    RECONNECT_MS = 200,
    PING_MS = 10000,
    SERVERS_MOST = 32,
    PAYLOAD_LEAST = 16384, /* bytes: a job's settings and a small parcel must fit */
    PREPARE_TRIES = 3,     /* daemons that start together race to make the same streams */
    LOGIN_TRIES = 4,
    TOKEN_BYTES = 32,
};

bool broker_check(natsStatus status, const char *action, Error *error)
{
    if (status == NATS_OK)
        return true;
    /* The library's own text reads "(file.c:12): detail". */
    natsStatus last;
    const char *text = nats_GetLastError(&last);
    const char *detail = text && last == status ? strstr(text, "): ") : NULL;
    return error_set(error, status == NATS_NOT_FOUND ? ERROR_NOT_FOUND : ERROR_IO,
                     "NATS: cannot %s: %s", action,
                     detail ? detail + 3 : natsStatus_GetText(status));
}

bool broker_is_up(const Broker *broker)
{
    return natsConnection_Status(broker->connection) == NATS_CONN_STATUS_CONNECTED;
}

bool broker_check_up(const Broker *broker, Error *error)
{
    return broker_is_up(broker) || error_set(error, ERROR_IO, "NATS cannot be reached");
}

uint64_t broker_epoch(const Broker *broker)
{
    natsStatistics *statistics = NULL;
    uint64_t reconnections = 0;
    if (natsStatistics_Create(&statistics) == NATS_OK &&
        natsConnection_GetStats(broker->connection, statistics) == NATS_OK)
        natsStatistics_GetCounts(statistics, NULL, NULL, NULL, NULL, &reconnections);
    natsStatistics_Destroy(statistics);
    return reconnections;
}

static void on_disconnected(natsConnection *connection, void *context)
{
    (void)context;
    if (!natsConnection_IsClosed(connection))
        log_write(LOG_WARNING, "NATS connection lost");
}

static void on_reconnected(natsConnection *connection, void *context)
{
    (void)connection, (void)context;
    log_write(LOG_INFO, "NATS connection restored");
}

static void on_error(natsConnection *connection, natsSubscription *subscription, natsStatus status,
                     void *context)
{
    (void)connection, (void)subscription, (void)context;
    log_event(LOG_ERROR, "NATS error", LOG_TEXT("reason", natsStatus_GetText(status)));
}

static natsStatus set_servers(natsOptions *options, const char *urls)
{
    char *copy = memory_copy_text(urls), *rest = copy;
    const char *servers[SERVERS_MOST];
    int count = 0;
    for (char *url; count < SERVERS_MOST && (url = strsep(&rest, ", "));)
        if (*url)
            servers[count++] = url;
    natsStatus status =
        count > 0 ? natsOptions_SetServers(options, servers, count) : NATS_NO_SERVER;
    free(copy);
    return status;
}

static bool set_options(natsOptions *options, const BrokerDef *def, const char *name, Error *error)
{
    const natsStatus statuses[] = {
        set_servers(options, def->url),
        natsOptions_SetName(options, name),
        natsOptions_SetTimeout(options, TIMEOUT_MS),
        natsOptions_SetPingInterval(options, PING_MS),
        natsOptions_SetMaxReconnect(options, -1),
        natsOptions_SetReconnectWait(options, RECONNECT_MS),
        natsOptions_SetFailRequestsOnDisconnect(options, true),
        natsOptions_SetSendAsap(options, true),
        natsOptions_SetDisconnectedCB(options, on_disconnected, NULL),
        natsOptions_SetReconnectedCB(options, on_reconnected, NULL),
        natsOptions_SetErrorHandler(options, on_error, NULL),
    };
    for (size_t i = 0; i < COUNT_OF(statuses); i++)
        if (!broker_check(statuses[i], "use the URL", error))
            return false;
    return true;
}

static bool set_security(natsOptions *options, const BrokerDef *def, Error *error)
{
    const char *const files[] = {def->credentials, def->ca, def->cert, def->key};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        if (files[i] && access(files[i], R_OK) != 0)
            return error_set(error, ERROR_IO, "cannot read %s: %s", files[i], strerror(errno));

    bool secure = def->ca || def->cert || strcasestr(def->url, "tls://");
    natsStatus status = secure ? natsOptions_SetSecure(options, true) : NATS_OK;
    if (status == NATS_OK && def->ca)
        status = natsOptions_LoadCATrustedCertificates(options, def->ca);
    if (status == NATS_OK && def->cert)
        status = natsOptions_LoadCertificatesChain(options, def->cert, def->key);
    if (status == NATS_OK && def->credentials)
        status = natsOptions_SetUserCredentialsFromFiles(options, def->credentials, NULL);
    return broker_check(status, "load the certificates or credentials", error);
}

/* libnats 3.4 leaves the signature out of about one login in 256 with a credentials file. Each try
 * signs a new challenge. */
static natsStatus log_in(Broker *broker, const BrokerDef *def, natsOptions *options)
{
    for (int tries = 1;; tries++) {
        natsStatus status = natsConnection_Connect(&broker->connection, options);
        if (status != NATS_CONNECTION_AUTH_FAILED || !def->credentials || tries == LOGIN_TRIES)
            return status;
    }
}

static bool open_connection(Broker *broker, const BrokerDef *def, const char *name, Error *error)
{
    natsOptions *options = NULL;
    bool ok = broker_check(natsOptions_Create(&options), "start", error) &&
              set_options(options, def, name, error) && set_security(options, def, error);
    natsStatus status = ok ? log_in(broker, def, options) : NATS_OK;
    natsOptions_Destroy(options);
    if (status == NATS_INVALID_ARG) /* its detail would repeat the URL, password and all */
        return error_set(error, ERROR_INVALID, "--nats must be like nats://HOST:PORT");
    if (!ok || !broker_check(status, "connect", error))
        return false;

    if (natsConnection_GetMaxPayload(broker->connection) < PAYLOAD_LEAST)
        return error_set(error, ERROR_LIMIT, "NATS: max_payload must be at least %d",
                         PAYLOAD_LEAST);
    jsOptions timeout;
    jsOptions_Init(&timeout);
    timeout.Wait = TIMEOUT_MS;
    return broker_check(natsConnection_JetStream(&broker->js, broker->connection, &timeout),
                        "use JetStream", error);
}

static bool prepare_stream(Broker *broker, const char *name, const char *subject,
                           jsRetentionPolicy retention, Error *error)
{
    jsStreamInfo *info = NULL;
    natsStatus status = js_GetStreamInfo(&info, broker->js, name, NULL, NULL);
    jsStreamInfo_Destroy(info);
    if (status == NATS_NO_RESPONDERS)
        return error_set(error, ERROR_STATE, "NATS has no JetStream; start it with --jetstream");
    if (status == NATS_NOT_FOUND) {
        jsStreamConfig config;
        jsStreamConfig_Init(&config);
        config.Name = name;
        config.Subjects = &subject;
        config.SubjectsLen = 1;
        config.Retention = retention;
        config.MaxAge = MAX_AGE;
        status = js_AddStream(NULL, broker->js, &config, NULL, NULL);
    }
    return broker_check(status, "set up a stream", error);
}

/* A handle only names its bucket, so the first one stays good. */
static bool prepare_bucket(Broker *broker, const char *name, int64_t lifetime, kvStore **handle,
                           Error *error)
{
    kvStore *bucket = NULL;
    natsStatus status = js_KeyValue(&bucket, broker->js, name);
    if (status == NATS_NOT_FOUND) {
        kvConfig config;
        kvConfig_Init(&config);
        config.Bucket = name;
        config.TTL = lifetime;
        status = js_CreateKeyValue(&bucket, broker->js, &config);
    }
    if (*handle)
        kvStore_Destroy(bucket);
    else
        *handle = bucket;
    return broker_check(status, "set up a key-value bucket", error);
}

bool broker_prepare(Broker *broker, Error *error)
{
    return broker_check_up(broker, error) &&
           prepare_stream(broker, STREAM_JOBS, SUBJECT_JOBS, js_WorkQueuePolicy, error) &&
           prepare_stream(broker, STREAM_REPORTS, SUBJECT_REPORTS "*", js_WorkQueuePolicy, error) &&
           prepare_stream(broker, STREAM_PARCELS, SUBJECT_PARCELS ">", js_LimitsPolicy, error) &&
           prepare_bucket(broker, "throng_cancelled", MAX_AGE, &broker->cancelled, error) &&
           prepare_bucket(broker, "throng_worlds", BROKER_WORLD_SECONDS * NANOSECONDS,
                          &broker->worlds, error);
}

Broker *broker_connect(const BrokerDef *def, const char *name, Error *error)
{
    Broker *broker = NEW(Broker, 1);
    broker->lease_seconds = def->lease_seconds;
    if (open_connection(broker, def, name, error))
        for (int i = 0; i < PREPARE_TRIES; i++)
            if (broker_prepare(broker, error))
                return broker;
    broker_close(broker);
    return NULL;
}

void broker_close(Broker *broker)
{
    if (!broker)
        return;
    kvStore_Destroy(broker->worlds);
    kvStore_Destroy(broker->cancelled);
    jsCtx_Destroy(broker->js);
    natsConnection_Destroy(broker->connection);
    nats_CloseAndWait(TIMEOUT_MS);
    free(broker);
}

bool broker_publish(Broker *broker, const char *subject, const void *data, size_t size,
                    Error *error)
{
    return broker_check_up(broker, error) &&
           broker_check(js_Publish(NULL, broker->js, subject, data, (int)size, NULL, NULL),
                        "publish", error);
}

bool broker_is_token(const char *text)
{
    size_t length = strspn(text, "0123456789abcdef");
    return length > 0 && length <= TOKEN_BYTES && text[length] == '\0';
}
