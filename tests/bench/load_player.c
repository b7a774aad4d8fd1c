/* A client that behaves: it has one agent, a view that moves, and gives an order a second. */
#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "load.h"
#include "measure.h"

#define ORDER_SECONDS 1.0
#define PAN_RADIUS    20.0f /* m; a view that does not follow goes round such a circle */
#define PAN_SPEED     3.0f  /* m/s */

enum {
    READ_BYTES = 16 << 10,
    ORDERS_KEPT = 64,  /* that may be unanswered */
    FRAMES_KEPT = 256, /* whose times of arrival are remembered */
    ORDERS_A_TRIP = 20,
    CROWDED_AGENTS = 100,
    OTHER_REQUEST = UINT32_MAX, /* an id; orders count from 1 */
};

typedef struct SentOrder {
    double time;
    bool acknowledged;
    uint64_t frame; /* the first that shows it, once acknowledged */
} SentOrder;

struct Player {
    const Script *script;
    int socket;
    uint32_t agent;
    Vec2 home, destination;
    Random random;
    Deframer received;
    Decoder *decoder;     /* or null */
    uint64_t other_bytes; /* of all messages since its last decoded frame */

    double next_order, next_move;
    uint32_t orders_sent, orders_shown;
    SentOrder orders[ORDERS_KEPT];
    uint64_t frames, last_frame;
    double arrivals[FRAMES_KEPT];
};

static void send_bytes(const Player *player, Bytes *stream)
{
    if (send(player->socket, stream->data, stream->size, MSG_NOSIGNAL) != (ssize_t)stream->size)
        bench_fail("the player of agent %u cannot send: %s", player->agent, strerror(errno));
    bytes_free(stream);
}

static void send_request(const Player *player, uint32_t id, Throng__V1__Request request)
{
    Bytes stream = {0};
    request.id = id;
    framing_append(&stream, &request.base);
    send_bytes(player, &stream);
}

static Throng__V1__Box view_at(const Player *player, double time)
{
    Vec2 centre = vec(0, 0);
    if (player->script->moves > 0)
        centre =
            vec_along(player->home, vec_from_angle(time * PAN_SPEED / PAN_RADIUS + player->agent),
                      PAN_RADIUS);
    float half = player->script->view_size / 2;
    return wire_box(
        (ThrongBox){{centre.x - half, centre.y - half}, {centre.x + half, centre.y + half}});
}

Player *player_join(const Target *target, const Script *script, const char *token, uint32_t agent,
                    Vec2 position, bool decodes)
{
    Player *player = NEW(Player, 1);
    *player = (Player){
        .script = script,
        .socket = target_dial(target),
        .agent = agent,
        .home = position,
        .random = random_stream(1, agent),
        .decoder = decodes ? decoder_create() : NULL,
    };
    Bytes stream = {0};
    append_hello(&stream, token);
    send_bytes(player, &stream);

    Throng__V1__Box view = view_at(player, clock_seconds());
    Throng__V1__Follow follow = THRONG__V1__FOLLOW__INIT;
    follow.agent = agent;
    Throng__V1__Subscribe body = THRONG__V1__SUBSCRIBE__INIT;
    body.world = LOAD_WORLD;
    body.view = &view;
    body.follow = script->moves > 0 ? NULL : &follow;
    send_request(player, OTHER_REQUEST, WIRE_REQUEST(SUBSCRIBE, subscribe, &body));
    return player;
}

void player_leave(Player *player)
{
    close(player->socket);
    deframer_free(&player->received);
    decoder_destroy(player->decoder);
    free(player);
}

int player_socket(const Player *player)
{
    return player->socket;
}

bool player_has_frames(const Player *player)
{
    return player->frames > 0;
}

/* The destination lasts a while, so that the agent gets somewhere. The speed changes each time. */
static void give_order(Player *player)
{
    const Script *script = player->script;
    if (player->orders_sent - player->orders_shown == ORDERS_KEPT)
        bench_fail("%d orders to agent %u are unanswered", ORDERS_KEPT, player->agent);
    if (player->orders_sent % ORDERS_A_TRIP == 0) {
        size_t place = (size_t)random_between(&player->random, 0, (float)script->place_count);
        player->destination = script->places[place % script->place_count];
    }
    Throng__V1__Point point =
        wire_point((ThrongVec2){player->destination.x, player->destination.y});
    Throng__V1__Goal goal = THRONG__V1__GOAL__INIT;
    goal.point = &point;
    goal.speed = player->orders_sent % 2 ? 1.3f : 1.8f;
    Throng__V1__Order order = THRONG__V1__ORDER__INIT;
    order.agents = &player->agent;
    order.goals = &(Throng__V1__Goal *){&goal};
    order.n_agents = order.n_goals = 1;
    Throng__V1__Orders orders = THRONG__V1__ORDERS__INIT;
    orders.orders = &(Throng__V1__Order *){&order};
    orders.n_orders = 1;
    Throng__V1__Command command = THRONG__V1__COMMAND__INIT;
    command.kind_case = THRONG__V1__COMMAND__KIND_ORDER;
    command.order = &orders;
    Throng__V1__Apply body = THRONG__V1__APPLY__INIT;
    body.world = LOAD_WORLD;
    body.command = &command;

    player->orders[player->orders_sent++ % ORDERS_KEPT] = (SentOrder){.time = clock_seconds()};
    send_request(player, player->orders_sent, WIRE_REQUEST(APPLY, apply, &body));
}

