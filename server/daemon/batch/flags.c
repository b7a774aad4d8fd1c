/* The defaults and the checks of throngd's flags for batch work. */
#include "daemon/batch/flags.h"

#include <string.h>

#include "base/utf8.h"
#include "daemon/services.h"

enum {
    DEFAULT_LEASE_SECONDS = 30,
    LEASE_SECONDS_MOST = 3600,
    ADDRESS_BYTES = 300,
};

BatchDef batch_default_flags(void)
{
    return (BatchDef){.slots = SLOTS_BY_DEFAULT, .broker.lease_seconds = DEFAULT_LEASE_SECONDS};
}

static bool is_address(const char *text)
{
    return strchr(text, ':') && strlen(text) <= ADDRESS_BYTES && utf8_is_printable(text);
}

bool batch_check_flags(const BatchDef *def, bool is_private, Error *error)
{
    const BrokerDef *broker = &def->broker;
    int least = def->drains ? 1 : 0;
    if (def->slots != SLOTS_BY_DEFAULT && (def->slots < least || def->slots > (int)LIMIT_THREADS))
        return error_set(error, ERROR_INVALID, "--jobs must be from %d to %u", least,
                         LIMIT_THREADS);
    if (broker->lease_seconds < 1 || broker->lease_seconds > LEASE_SECONDS_MOST)
        return error_set(error, ERROR_INVALID, "--nats-lease must be from 1 to %d",
                         LEASE_SECONDS_MOST);
    if (broker->url && (def->drains || is_private))
        return error_set(error, ERROR_INVALID, "only a listening daemon can take --nats");
    if (!broker->url && (broker->credentials || broker->ca || broker->cert || def->advertised))
        return error_set(error, ERROR_INVALID, "--advertise and the --nats-* flags need --nats");
    if (!broker->cert != !broker->key)
        return error_set(error, ERROR_INVALID, "give both --nats-cert and --nats-key");
    return !def->advertised || is_address(def->advertised) ||
           error_set(error, ERROR_INVALID, "--advertise must be HOST:PORT or tls:HOST:PORT");
}

void batch_free_flags(BatchDef *def)
{
    const BrokerDef *broker = &def->broker;
    char *texts[] = {broker->url,  broker->credentials, broker->ca,
                     broker->cert, broker->key,         def->advertised};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        free(texts[i]);
}
