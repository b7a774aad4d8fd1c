/* throngd's flags, and its start. docs/daemon.md describes the flags. */
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/log.h"
#include "base/simd.h"
#include "base/utf8.h"
#include "daemon/config.h"
#include "daemon/server.h"
#include "proto/framing.h"

#define DEFAULT_ARCHIVE "throng.db"
#define FILES_MOST      ((rlim_t)4 * LIMIT_CONNECTIONS_MOST)

#define SLOTS_BY_DEFAULT INT32_MIN

enum {
    EXIT_USAGE = 2,
    FIRST_SETTING = 5, /* the options from this one on can also be in the configuration file */
    DEFAULT_LEASE_SECONDS = 30,
    LEASE_SECONDS_MOST = 3600,
    ADDRESS_BYTES = 300,
};

/* What the options set. Their texts last as long as the process. */
static Limits limits;
static ServerDef def = {
    .listen.site.files = viewer_files,
    .batch = {.slots = SLOTS_BY_DEFAULT, .broker.lease_seconds = DEFAULT_LEASE_SECONDS},
    .limits = &limits,
    .private_socket = STDIN_FILENO,
};
static struct {
    char **limit_settings; /* ends with null */
    char *config, *log, *log_format;
    int no_archive, version;
} flags;

static struct poptOption options[] = {
    {"config", 0, POPT_ARG_STRING, &flags.config, 0, "read settings and limits from a file",
     "FILE"},
    {"limit", 0, POPT_ARG_ARGV, &flags.limit_settings, 0, "set a limit; may be repeated",
     "NAME=VALUE"},
    {"private", 0, POPT_ARG_NONE, &def.is_private, 0,
     "serve the socket on standard input, and stop when it closes", NULL},
    {"drain", 0, POPT_ARG_NONE, &def.batch.drains, 0,
     "run the archive's queued jobs without listening, then exit", NULL},
    {"version", 0, POPT_ARG_NONE, &flags.version, 0, "print the version", NULL},

    {"listen", 0, POPT_ARG_ARGV, &def.listen.addresses, 0,
     "serve at HOST:PORT or unix:PATH; may be repeated (default " PROTOCOL_ADDRESS ")", "ADDRESS"},
    {"http", 0, POPT_ARG_ARGV, &def.listen.http, 0,
     "serve HTTP and WebSocket; may be repeated (default " PROTOCOL_HTTP_ADDRESS
     ", unless --listen is given)",
     "HOST:PORT"},
    {"host", 0, POPT_ARG_ARGV, &def.listen.site.hosts, 0,
     "a public name that HTTP clients use; may be repeated", "NAME"},
    {"origin", 0, POPT_ARG_ARGV, &def.listen.site.origins, 0,
     "a site whose pages may connect; may be repeated", "URL"},
    {"tls-cert", 0, POPT_ARG_STRING, &def.listen.tls_certificate, 0,
     "use TLS on TCP and HTTP, with this certificate chain", "FILE"},
    {"tls-key", 0, POPT_ARG_STRING, &def.listen.tls_key, 0, "and this private key", "FILE"},
    {"require-tokens", 0, POPT_ARG_NONE, &def.listen.require_tokens, 0,
     "ask for a token on loopback too", NULL},
    {"allow-plaintext", 0, POPT_ARG_NONE, &def.listen.allow_plaintext, 0,
     "serve beyond loopback without TLS", NULL},
    {"db", 0, POPT_ARG_STRING, &def.archive_path, 0, "the archive (default " DEFAULT_ARCHIVE ")",
     "FILE"},
    {"no-archive", 0, POPT_ARG_NONE, &flags.no_archive, 0, "store no runs", NULL},
    {"threads", 0, POPT_ARG_INT, &def.threads, 0, "threads that share a step (default: one a core)",
     "N"},
    {"demo", 0, POPT_ARG_NONE, &def.demo, 0, "host a real-time world named demo", NULL},
    {"log", 0, POPT_ARG_STRING, &flags.log, 0, "debug, info (default), warning or error", "LEVEL"},
    {"log-format", 0, POPT_ARG_STRING, &flags.log_format, 0, "text (default) or json", "FORMAT"},
    {"jobs", 0, POPT_ARG_INT, &def.batch.slots, 0,
     "batch jobs to run at once; may be 0 (default: --threads)", "N"},
    {"nats", 0, POPT_ARG_STRING, &def.batch.broker.url, 0,
     "join the cluster at this NATS server; commas separate several", "URL"},
    {"nats-creds", 0, POPT_ARG_STRING, &def.batch.broker.credentials, 0,
     "log in with this NATS credentials file", "FILE"},
    {"nats-ca", 0, POPT_ARG_STRING, &def.batch.broker.ca, 0,
     "use TLS to NATS, and trust these authorities", "FILE"},
    {"nats-cert", 0, POPT_ARG_STRING, &def.batch.broker.cert, 0, "show NATS this certificate chain",
     "FILE"},
    {"nats-key", 0, POPT_ARG_STRING, &def.batch.broker.key, 0, "with this private key", "FILE"},
    {"nats-lease", 0, POPT_ARG_INT, &def.batch.broker.lease_seconds, 0,
     "a silent worker loses its job after this long (default 30)", "SECONDS"},
    {"advertise", 0, POPT_ARG_STRING, &def.batch.advertised, 0,
     "where the cluster sends clients for this daemon's worlds (default: the first --listen)",
     "ADDRESS"},
    POPT_AUTOHELP POPT_TABLEEND,
};