static void move_view(const Player *player, double now)
{
    Throng__V1__Box view = view_at(player, now);
    Throng__V1__MoveView body = THRONG__V1__MOVE_VIEW__INIT;
    body.world = LOAD_WORLD;
    body.subscription = 1;
    body.view = &view;
    send_request(player, OTHER_REQUEST, WIRE_REQUEST(MOVE_VIEW, move_view, &body));
}

void player_act(Player *player, double now)
{
    if (player->frames == 0)
        return;
    if (player->next_order == 0) /* at any phase, as people would */
        player->next_order = player->next_move = now + random_between(&player->random, 0, 1);
    if (now >= player->next_order) {
        give_order(player);
        player->next_order += ORDER_SECONDS;
    }
    if (player->script->moves > 0 && now >= player->next_move) {
        move_view(player, now);
        player->next_move += 1.0 / player->script->moves;
    }
}

static void take_reply(Player *player, const Throng__V1__Reply *reply, double now,
                       Findings *findings)
{
    if (reply->body_case == THRONG__V1__REPLY__BODY_ERROR)
        bench_fail("the player of agent %u: %s", player->agent, reply->error->message);
    if (reply->id == OTHER_REQUEST)
        return;
    SentOrder *order = &player->orders[(reply->id - 1) % ORDERS_KEPT];
    order->acknowledged = true;
    order->frame = reply->applied->frame + 1;
    ARRAY_PUSH(&findings->acknowledged, (float)(now - order->time));
}

static void take_frame(Player *player, const Throng__V1__Frame *frame, double now,
                       Findings *findings)
{
    /* A frame that was skipped is first shown by the next that came. */
    uint64_t first = player->frames++ > 0 ? player->last_frame + 1 : frame->number;
    for (uint64_t number = first; number <= frame->number; number++)
        player->arrivals[number % FRAMES_KEPT] = now;
    player->last_frame = frame->number;
    findings->frames++;

    DecodedFrame decoded;
    if (!player->decoder)
        return;
    if (!decoder_decode(player->decoder, frame->agents.data, frame->agents.len, &decoded))
        bench_fail("the player of agent %u cannot decode a frame", player->agent);
    findings->decoded_frames++;
    findings->decoded_agents += decoded.count;
    if (decoded.count >= CROWDED_AGENTS) {
        findings->crowded_agents += decoded.count;
        findings->crowded_bytes += player->other_bytes;
    }
    player->other_bytes = 0;
}

/* The frame may come before the reply that names it, since that waits for the disk. */
static void settle_orders(Player *player, Findings *findings)
{
    for (; player->orders_shown < player->orders_sent; player->orders_shown++) {
        const SentOrder *order = &player->orders[player->orders_shown % ORDERS_KEPT];
        if (!order->acknowledged || order->frame > player->last_frame)
            return;
        ARRAY_PUSH(&findings->shown,
                   (float)(player->arrivals[order->frame % FRAMES_KEPT] - order->time));
    }
}

void player_read(Player *player, Findings *findings)
{
    ssize_t size =
        recv(player->socket, deframer_space(&player->received, READ_BYTES), READ_BYTES, 0);
    if (size <= 0)
        bench_fail("the player of agent %u was cut off", player->agent);
    deframer_fill(&player->received, (size_t)size);
    findings->bytes += (uint64_t)size;

    double now = clock_seconds();
    ProtobufCBinaryData bytes;
    while (deframer_next(&player->received, UINT32_MAX, &bytes) == DEFRAMED_MESSAGE) {
        Throng__V1__ServerMessage *message =
            throng__v1__server_message__unpack(NULL, bytes.len, bytes.data);
        if (!message)
            bench_fail("the player of agent %u cannot unpack a message", player->agent);
        player->other_bytes += FRAMING_PREFIX_BYTES + bytes.len;
        if (message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_REPLY)
            take_reply(player, message->reply, now, findings);
        if (message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_FRAME)
            take_frame(player, message->frame, now, findings);
        throng__v1__server_message__free_unpacked(message, NULL);
    }
    settle_orders(player, findings);
}

void player_count_waiting(const Player *player, double now, Findings *findings)
{
    for (uint32_t i = player->orders_shown; i < player->orders_sent; i++)
        ARRAY_PUSH(&findings->shown, (float)(now - player->orders[i % ORDERS_KEPT].time));
}
