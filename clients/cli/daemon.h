/* The daemon that a command talks to: one that is running, or a private one of its own.
 *
 * A private daemon is reached through a socket pair and exits when that closes, so it cannot
 * outlive the command, however the command ends. */
#pragma once

#include <sys/types.h>

#include "cli/options.h"
#include "client/wire.h"

/* What a command needs decides where it goes when the user names no daemon. */
typedef enum Need {
    NEED_HOSTED_WORLDS, /* the usual address */
    NEED_TO_STORE,      /* a private daemon, with an archive that is made if it is missing */
    NEED_STORED_RUNS,   /* a private daemon, with an archive that exists */
    NEED_TO_COMPUTE,    /* a private daemon, without an archive */
} Need;

typedef struct Daemon {
    ThrongClient *client;
    pid_t process;       /* of a private one, else 0 */
    const char *archive; /* of a private one, if it has one */
    ThrongError error;   /* for calls to fill in */
} Daemon;

/* The file that a private daemon would use. */
const char *archive_path(const Options *options);

/* `world` may be null. If another daemon of a cluster hosts it, that one is used. */
bool daemon_open(Daemon *daemon, const Options *options, Need need, const char *world);

/* Starts a daemon that outlives the command: it runs the archive's jobs, and then exits. */
bool daemon_start_drain(const char *archive, Count jobs, pid_t *process);

/* Waits for a private daemon to finish its archive. False if that daemon failed. */
bool daemon_close(Daemon *daemon);

/* Reports the daemon's `error` if the result of a call is null. */
bool daemon_check(const Daemon *daemon, const void *result);

/* The body of a request that has nothing to say. */
#define NOTHING (&(Throng__V1__Empty)THRONG__V1__EMPTY__INIT)

/* As wire_call, but it reports a failure. */
#define DAEMON_CALL(daemon, request, REPLY)                                                        \
    daemon_call(daemon, request, THRONG__V1__REPLY__BODY_##REPLY)
const Throng__V1__Reply *daemon_call(Daemon *daemon, Throng__V1__Request request,
                                     Throng__V1__Reply__BodyCase expected);