/* An option's `val` is one more than its place, which is how `given` is known. */
static bool read_arguments(int argc, const char **argv, bool *given, Error *error)
{
    for (int i = 0; options[i].longName; i++)
        options[i].val = i + 1;
    poptContext context = poptGetContext("throngd", argc, argv, options, 0);
    int status;
    while ((status = poptGetNextOpt(context)) > 0) {
        given[status - 1] = true;
        free(poptGetOptArg(context));
    }
    bool ok = true;
    if (status < -1)
        ok = error_set(error, ERROR_INVALID, "%s: %s", poptBadOption(context, 0),
                       poptStrerror(status));
    else if (poptPeekArg(context))
        ok = error_set(error, ERROR_INVALID, "%s: unexpected argument", poptPeekArg(context));
    poptFreeContext(context);
    return ok;
}

static bool parse_flags(int argc, const char **argv, Error *error)
{
    bool given[COUNT_OF(options)] = {false};
    bool ok = read_arguments(argc, argv, given, error) &&
              (!flags.config || config_read(flags.config, options + FIRST_SETTING,
                                            given + FIRST_SETTING, &limits, error));
    for (char **setting = flags.limit_settings; ok && setting && *setting; setting++) {
        char *value = *setting, *name = strsep(&value, "=");
        ok = limits_set(&limits, name, value ? value : "", error);
    }
    return ok;
}

static bool is_address(const char *text)
{
    return strchr(text, ':') && strlen(text) <= ADDRESS_BYTES && utf8_is_printable(text);
}

static bool check_batch_flags(const BatchDef *batch, bool is_private, Error *error)
{
    const BrokerDef *broker = &batch->broker;
    int least = batch->drains ? 1 : 0;
    if (batch->slots != SLOTS_BY_DEFAULT &&
        (batch->slots < least || batch->slots > (int)LIMIT_THREADS))
        return error_set(error, ERROR_INVALID, "--jobs must be from %d to %u", least,
                         LIMIT_THREADS);
    if (broker->lease_seconds < 1 || broker->lease_seconds > LEASE_SECONDS_MOST)
        return error_set(error, ERROR_INVALID, "--nats-lease must be from 1 to %d",
                         LEASE_SECONDS_MOST);
    if (broker->url && (batch->drains || is_private))
        return error_set(error, ERROR_INVALID, "only a listening daemon can take --nats");
    if (!broker->url && (broker->credentials || broker->ca || broker->cert || batch->advertised))
        return error_set(error, ERROR_INVALID, "--advertise and the --nats-* flags need --nats");
    if (!broker->cert != !broker->key)
        return error_set(error, ERROR_INVALID, "give both --nats-cert and --nats-key");
    return !batch->advertised || is_address(batch->advertised) ||
           error_set(error, ERROR_INVALID, "--advertise must be HOST:PORT or tls:HOST:PORT");
}

