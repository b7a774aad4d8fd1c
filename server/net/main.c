/* throngd: its flags. docs/daemon.md describes them. */
#include <popt.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/log.h"
#include "base/simd.h"
#include "net/server.h"
#include "net/services.h"
#include "proto/framing.h"

#define DEFAULT_ARCHIVE "throng.db"

enum {
    EXIT_USAGE = 2
};

typedef struct Flags {
    char **listen; /* ends with null */
    char *db, *log;
    int threads, no_archive, demo, is_private, version;
} Flags;

static bool parse_flags(int argc, const char **argv, Flags *flags, Error *error)
{
    const struct poptOption options[] = {
        {"listen", 0, POPT_ARG_ARGV, &flags->listen, 0,
         "serve at HOST:PORT or unix:PATH; may be repeated (default " PROTOCOL_ADDRESS ")",
         "ADDRESS"},
        {"db", 0, POPT_ARG_STRING, &flags->db, 0, "the archive (default " DEFAULT_ARCHIVE ")",
         "FILE"},
        {"no-archive", 0, POPT_ARG_NONE, &flags->no_archive, 0, "store no runs", NULL},
        {"threads", 0, POPT_ARG_INT, &flags->threads, 0,
         "threads that share a step (default: one a core)", "N"},
        {"demo", 0, POPT_ARG_NONE, &flags->demo, 0, "host a real-time world named demo", NULL},
        {"private", 0, POPT_ARG_NONE, &flags->is_private, 0,
         "serve the socket on standard input, and stop when it closes", NULL},
        {"log", 0, POPT_ARG_STRING, &flags->log, 0, "debug, info (default), warning or error",
         "LEVEL"},
        {"version", 0, POPT_ARG_NONE, &flags->version, 0, "print the version", NULL},
        POPT_AUTOHELP POPT_TABLEEND,
    };
    poptContext context = poptGetContext("throngd", argc, argv, options, 0);
    int status = poptGetNextOpt(context);
    bool ok = true;
    if (status < -1)
        ok = error_set(error, ERROR_INVALID, "%s: %s", poptBadOption(context, 0),
                       poptStrerror(status));
    else if (poptPeekArg(context))
        ok = error_set(error, ERROR_INVALID, "%s: unexpected argument", poptPeekArg(context));
    poptFreeContext(context);
    return ok;
}

static bool check_flags(const Flags *flags, Error *error)
{
    if (flags->threads < 1 || flags->threads > (int)LIMIT_THREADS)
        return error_set(error, ERROR_INVALID, "--threads must be from 1 to %u", LIMIT_THREADS);
    if (flags->db && flags->no_archive)
        return error_set(error, ERROR_INVALID, "give either --db or --no-archive");
    if (flags->is_private && flags->listen)
        return error_set(error, ERROR_INVALID, "give either --listen or --private");
    return true;
}

static void free_flags(Flags *flags)
{
    for (size_t i = 0; flags->listen && flags->listen[i]; i++)
        free(flags->listen[i]);
    free(flags->listen);
    free(flags->db);
    free(flags->log);
}

static bool choose_log_level(const Flags *flags, Error *error)
{
    static const char *const names[] = {[LOG_DEBUG] = "debug",
                                        [LOG_INFO] = "info",
                                        [LOG_WARNING] = "warning",
                                        [LOG_ERROR] = "error"};
    const char *name = flags->log ? flags->log : names[flags->is_private ? LOG_WARNING : LOG_INFO];
    for (size_t level = 0; level < COUNT_OF(names); level++) {
        if (strcmp(name, names[level]) == 0) {
            log_set_level((LogLevel)level);
            return true;
        }
    }
    return error_set(error, ERROR_INVALID, "--log must be debug, info, warning or error");
}

static ServerDef define_server(const Flags *flags)
{
    static const char *const default_addresses[] = {PROTOCOL_ADDRESS, NULL};
    ServerDef def = {
        .addresses = flags->listen ? (const char *const *)flags->listen : default_addresses,
        .threads = flags->threads,
        .demo = flags->demo,
        .is_private = flags->is_private,
        .private_socket = STDIN_FILENO,
    };
    while (!flags->is_private && def.addresses[def.address_count])
        def.address_count++;
    if (!flags->no_archive)
        def.archive_path = flags->db ? flags->db : DEFAULT_ARCHIVE;
    return def;
}

/* The usual soft limit of 1,024 files would be a limit on clients. */
static void allow_many_sockets(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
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

    log_write(LOG_INFO, "throngd " THRONG_VERSION ": %d threads, %s, archive %s", def.threads,
              simd_name(simd_chosen), def.archive_path ? def.archive_path : "off");
    for (size_t i = 0; i < def.address_count; i++)
        printf("listening on %s\n", server_address(server, i));
    fflush(stdout);

    server_run(server);
    server_destroy(server);
    return true;
}

int main(int argc, const char **argv)
{
    unsigned cores = uv_available_parallelism();
    Flags flags = {.threads = (int)(cores < LIMIT_THREADS ? cores : LIMIT_THREADS)};
    Error error;
    int status = EXIT_SUCCESS;
    if (!parse_flags(argc, argv, &flags, &error) || !check_flags(&flags, &error) ||
        !choose_log_level(&flags, &error)) {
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
