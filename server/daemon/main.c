/* throngd: its flags. docs/daemon.md describes them. */
#include <popt.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/log.h"
#include "base/simd.h"
#include "daemon/batch/flags.h"
#include "daemon/config.h"
#include "daemon/server.h"
#include "daemon/services.h"
#include "daemon/transport/site.h"
#include "proto/framing.h"

#define DEFAULT_ARCHIVE "throng.db"
#define FILES_MOST      ((rlim_t)4 * LIMIT_CONNECTIONS_MOST)

enum {
    EXIT_USAGE = 2
};

typedef struct Flags {
    char **listen, **http, **hosts, **origins, **limit_settings; /* each ends with null */
    char *config, *db, *log, *log_format, *tls_cert, *tls_key;
    int threads, no_archive, demo, is_private, require_tokens, allow_plaintext, version;
    Limits limits;
    BatchDef batch;
} Flags;

/* An option's `val` is one more than its place, which is how `given` is known. */
static bool read_arguments(int argc, const char **argv, struct poptOption *options, bool *given,
                           Error *error)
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

static bool set_limits(Flags *flags, Error *error)
{
    for (char **setting = flags->limit_settings; setting && *setting; setting++) {
        char *value = *setting, *name = strsep(&value, "=");
        if (!limits_set(&flags->limits, name, value ? value : "", error))
            return false;
    }
    return true;
}

static bool parse_flags(int argc, const char **argv, Flags *flags, Error *error)
{
    /* Those from FIRST_SETTING on can also be in the file. */
    enum {
        FIRST_SETTING = 5
    };
    struct poptOption options[] = {
        {"config", 0, POPT_ARG_STRING, &flags->config, 0, "read settings and limits from a file",
         "FILE"},
        {"limit", 0, POPT_ARG_ARGV, &flags->limit_settings, 0, "set a limit; may be repeated",
         "NAME=VALUE"},
        {"private", 0, POPT_ARG_NONE, &flags->is_private, 0,
         "serve the socket on standard input, and stop when it closes", NULL},
        BATCH_DRAIN_FLAG(&flags->batch),
        {"version", 0, POPT_ARG_NONE, &flags->version, 0, "print the version", NULL},

        {"listen", 0, POPT_ARG_ARGV, &flags->listen, 0,
         "serve at HOST:PORT or unix:PATH; may be repeated (default " PROTOCOL_ADDRESS ")",
         "ADDRESS"},
        {"http", 0, POPT_ARG_ARGV, &flags->http, 0,
         "serve HTTP and WebSocket; may be repeated (default " PROTOCOL_HTTP_ADDRESS
         ", unless --listen is given)",
         "HOST:PORT"},
        {"host", 0, POPT_ARG_ARGV, &flags->hosts, 0,
         "a public name that HTTP clients use; may be repeated", "NAME"},
        {"origin", 0, POPT_ARG_ARGV, &flags->origins, 0,
         "a site whose pages may connect; may be repeated", "URL"},
        {"tls-cert", 0, POPT_ARG_STRING, &flags->tls_cert, 0,
         "use TLS on TCP and HTTP, with this certificate chain", "FILE"},
        {"tls-key", 0, POPT_ARG_STRING, &flags->tls_key, 0, "and this private key", "FILE"},
        {"require-tokens", 0, POPT_ARG_NONE, &flags->require_tokens, 0,
         "ask for a token on loopback too", NULL},
        {"allow-plaintext", 0, POPT_ARG_NONE, &flags->allow_plaintext, 0,
         "serve beyond loopback without TLS", NULL},
        {"db", 0, POPT_ARG_STRING, &flags->db, 0, "the archive (default " DEFAULT_ARCHIVE ")",
         "FILE"},
        {"no-archive", 0, POPT_ARG_NONE, &flags->no_archive, 0, "store no runs", NULL},
        {"threads", 0, POPT_ARG_INT, &flags->threads, 0,
         "threads that share a step (default: one a core)", "N"},
        {"demo", 0, POPT_ARG_NONE, &flags->demo, 0, "host a real-time world named demo", NULL},
        {"log", 0, POPT_ARG_STRING, &flags->log, 0, "debug, info (default), warning or error",
         "LEVEL"},
        {"log-format", 0, POPT_ARG_STRING, &flags->log_format, 0, "text (default) or json",
         "FORMAT"},
        BATCH_FLAGS(&flags->batch),
        POPT_AUTOHELP POPT_TABLEEND,
    };
    bool given[COUNT_OF(options)] = {false};
    return read_arguments(argc, argv, options, given, error) &&
           (!flags->config || config_read(flags->config, options + FIRST_SETTING,
                                          given + FIRST_SETTING, &flags->limits, error)) &&
           set_limits(flags, error);
}