static bool check_flags(Error *error)
{
    const ListenersDef *listen = &def.listen;
    bool has_addresses = listen->addresses || listen->http;
    if (def.threads < 1 || def.threads > (int)LIMIT_THREADS)
        return error_set(error, ERROR_INVALID, "--threads must be from 1 to %u", LIMIT_THREADS);
    if (def.archive_path && flags.no_archive)
        return error_set(error, ERROR_INVALID, "give either --db or --no-archive");
    if (def.is_private && has_addresses)
        return error_set(error, ERROR_INVALID, "give either --listen and --http, or --private");
    if (!listen->tls_certificate != !listen->tls_key)
        return error_set(error, ERROR_INVALID, "give both --tls-cert and --tls-key");
    if (listen->require_tokens && flags.no_archive)
        return error_set(error, ERROR_INVALID, "--require-tokens needs an archive to keep them in");
    if (def.batch.drains && (def.is_private || has_addresses || def.demo || flags.no_archive))
        return error_set(error, ERROR_INVALID, "--drain needs an archive, and serves no clients");
    return check_batch_flags(&def.batch, def.is_private, error);
}

static bool choose_log_format(Error *error)
{
    bool as_json = flags.log_format && strcasecmp(flags.log_format, "json") == 0;
    log_set_format(as_json ? LOG_AS_JSON : LOG_AS_TEXT);
    return as_json || !flags.log_format || strcasecmp(flags.log_format, "text") == 0 ||
           error_set(error, ERROR_INVALID, "--log-format must be text or json");
}

static bool choose_log_level(Error *error)
{
    static const char *const names[] = {[LOG_DEBUG] = "debug",
                                        [LOG_INFO] = "info",
                                        [LOG_WARNING] = "warning",
                                        [LOG_ERROR] = "error"};
    const char *name = flags.log ? flags.log : names[def.is_private ? LOG_WARNING : LOG_INFO];
    for (size_t level = 0; level < COUNT_OF(names); level++) {
        if (strcasecmp(name, names[level]) == 0) {
            log_set_level((LogLevel)level);
            return true;
        }
    }
    return error_set(error, ERROR_INVALID, "--log must be debug, info, warning or error");
}

static void fill_in_defaults(void)
{
    static const char *addresses[] = {PROTOCOL_ADDRESS, NULL},
                      *http[] = {PROTOCOL_HTTP_ADDRESS, NULL};
    if (!def.listen.addresses && !def.listen.http)
        def.listen.http = http;
    if (!def.listen.addresses)
        def.listen.addresses = addresses;
    if (def.batch.slots == SLOTS_BY_DEFAULT)
        def.batch.slots = def.is_private ? 0 : def.threads;
    if (!def.archive_path && !flags.no_archive)
        def.archive_path = DEFAULT_ARCHIVE;
}

/* The usual soft limit of 1,024 files would be a limit on clients. No more is taken than can be
 * used, since libwebsockets sizes its tables by it. */
static void allow_many_sockets(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max < FILES_MOST ? files.rlim_max : FILES_MOST;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

static bool serve(Error *error)
{
    if (!simd_choose(getenv("THRONG_SIMD"), error))
        return false;
    allow_many_sockets();
    fill_in_defaults();
    Server *server = server_create(&def, error);
    if (!server)
        return false;

    log_event(LOG_INFO, "started", LOG_TEXT("version", THRONG_VERSION),
              LOG_NUMBER("threads", def.threads), LOG_TEXT("simd", simd_name(simd_chosen)),
              LOG_TEXT("archive", def.archive_path ? def.archive_path : ""));
    for (size_t i = 0; server_address(server, i); i++)
        printf("listening on %s\n", server_address(server, i));
    fflush(stdout);

    server_run(server);
    server_destroy(server);
    return true;
}

int main(int argc, const char **argv)
{
    unsigned cores = uv_available_parallelism();
    def.threads = (int)(cores < LIMIT_THREADS ? cores : LIMIT_THREADS);
    limits = limits_default();
    Error error;
    int status = EXIT_SUCCESS;
    if (!parse_flags(argc, argv, &error) || !check_flags(&error) || !choose_log_level(&error) ||
        !choose_log_format(&error)) {
        fprintf(stderr, "throngd: %s (see --help)\n", error.message);
        status = EXIT_USAGE;
    } else if (flags.version) {
        puts("throngd " THRONG_VERSION);
    } else if (!serve(&error)) {
        fprintf(stderr, "throngd: %s\n", error.message);
        status = EXIT_FAILURE;
    }
    return status;
}
