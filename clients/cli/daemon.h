/* The daemon that a command talks to: one that is running, or a private one of its own.
 *
 * A private daemon is reached through a socket pair and exits when the pair closes, so it cannot
 * outlive the command, however the command ends. */
#pragma once

#include <sys/types.h>

#include "cli/flags.h"
#include "client/wire.h"

typedef Throng__V1__Reply WireReply;
typedef Throng__V1__Reply__BodyCase WireReplyCase;

/* Decides which daemon a command uses when the user names none. */
typedef enum DaemonNeed {
    NEED_HOSTED_WORLDS, /* the daemon at the default address */
    NEED_TO_STORE,      /* a private daemon, with an archive that is made if it is missing */
    NEED_STORED_RUNS,   /* a private daemon, with an archive that exists */
    NEED_TO_COMPUTE,    /* a private daemon, without an archive */
} DaemonNeed;

/* The flags that choose a daemon, or set up one that the command starts. */
typedef struct DaemonOptions {
    const char *server, *token_file, *ca, *db;
    bool no_archive;
    OptionalCount threads, jobs;
} DaemonOptions;

typedef struct Daemon {
    const DaemonOptions *options;
    ThrongClient *client;
    pid_t process;       /* of a private daemon, else 0 */
    const char *archive; /* of a private daemon that has an archive, else null */
    ThrongError error;   /* for calls to fill in */
} Daemon;

/* The file that a private daemon would use. */
const char *archive_path(const DaemonOptions *options);

/* `world` may be null. If another daemon of a cluster hosts the world, that daemon is used. */
bool daemon_open(Daemon *daemon, const DaemonOptions *options, DaemonNeed need, const char *world);

/* Starts a daemon that outlives the command: it runs the jobs in a private daemon's archive, and
 * then exits. */
bool daemon_start_drain(const Daemon *daemon, pid_t *process);

/* Waits for a private daemon to finish its archive. False if that daemon failed. */
bool daemon_close(Daemon *daemon);

/* Reports the daemon's `error` if the result of a call is null. Returns the result. */
const void *daemon_check(const Daemon *daemon, const void *result);

/* Calls a function of libthrong, and reports a failure, after which the result is null:
 * CLIENT_CALL(daemon, throng_get_world, name) */
#define CLIENT_CALL(daemon, function, ...)                                                         \
    DAEMON_CHECK(daemon, function((daemon)->client, __VA_ARGS__, &(daemon)->error))
#define DAEMON_CHECK(daemon, result) ((__typeof__(result))daemon_check(daemon, result))

/* Sends a request that libthrong has no function for, and reports a failure. The reply is valid
 * until the next call: DAEMON_CALL(daemon, GET_RUN, get_run, &id, RUN) */
#define DAEMON_CALL(daemon, CASE, field, body, REPLY)                                              \
    daemon_call(daemon, WIRE_REQUEST(CASE, field, body), REPLY_BODY(REPLY))
#define REPLY_BODY(REPLY) THRONG__V1__REPLY__BODY_##REPLY
#define EMPTY_BODY        (&(Throng__V1__Empty)THRONG__V1__EMPTY__INIT)

const WireReply *daemon_call(Daemon *daemon, Throng__V1__Request request, WireReplyCase expected);

/* For a repeated field: pointers to `count` messages with their defaults. One free releases all. */
void *messages_new(const ProtobufCMessageDescriptor *type, size_t count);