static bool check_flags(const Flags *flags, Error *error)
{
    if (flags->threads < 1 || flags->threads > (int)LIMIT_THREADS)
        return error_set(error, ERROR_INVALID, "--threads must be from 1 to %u", LIMIT_THREADS);
    if (flags->db && flags->no_archive)
        return error_set(error, ERROR_INVALID, "give either --db or --no-archive");
    if (flags->is_private && (flags->listen || flags->http))
        return error_set(error, ERROR_INVALID, "give either --listen and --http, or --private");
    if (!flags->tls_cert != !flags->tls_key)
        return error_set(error, ERROR_INVALID, "give both --tls-cert and --tls-key");
    if (flags->require_tokens && flags->no_archive)
        return error_set(error, ERROR_INVALID, "--require-tokens needs an archive to keep them in");
    if (flags->batch.drains &&
        (flags->is_private || flags->listen || flags->http || flags->demo || flags->no_archive))
        return error_set(error, ERROR_INVALID, "--drain needs an archive, and serves no clients");
    return batch_check_flags(&flags->batch, flags->is_private, error);
}

static void free_flags(Flags *flags)
{
    char **lists[] = {flags->listen, flags->http, flags->hosts, flags->origins,
                      flags->limit_settings};
    char *texts[] = {flags->config,     flags->db,       flags->log,
                     flags->log_format, flags->tls_cert, flags->tls_key};
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        for (char **text = lists[i]; text && *text; text++)
            free(*text);
        free(lists[i]);
    }
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        free(texts[i]);
    batch_free_flags(&flags->batch);
}

static bool choose_log_format(const Flags *flags, Error *error)
{
    bool as_json = flags->log_format && strcasecmp(flags->log_format, "json") == 0;
    log_set_format(as_json ? LOG_AS_JSON : LOG_AS_TEXT);
    return as_json || !flags->log_format || strcasecmp(flags->log_format, "text") == 0 ||
           error_set(error, ERROR_INVALID, "--log-format must be text or json");
}

static bool choose_log_level(const Flags *flags, Error *error)
{
    static const char *const names[] = {[LOG_DEBUG] = "debug",
                                        [LOG_INFO] = "info",
                                        [LOG_WARNING] = "warning",
                                        [LOG_ERROR] = "error"};
    const char *name = flags->log ? flags->log : names[flags->is_private ? LOG_WARNING : LOG_INFO];
    for (size_t level = 0; level < COUNT_OF(names); level++) {
        if (strcasecmp(name, names[level]) == 0) {
            log_set_level((LogLevel)level);
            return true;
        }
    }
    return error_set(error, ERROR_INVALID, "--log must be debug, info, warning or error");
}

static ServerDef define_server(const Flags *flags)
{
    static const char *const default_addresses[] = {PROTOCOL_ADDRESS, NULL};
    static const char *const default_http[] = {PROTOCOL_HTTP_ADDRESS, NULL};
    ServerDef def = {
        .addresses = flags->listen ? (const char *const *)flags->listen : default_addresses,
        .threads = flags->threads,
        .demo = flags->demo,
        .batch = flags->batch,
        .limits = &flags->limits,
        .http = flags->http || flags->listen ? (const char *const *)flags->http : default_http,
        .files = viewer_files,
        .hosts = (const char *const *)flags->hosts,
        .origins = (const char *const *)flags->origins,
        .tls_certificate = flags->tls_cert,
        .tls_key = flags->tls_key,
        .require_tokens = flags->require_tokens,
        .allow_plaintext = flags->allow_plaintext,
        .is_private = flags->is_private,
        .private_socket = STDIN_FILENO,
    };
    while (!flags->is_private && def.addresses[def.address_count])
        def.address_count++;
    if (def.batch.slots == SLOTS_BY_DEFAULT)
        def.batch.slots = flags->is_private ? 0 : flags->threads;
    if (!flags->no_archive)
        def.archive_path = flags->db ? flags->db : DEFAULT_ARCHIVE;
    return def;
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

static bool serve(const Flags *flags, Error *error)
{
    if (!simd_choose(getenv("THRONG_SIMD"), error))
        return false;
    allow_many_sockets();
    ServerDef def = define_server(flags);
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
    Flags flags = {.threads = (int)(cores < LIMIT_THREADS ? cores : LIMIT_THREADS),
                   .limits = limits_default(),
                   .batch = batch_default_flags()};
    Error error;
    int status = EXIT_SUCCESS;
    if (!parse_flags(argc, argv, &flags, &error) || !check_flags(&flags, &error) ||
        !choose_log_level(&flags, &error) || !choose_log_format(&flags, &error)) {
        fprintf(stderr, "throngd: %s (see --help)\n", error.message);
        status = EXIT_USAGE;
    } else if (flags.version) {
        puts("throngd " THRONG_VERSION);
    } else if (!serve(&flags, &error)) {
        fprintf(stderr, "throngd: %s\n", error.message);
        status = EXIT_FAILURE;
    }
    free_flags(&flags);
    return status;
}
