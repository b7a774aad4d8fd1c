#include "harness.h"

#include <ftw.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/log.h"

enum {
    PATIENCE_SECONDS = 60,
    READ_BYTES = 1 << 16,
};

static void *run_server(void *server)
{
    server_run(server);
    return NULL;
}

void daemon_start(Daemon *daemon)
{
    char unix_address[80];
    snprintf(unix_address, sizeof unix_address, "unix:%s", daemon->socket_path);
    const char *addresses[] = {"127.0.0.1:0", unix_address, NULL};
    ServerDef def = {.listen.addresses = addresses, .threads = 1};
    def.archive_path = daemon->archive_path;
    Error error;
    daemon->server = server_create(&def, &error);
    if (!daemon->server)
        fail_msg("%s", error.message);
    daemon->port = (int)strtol(strchr(server_address(daemon->server, 0), ':') + 1, NULL, 10);
    pthread_create(&daemon->thread, NULL, run_server, daemon->server);
}

void daemon_stop(Daemon *daemon)
{
    server_stop(daemon->server);
    pthread_join(daemon->thread, NULL);
    server_destroy(daemon->server);
    daemon->server = NULL;
}

int daemon_setup(void **state)
{
    log_set_level(LOG_ERROR);
    Daemon *daemon = *state = NEW(Daemon, 1);
    snprintf(daemon->folder, sizeof daemon->folder, "/tmp/throng-test-XXXXXX");
    assert_non_null(mkdtemp(daemon->folder));
    snprintf(daemon->socket_path, sizeof daemon->socket_path, "%s/socket", daemon->folder);
    snprintf(daemon->archive_path, sizeof daemon->archive_path, "%s/runs.db", daemon->folder);
    daemon_start(daemon);
    return 0;
}

static int remove_entry(const char *path, const struct stat *file, int type, struct FTW *walk)
{
    (void)file, (void)type, (void)walk;
    return remove(path);
}

int daemon_teardown(void **state)
{
    Daemon *daemon = *state;
    for (size_t i = 0; i < daemon->clients.count; i++) {
        Client *client = daemon->clients.items[i];
        client_hang_up(client);
        deframer_free(&client->received);
        ARRAY_FREE(&client->frames);
        ARRAY_FREE(&client->endings);
    }
    if (daemon->server)
        daemon_stop(daemon);
    int status = nftw(daemon->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    ARRAY_FREE(&daemon->clients);
    arena_free(&daemon->arena);
    free(daemon);
    return status;
}

static Client *open_client(Daemon *daemon, const struct sockaddr *address, socklen_t size)
{
    Client *client = ARENA_NEW(&daemon->arena, Client, 1);
    client->arena = &daemon->arena;
    client->socket = socket(address->sa_family, SOCK_STREAM, 0);
    struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    setsockopt(client->socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    assert_int_equal(connect(client->socket, address, size), 0);
    ARRAY_PUSH(&daemon->clients, client);
    return client;
}

Client *client_dial(Daemon *daemon)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(daemon->port)};
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    return open_client(daemon, (struct sockaddr *)&address, sizeof address);
}

Client *client_connect(Daemon *daemon)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", daemon->socket_path);
    Client *client = open_client(daemon, (struct sockaddr *)&address, sizeof address);
    ask(client, REQUEST(HELLO), BODY(hello, Hello, m->protocol = 1));
    return client;
}

void client_hang_up(Client *client)
{
    if (client->socket >= 0)
        close(client->socket);
    client->socket = -1;
}

void client_write(Client *client, const void *data, size_t size)
{
    assert_int_equal(write(client->socket, data, size), size);
}

uint32_t client_send(Client *client, Throng__V1__Request__BodyCase kind, void *body)
{
    PbRequest request = THRONG__V1__REQUEST__INIT;
    request.id = ++client->last_id;
    request.body_case = kind;
    request.hello = body;
    Bytes bytes = {0};
    assert_true(framing_append(&bytes, &request.base));
    client_write(client, bytes.data, bytes.size);
    bytes_free(&bytes);
    return request.id;
}

