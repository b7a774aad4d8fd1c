/* A real daemon on a thread of the test, and plain blocking clients of it. */
#pragma once

#include <pthread.h>

#include "testing.h"

#include "daemon/server.h"
#include "proto/codec.h"
#include "run/messages.h"

typedef struct Daemon {
    char folder[32], socket_path[64], archive_path[64];
    int port;
    Server *server;
    pthread_t thread;
    Arena arena; /* holds every message of the test */
    ARRAY(struct Client *) clients;
} Daemon;

/* What it has been sent besides replies is kept in order. */
typedef struct Client {
    Arena *arena;
    int socket;
    uint32_t last_id;
    Deframer received;
    ARRAY(PbFrame *) frames;
    ARRAY(Throng__V1__WorldEnded *) endings;
    size_t progress_count;
} Client;

int daemon_setup(void **state);
int daemon_teardown(void **state);
#define daemon_test(test) cmocka_unit_test_setup_teardown(test, daemon_setup, daemon_teardown)

void daemon_start(Daemon *daemon);
void daemon_stop(Daemon *daemon);

/* Over TCP, without a hello. */
Client *client_dial(Daemon *daemon);
/* Over the unix socket, whose buffers are small and fixed. */
Client *client_connect(Daemon *daemon);
void client_hang_up(Client *client);

/* A message `m` with some fields set: BODY(world_name, WorldName, m->world = "a"). */
#define BODY(name, Type, ...)                                                                      \
    __extension__({                                                                                \
        Throng__V1__##Type *m = PB_NEW(client->arena, name);                                       \
        __VA_ARGS__;                                                                               \
        m;                                                                                         \
    })

#define REQUEST(name) THRONG__V1__REQUEST__BODY_##name

void client_write(Client *client, const void *data, size_t size);
uint32_t client_send(Client *client, Throng__V1__Request__BodyCase kind, void *body);

/* Null at the end of the stream. */
Throng__V1__ServerMessage *client_receive(Client *client);
Throng__V1__Reply *client_await(Client *client, uint32_t id);
Throng__V1__WorldEnded *client_await_ending(Client *client);

/* `ask` fails the test on an error; `expect_error` on anything but that error. */
Throng__V1__Reply *ask(Client *client, Throng__V1__Request__BodyCase kind, void *body);
void expect_error(const Throng__V1__Reply *reply, PbErrorCode code, const char *part_of_message);
Throng__V1__Reply *try_to(Client *client, Throng__V1__Request__BodyCase kind, void *body);

PbScenarioSource *builtin(Client *client, const char *name);

/* A null scenario gives an empty world. */
PbCreateWorld *world_request(Client *client, char *name, Throng__V1__Mode mode,
                             const char *scenario);
PbWorldInfo *create_world(Client *client, char *name, Throng__V1__Mode mode, const char *scenario);
void *named(Client *client, char *world);
void *steps(Client *client, char *world, uint32_t frames);
Throng__V1__Subscribe *subscription(Client *client, char *world, PbBox *view);
PbBox *box(Client *client, float min_x, float min_y, float max_x, float max_y);

/* Spawns an agent that walks from one point to another. */
Throng__V1__Apply *walker(Client *client, char *world, Vec2 from, Vec2 to);

DecodedFrame decode(Decoder *decoder, const PbFrame *frame);
