#include "cli/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define DAEMON_PROGRAM  "throngd"
#define DEFAULT_ARCHIVE "throng.db" /* as throngd's, so that both see the same runs */
#define CLIENT_NAME     "throng " THRONG_VERSION

enum {
    TOKEN_BYTES = 512
};

static const char *from_environment(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

/* The token is never a flag's value, which any user of the machine could read. A token is ASCII, so
 * keeping only printable ASCII drops byte-order marks, the zeros of UTF-16 and line ends. */
static bool read_token(const DaemonOptions *options, char token[TOKEN_BYTES])
{
    const char *named = from_environment("THRONG_TOKEN");
    snprintf(token, TOKEN_BYTES, "%s", named ? named : "");
    if (!options->token_file)
        return true;
    FILE *file = fopen(options->token_file, "rbe");
    if (!file)
        return fail_on_file("read", options->token_file);
    size_t size = 0;
    for (int byte, count = 0; count < TOKEN_BYTES - 1 && (byte = fgetc(file)) != EOF; count++)
        if (byte > ' ' && byte < 0x7f)
            token[size++] = (char)byte;
    token[size] = '\0';
    fclose(file);
    return size > 0 || fail("%s holds no token", options->token_file);
}

static bool connect_to(Daemon *daemon, const char *address, const char *world)
{
    const DaemonOptions *options = daemon->options;
    char token[TOKEN_BYTES];
    if (!read_token(options, token))
        return false;
    if (options->ca && strncmp(address, "tls:", strlen("tls:")) != 0)
        return fail("--ca is for TLS: give the address as tls:%s", address);
    ThrongClientDef def = throng_client_def();
    def.address = address;
    def.world = world;
    def.token = token;
    def.authority = options->ca ? options->ca : from_environment("THRONG_CA");
    def.name = CLIENT_NAME;
    daemon->client = throng_connect(&def, &daemon->error);
    if (daemon_check(daemon, daemon->client))
        return true;
    if (daemon->error.code == THRONG_ERROR_UNAUTHENTICATED)
        fail("give a token in $THRONG_TOKEN or with --token-file");
    else if (daemon->error.code == THRONG_ERROR_TLS)
        fail("for a certificate of your own, name its authority with --ca or $THRONG_CA");
    else if (daemon->error.code == THRONG_ERROR_PROTOCOL || strstr(daemon->error.message, "closed"))
        fail("if that daemon uses TLS, its address is tls:HOST:PORT");
    else if (daemon->error.code == THRONG_ERROR_CONNECTION)
        fail("start one with `throngd --listen %s`, or name another with --server", address);
    return false;
}

/* Prefers the throngd beside this program to the one on PATH, so that their versions match. */
static char *find_program(void)
{
    char self[PATH_MAX];
    ssize_t length = readlink("/proc/self/exe", self, sizeof self);
    char *slash = length > 0 ? memrchr(self, '/', length) : NULL;
    if (slash) {
        char *beside = format_text("%.*s/%s", (int)(slash - self), self, DAEMON_PROGRAM);
        if (access(beside, X_OK) == 0)
            return beside;
        free(beside);
    }
    return format_text("%s", DAEMON_PROGRAM);
}

/* The daemon gets a session of its own, so that it survives Ctrl-C while the command saves results.
 * Without a socket it inherits none of the command's files, so that no pipe waits for it. */
static bool spawn(pid_t *process, const char *const *arguments, int socket)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    if (socket >= 0) {
        posix_spawn_file_actions_adddup2(&files, socket, STDIN_FILENO);
    } else {
        posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDWR, 0);
        posix_spawn_file_actions_adddup2(&files, STDIN_FILENO, STDERR_FILENO);
        posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
    }
    posix_spawn_file_actions_adddup2(&files, STDERR_FILENO, STDOUT_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);

    char *program = find_program();
    int cause =
        posix_spawnp(process, program, &files, &attributes, (char *const *)arguments, environ);
    if (cause)
        fail("cannot start %s, which belongs beside throng or on PATH: %s", program,
             strerror(cause));
    free(program);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return !cause;
}