Throng__V1__ServerMessage *client_receive(Client *client)
{
    ProtobufCBinaryData bytes;
    while (deframer_next(&client->received, UINT32_MAX, &bytes) != DEFRAMED_MESSAGE) {
        ssize_t size =
            read(client->socket, deframer_space(&client->received, READ_BYTES), READ_BYTES);
        assert_true(size >= 0);
        if (size == 0)
            return NULL;
        deframer_fill(&client->received, (size_t)size);
    }
    Error error;
    Throng__V1__ServerMessage *message =
        PB_UNPACK(client->arena, server_message, bytes.data, bytes.len, &error);
    assert_non_null(message);
    if (message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_FRAME)
        ARRAY_PUSH(&client->frames, message->frame);
    if (message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_WORLD_ENDED)
        ARRAY_PUSH(&client->endings, message->world_ended);
    client->progress_count += message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_PROGRESS;
    return message;
}

Throng__V1__Reply *client_await(Client *client, uint32_t id)
{
    for (;;) {
        Throng__V1__ServerMessage *message = client_receive(client);
        assert_non_null(message);
        if (message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_REPLY &&
            message->reply->id == id)
            return message->reply;
    }
}

Throng__V1__WorldEnded *client_await_ending(Client *client)
{
    while (client->endings.count == 0)
        assert_non_null(client_receive(client));
    return client->endings.items[--client->endings.count];
}

Throng__V1__Reply *try_to(Client *client, Throng__V1__Request__BodyCase kind, void *body)
{
    return client_await(client, client_send(client, kind, body));
}

Throng__V1__Reply *ask(Client *client, Throng__V1__Request__BodyCase kind, void *body)
{
    Throng__V1__Reply *reply = try_to(client, kind, body);
    if (reply->body_case == THRONG__V1__REPLY__BODY_ERROR)
        fail_msg("request %d: %s", kind, reply->error->message);
    return reply;
}

void expect_error(const Throng__V1__Reply *reply, PbErrorCode code, const char *part_of_message)
{
    if (reply->body_case != THRONG__V1__REPLY__BODY_ERROR)
        fail_msg("no error, where \"%s\" was expected", part_of_message);
    if (reply->error->code != code || !strstr(reply->error->message, part_of_message))
        fail_msg("error %d \"%s\", not %d \"%s\"", reply->error->code, reply->error->message, code,
                 part_of_message);
}

PbScenarioSource *builtin(Client *client, const char *name)
{
    return BODY(scenario_source, ScenarioSource, m->builtin = (char *)name);
}

PbCreateWorld *world_request(Client *client, char *name, Throng__V1__Mode mode,
                             const char *scenario)
{
    PbWorldDef *def = BODY(world_def, WorldDef, m->mode = mode, m->seed = 1);
    def->scenario = scenario ? builtin(client, scenario) : NULL;
    return BODY(create_world, CreateWorld, m->world = name, m->def = def);
}

PbWorldInfo *create_world(Client *client, char *name, Throng__V1__Mode mode, const char *scenario)
{
    return ask(client, REQUEST(CREATE_WORLD), world_request(client, name, mode, scenario))->world;
}

void *named(Client *client, char *world)
{
    return BODY(world_name, WorldName, m->world = world);
}

void *steps(Client *client, char *world, uint32_t frames)
{
    return BODY(step_world, StepWorld, m->world = world, m->frames = frames);
}

Throng__V1__Subscribe *subscription(Client *client, char *world, PbBox *view)
{
    return BODY(subscribe, Subscribe, m->world = world, m->view = view);
}

PbBox *box(Client *client, float min_x, float min_y, float max_x, float max_y)
{
    return box_encode((Box){{min_x, min_y}, {max_x, max_y}}, client->arena);
}

Throng__V1__Apply *walker(Client *client, char *world, Vec2 from, Vec2 to)
{
    PbAgentDef *agent = PB_NEW(client->arena, agent_def);
    agent->position = BODY(point, Point, m->x = from.x, m->y = from.y);
    agent->n_goals = 1;
    agent->goals = PB_LIST(client->arena, 1);
    agent->goals[0] = PB_NEW(client->arena, goal);
    agent->goals[0]->point = BODY(point, Point, m->x = to.x, m->y = to.y);

    Throng__V1__Spawn *spawn = BODY(spawn, Spawn, m->n_agents = 1);
    spawn->agents = PB_LIST(client->arena, 1);
    spawn->agents[0] = agent;
    PbCommand *command = BODY(command, Command, message_wrap(m, spawn));
    return BODY(apply, Apply, m->world = world, m->command = command);
}

DecodedFrame decode(Decoder *decoder, const PbFrame *frame)
{
    DecodedFrame decoded;
    assert_true(decoder_decode(decoder, frame->agents.data, frame->agents.len, &decoded));
    return decoded;
}
