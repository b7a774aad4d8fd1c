/* The daemon under load. The tool starts its own, so it can be aimed at nothing else. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "client/socket.h"
#include "load.h"
#include "measure.h"

enum {
    CONNECT_MILLISECONDS = 60000
};

static void become_daemon(const Target *target, int threads, int output)
{
    char count[16];
    snprintf(count, sizeof count, "%d", threads);
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && chdir(target->folder.path) == 0 &&
        dup2(output, STDOUT_FILENO) >= 0)
        execl(THRONGD, "throngd", "--listen", "127.0.0.1:0", "--listen", "unix:socket", "--db",
              "runs.db", "--require-tokens", "--log", "error", threads ? "--threads" : NULL, count,
              NULL);
    _exit(EXIT_FAILURE);
}

Target target_start(int threads)
{
    Target target = {.folder = folder_create()};
    int ends[2];
    if (pipe(ends) != 0 || (target.process = fork()) < 0)
        bench_fail("cannot start throngd: %s", strerror(errno));
    if (target.process == 0)
        become_daemon(&target, threads, ends[1]);
    close(ends[1]);
    FILE *output = fdopen(ends[0], "r");
    if (fscanf(output, "listening on %63s", target.address) != 1)
        bench_fail("%s did not start", THRONGD);
    fclose(output);

    char address[64];
    snprintf(address, sizeof address, "unix:%s/socket", target.folder.path);
    ThrongClientDef def = throng_client_def();
    def.address = address;
    def.connect_timeout_ms = CONNECT_MILLISECONDS;
    ThrongError error;
    target.admin = throng_connect(&def, &error);
    if (!target.admin)
        bench_fail("%s", error.message);
    return target;
}

void target_stop(Target *target)
{
    throng_disconnect(target->admin);
    int status;
    if (kill(target->process, SIGTERM) != 0 || waitpid(target->process, &status, 0) < 0 || status)
        bench_fail("throngd did not stop cleanly");
    folder_remove(&target->folder);
}

const Throng__V1__Reply *target_call(Target *target, Throng__V1__Request request,
                                     Throng__V1__Reply__BodyCase expected)
{
    ThrongError error;
    const Throng__V1__Reply *reply = wire_call(target->admin, &request, expected, &error);
    if (!reply)
        bench_fail("%s", error.message);
    return reply;
}

char *target_make_token(Target *target, const char *name, Throng__V1__Role role)
{
    Throng__V1__Grant grant = THRONG__V1__GRANT__INIT;
    grant.name = wire_text(name);
    grant.role = role;
    const Throng__V1__Reply *reply = target_call(
        target, WIRE_REQUEST(CREATE_TOKEN, create_token, &grant), THRONG__V1__REPLY__BODY_TOKEN);
    return memory_copy_text(reply->token->secret);
}

int target_dial(const Target *target)
{
    ThrongError error;
    int socket = socket_connect(target->address, deadline_after(CONNECT_MILLISECONDS), &error);
    if (socket < 0)
        bench_fail("%s", error.message);
    return socket;
}

double target_cpu_seconds(const Target *target)
{
    clockid_t clock;
    struct timespec time;
    if (clock_getcpuclockid(target->process, &clock) != 0 || clock_gettime(clock, &time) != 0)
        return NAN;
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void append_hello(Bytes *stream, const char *token)
{
    Throng__V1__Hello hello = THRONG__V1__HELLO__INIT;
    hello.protocol = PROTOCOL_VERSION;
    hello.token = wire_text(token);
    Throng__V1__Request request = WIRE_REQUEST(HELLO, hello, &hello);
    request.id = UINT32_MAX;
    framing_append(stream, &request.base);
}
