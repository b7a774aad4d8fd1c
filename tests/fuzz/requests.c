/* The request handlers. An input is a conversation, as a client would write it to the socket after
 * its hello. It is held with a private daemon on a new archive, and each request must be answered.
 */
#include <ctype.h>
#include <pthread.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/log.h"
#include "daemon/server.h"
#include "fuzz.h"
#include "mutate.h"
#include "run/messages.h"

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t limit);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t limit, unsigned seed);

enum {
    REQUEST_LIMIT = 24,
    FRAME_LIMIT = 30,
    READ_BYTES = 1 << 16
};

typedef struct Conversation {
    PbRequest *requests[REQUEST_LIMIT + 1];
    size_t count;
    Arena arena;
} Conversation;

/* Up to the first message that is not a request. */
static Conversation parse(const uint8_t *data, size_t size)
{
    Conversation talk = {0};
    Deframer deframer = {0};
    if (size > 0)
        memcpy(deframer_space(&deframer, size), data, size);
    deframer_fill(&deframer, size);
    ProtobufCBinaryData bytes;
    Error error;
    while (talk.count < REQUEST_LIMIT &&
           deframer_next(&deframer, size, &bytes) == DEFRAMED_MESSAGE &&
           (talk.requests[talk.count] =
                PB_UNPACK(&talk.arena, request, bytes.data, bytes.len, &error)))
        talk.count++;
    deframer_free(&deframer);
    return talk;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t limit, unsigned seed)
{
    Random random = random_stream(seed, 0);
    Conversation talk = parse(data, size);
    Bytes stream = {0};
    if (talk.count > 0 && random_below(&random, 16) > 0) {
        PbRequest **chosen = &talk.requests[random_below(&random, (uint32_t)talk.count)];
        if (random_below(&random, 8) == 0)
            talk.requests[talk.count++] = *chosen;
        else
            mutate_message(&(*chosen)->base, &talk.arena, &random);
        for (size_t i = 0; i < talk.count; i++)
            REQUIRE(framing_append(&stream, &talk.requests[i]->base));
    }
    if (stream.size > 0 && stream.size <= limit)
        memcpy(data, stream.data, size = stream.size);
    else
        size = LLVMFuzzerMutate(data, size, limit);
    bytes_free(&stream);
    arena_free(&talk.arena);
    return size;
}

/* A million agents or a million frames may be asked for, and teach nothing more than a few. */
static void make_cheap(ProtobufCMessage *message)
{
    const ProtobufCMessageDescriptor *type = message->descriptor;
    if (type == &throng__v1__step_world__descriptor) {
        ((Throng__V1__StepWorld *)message)->frames %= FRAME_LIMIT;
    } else if (type == &throng__v1__world_def__descriptor) {
        PbWorldDef *def = (PbWorldDef *)message;
        def->frame_limit = 1 + (def->frame_limit - 1) % (4 * (uint64_t)FRAME_LIMIT);
    } else if (type == &throng__v1__scenario_source__descriptor) {
        for (char *c = ((PbScenarioSource *)message)->builtin; c && *c; c++)
            if (isdigit(c[0]) && isdigit(c[1]))
                c[1] = '\0';
    }
    for (unsigned i = 0; i < type->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &type->fields[i];
        if (field->type != PROTOBUF_C_TYPE_MESSAGE || field->label == PROTOBUF_C_LABEL_REPEATED)
            continue;
        ProtobufCMessage *inner = *(ProtobufCMessage **)((char *)message + field->offset);
        if (inner)
            make_cheap(inner);
    }
}

/* False if the daemon hangs up. */
static bool ask(int socket, Deframer *received, const PbRequest *request, Arena *arena)
{
    Bytes bytes = {0};
    REQUIRE(framing_append(&bytes, &request->base));
    bool sent = write(socket, bytes.data, bytes.size) == (ssize_t)bytes.size;
    bytes_free(&bytes);
    while (sent) {
        ProtobufCBinaryData packed;
        while (deframer_next(received, UINT32_MAX, &packed) == DEFRAMED_MESSAGE) {
            Error error;
            Throng__V1__ServerMessage *message =
                PB_UNPACK(arena, server_message, packed.data, packed.len, &error);
            REQUIRE(message);
            if (message->body_case == THRONG__V1__SERVER_MESSAGE__BODY_REPLY)
                return true;
        }
        ssize_t size = read(socket, deframer_space(received, READ_BYTES), READ_BYTES);
        if (size == 0)
            break;
        deframer_fill(received, size > 0 ? (size_t)size : 0); /* libFuzzer's alarm interrupts it */
    }
    return false;
}

static void converse(int socket, Conversation *talk)
{
    Throng__V1__Hello *hello = PB_NEW(&talk->arena, hello);
    hello->protocol = PROTOCOL_VERSION;
    PbRequest *first = PB_NEW(&talk->arena, request);
    first->id = 1;
    message_wrap(first, hello);

    Deframer received = {0};
    REQUIRE(ask(socket, &received, first, &talk->arena));
    for (size_t i = 0; i < talk->count; i++) {
        make_cheap(&talk->requests[i]->base);
        if (!ask(socket, &received, talk->requests[i], &talk->arena))
            break;
    }
    deframer_free(&received);
}

static void *run_server(void *server)
{
    server_run(server);
    return NULL;
}

static void remove_archive(const char *path)
{
    static const char *const suffixes[] = {"", "-wal", "-shm"};
    for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
        char name[64];
        snprintf(name, sizeof name, "%s%s", path, suffixes[i]);
        unlink(name);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    log_set_level(LOG_ERROR);
    char archive[] = "/tmp/throng-fuzz-XXXXXX";
    int ends[2];
    REQUIRE(close(mkstemp(archive)) == 0 && socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    ServerDef def = {
        .archive_path = archive, .threads = 1, .is_private = true, .private_socket = ends[0]};
    Error error;
    Server *server = server_create(&def, &error);
    pthread_t thread;
    REQUIRE(server && pthread_create(&thread, NULL, run_server, server) == 0);

    Conversation talk = parse(data, size);
    converse(ends[1], &talk);
    close(ends[1]);
    pthread_join(thread, NULL);
    server_destroy(server);
    arena_free(&talk.arena);
    remove_archive(archive);
    return FUZZ_KEEP;
}