bool daemon_start_drain(const Daemon *daemon, pid_t *process)
{
    const char *archive = daemon->archive;
    OptionalCount jobs = daemon->options->jobs;
    char job_count[24];
    snprintf(job_count, sizeof job_count, "%" PRIu64, jobs.value);
    const char *arguments[] = {
        DAEMON_PROGRAM, "--drain", "--db", archive, jobs.given ? "--jobs" : NULL, job_count, NULL};
    return spawn(process, arguments, -1);
}

static bool start_private(Daemon *daemon, OptionalCount threads)
{
    char thread_count[24];
    snprintf(thread_count, sizeof thread_count, "%" PRIu64, threads.value);
    const char *arguments[7] = {DAEMON_PROGRAM, "--private"}, **next = arguments + 2;
    *next++ = daemon->archive ? "--db" : "--no-archive";
    if (daemon->archive)
        *next++ = daemon->archive;
    if (threads.given) {
        *next++ = "--threads";
        *next = thread_count;
    }

    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return fail("cannot make a socket: %s", strerror(errno));
    bool spawned = spawn(&daemon->process, arguments, ends[1]);
    close(ends[1]);
    if (!spawned) {
        close(ends[0]);
        return false;
    }

    ThrongClientDef def = throng_client_def();
    def.name = CLIENT_NAME;
    def.connect_timeout_ms = -1; /* the daemon may be migrating the archive */
    daemon->client = wire_adopt(ends[0], &def, &daemon->error);
    return daemon->client || (daemon_close(daemon) && fail("%s", daemon->error.message));
}

const char *archive_path(const DaemonOptions *options)
{
    const char *named = options->db ? options->db : from_environment("THRONG_DB");
    return named ? named : DEFAULT_ARCHIVE;
}

static bool choose_archive(Daemon *daemon, const DaemonOptions *options, DaemonNeed need)
{
    if (options->no_archive || need == NEED_TO_COMPUTE)
        return true;
    const char *path = archive_path(options);
    if (need == NEED_STORED_RUNS && access(path, F_OK) != 0)
        return fail("there is no archive %s: `throng run` makes one, and --db or --server names "
                    "another",
                    path);
    if (need == NEED_TO_STORE && strcmp(path, DEFAULT_ARCHIVE) == 0 && access(".", W_OK) != 0)
        warning("this folder is read-only, so the run is not stored; --db names an archive");
    else
        daemon->archive = path;
    return true;
}

bool daemon_open(Daemon *daemon, const DaemonOptions *options, DaemonNeed need, const char *world)
{
    *daemon = (Daemon){.options = options};
    if (options->db && (options->server || options->no_archive))
        return fail("give --db or %s, not both", options->server ? "--server" : "--no-archive");
    const char *address = options->server;
    if (!address && !options->db)
        address = from_environment("THRONG_SERVER");
    if (!address && !options->db && need == NEED_HOSTED_WORLDS)
        address = PROTOCOL_ADDRESS;
    if (address)
        return connect_to(daemon, address, world);
    return choose_archive(daemon, options, need) && start_private(daemon, options->threads);
}

bool daemon_close(Daemon *daemon)
{
    throng_disconnect(daemon->client);
    int status = 0;
    while (daemon->process && waitpid(daemon->process, &status, 0) < 0 && errno == EINTR)
        continue;
    if (WIFSIGNALED(status))
        return fail("%s died: %s", DAEMON_PROGRAM, strsignal(WTERMSIG(status)));
    return WEXITSTATUS(status) == 0; /* a daemon that fails reports the cause itself */
}

const void *daemon_check(const Daemon *daemon, const void *result)
{
    if (!result)
        fail("%s", daemon->error.message);
    return result;
}

const WireReply *daemon_call(Daemon *daemon, Throng__V1__Request request, WireReplyCase expected)
{
    return daemon_check(daemon, wire_call(daemon->client, &request, expected, &daemon->error));
}

void *messages_new(const ProtobufCMessageDescriptor *type, size_t count)
{
    void **pointers = grow(NULL, 0, count, sizeof(void *) + type->sizeof_message);
    for (size_t i = 0; i < count; i++) {
        pointers[i] = (char *)(pointers + count) + i * type->sizeof_message;
        protobuf_c_message_init(type, pointers[i]);
    }
    return pointers;
}
