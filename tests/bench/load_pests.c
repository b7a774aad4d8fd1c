/* Clients that stop reading, send a byte a second, or flood. One that is cut off comes back. */
#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "load.h"

#define RETURN_SECONDS 1.0

enum {
    FLOOD_REQUESTS = 2000, /* in one write */
    DRAIN_BYTES = 256 << 10,
};

typedef struct Kind {
    const char *description;
    Throng__V1__Role role;
    bool greets;     /* at once; otherwise its hello is what it keeps sending */
    bool subscribes; /* to the whole world */
    bool reads;
    int requests;  /* that it keeps sending */
    size_t piece;  /* bytes at a time */
    double period; /* s between two pieces */
} Kind;

#define ROLE(name) THRONG__V1__ROLE__ROLE_##name

static const Kind kinds[] = {
    {"viewers that stop reading", ROLE(VIEWER), true, true, false, 0, 0, 1},
    {"admins that stop reading", ROLE(ADMIN), true, true, false, 0, 0, 1},
    {"hellos at a byte a second", ROLE(VIEWER), false, false, true, 0, 1, 1},
    {"requests at a byte a second", ROLE(PLAYER), true, false, true, 1, 1, 1},
    {"players that flood", ROLE(PLAYER), true, false, true, FLOOD_REQUESTS, SIZE_MAX, 0.01},
    {"admins that flood", ROLE(ADMIN), true, false, true, FLOOD_REQUESTS, SIZE_MAX, 1},
    {"admins that flood unread", ROLE(ADMIN), true, false, false, FLOOD_REQUESTS, SIZE_MAX, 0.01},
};

typedef struct Pest {
    const Kind *kind;
    char *token;
    int socket; /* -1 while it is away */
    Bytes loop; /* sent round and round */
    size_t sent;
    double next;
} Pest;

struct Pests {
    const Target *target;
    ARRAY(Pest) all;
    uint64_t cut_off[COUNT_OF(kinds)], bytes[COUNT_OF(kinds)];
};

static Pest make_pest(Target *target, const Kind *kind, size_t number)
{
    char name[32];
    snprintf(name, sizeof name, "pest %zu", number);
    Pest pest = {kind, target_make_token(target, name, kind->role), .socket = -1};
    if (!kind->greets)
        append_hello(&pest.loop, pest.token);
    Throng__V1__WorldName body = THRONG__V1__WORLD_NAME__INIT;
    body.world = LOAD_WORLD;
    Throng__V1__Request request = WIRE_REQUEST(GET_WORLD, get_world, &body);
    for (request.id = 1; request.id <= (uint32_t)kind->requests; request.id++)
        framing_append(&pest.loop, &request.base);
    return pest;
}

Pests *pests_create(Target *target, int of_each_kind)
{
    Pests *pests = NEW(Pests, 1);
    pests->target = target;
    for (size_t i = 0; i < COUNT_OF(kinds) * (size_t)of_each_kind; i++)
        ARRAY_PUSH(&pests->all, make_pest(target, &kinds[i % COUNT_OF(kinds)], i));
    return pests;
}

static void come_back(const Target *target, Pest *pest)
{
    Bytes stream = {0};
    if (pest->kind->greets)
        append_hello(&stream, pest->token);
    Throng__V1__Subscribe body = THRONG__V1__SUBSCRIBE__INIT;
    body.world = LOAD_WORLD;
    body.exact = body.headings = true;
    Throng__V1__Request request = WIRE_REQUEST(SUBSCRIBE, subscribe, &body);
    request.id = 1;
    if (pest->kind->subscribes)
        framing_append(&stream, &request.base);
    pest->socket = target_dial(target);
    pest->sent = 0;
    if (stream.size > 0)
        send(pest->socket, stream.data, stream.size, MSG_NOSIGNAL);
    bytes_free(&stream);
}

/* One that neither reads nor writes may never learn of it. */
static bool is_cut_off(const Pest *pest)
{
    static char drain[DRAIN_BYTES];
    while (pest->kind->reads && recv(pest->socket, drain, sizeof drain, 0) > 0)
        continue;
    struct pollfd watched = {.fd = pest->socket, .events = POLLRDHUP};
    return poll(&watched, 1, 0) > 0;
}

static void pester(Pests *pests, Pest *pest, double now)
{
    size_t kind = (size_t)(pest->kind - kinds);
    pest->next = now + pest->kind->period;
    if (pest->socket < 0) {
        come_back(pests->target, pest);
    } else if (is_cut_off(pest)) {
        close(pest->socket);
        pest->socket = -1;
        pest->next = now + RETURN_SECONDS;
        pests->cut_off[kind]++;
    } else if (pest->loop.size > 0) {
        size_t left = pest->loop.size - pest->sent;
        ssize_t size = send(pest->socket, pest->loop.data + pest->sent,
                            left < pest->kind->piece ? left : pest->kind->piece, MSG_NOSIGNAL);
        if (size > 0) {
            pest->sent = (pest->sent + (size_t)size) % pest->loop.size;
            pests->bytes[kind] += (uint64_t)size;
        }
    }
}

void pests_act(Pests *pests, double now)
{
    for (size_t i = 0; i < pests->all.count; i++)
        if (now >= pests->all.items[i].next)
            pester(pests, &pests->all.items[i], now);
}

void pests_print(const Pests *pests)
{
    for (size_t i = 0; pests->all.count > 0 && i < COUNT_OF(kinds); i++)
        printf("%zu %s: sent %llu bytes, saw themselves cut off %llu times\n",
               pests->all.count / COUNT_OF(kinds), kinds[i].description,
               (unsigned long long)pests->bytes[i], (unsigned long long)pests->cut_off[i]);
}

void pests_destroy(Pests *pests)
{
    for (size_t i = 0; i < pests->all.count; i++) {
        Pest *pest = &pests->all.items[i];
        if (pest->socket >= 0)
            close(pest->socket);
        bytes_free(&pest->loop);
        free(pest->token);
    }
    ARRAY_FREE(&pests->all);
    free(pests);
}
