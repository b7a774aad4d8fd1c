/* Each sending has a key of its own, so the chunks of two tries never mix. */
#include "daemon/batch/chunked_message.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/random.h>

enum {
    CHUNK_BYTES_MOST = 512 << 10,
    KEY_BYTES = 64,
};

/* Half a message: a chunk comes back in base64, or travels inside another message. */
static size_t chunk_bytes(const Broker *broker)
{
    int64_t half = natsConnection_GetMaxPayload(broker->connection) / 2;
    return half > 0 && half < CHUNK_BYTES_MOST ? (size_t)half : CHUNK_BYTES_MOST;
}

static bool is_key(const char *key)
{
    size_t length = strspn(key, "0123456789abcdef.");
    return length > 0 && length < KEY_BYTES && key[length] == '\0';
}

static void name_chunk(char subject[SUBJECT_BYTES], const ChunkedMessage *chunked, uint32_t chunk)
{
    snprintf(subject, SUBJECT_BYTES, SUBJECT_PARCELS "%s.%" PRIu32, chunked->key, chunk);
}

static bool file_failure(Error *error)
{
    return error_set(error, ERROR_IO, "cannot use a temporary file: %s", strerror(errno));
}

static bool choose_key(ChunkedMessage *chunked, const char *sweep, Arena *arena, Error *error)
{
    uint64_t random;
    if (getentropy(&random, sizeof random) != 0)
        return error_set(error, ERROR_IO, "no random numbers: %s", strerror(errno));
    chunked->key = ARENA_NEW(arena, char, KEY_BYTES);
    snprintf(chunked->key, KEY_BYTES, "%s.%016" PRIx64, sweep, random);
    return true;
}

static bool send_chunk(QueueConsumer *consumer, ChunkedMessage *chunked, const void *chunk,
                       size_t size, Error *error)
{
    char subject[SUBJECT_BYTES];
    name_chunk(subject, chunked, chunked->pieces++);
    if (consumer->message)
        consumer_renew(consumer);
    return broker_publish(consumer->broker, subject, chunk, size, error);
}

ChunkedMessage *chunked_send(QueueConsumer *consumer, const char *sweep, FILE *file, Arena *arena,
                             Error *error)
{
    ChunkedMessage *chunked = PB_NEW(arena, parcel);
    size_t capacity = chunk_bytes(consumer->broker);
    uint8_t *chunk = memory_resize(NULL, capacity, 1);
    size_t size = fread(chunk, 1, capacity, file);
    bool ok = true;
    if (size < capacity) {
        chunked->content = (ProtobufCBinaryData){size, message_copy(arena, chunk, size, 1)};
    } else {
        ok = choose_key(chunked, sweep, arena, error);
        while (ok && size > 0) {
            ok = send_chunk(consumer, chunked, chunk, size, error);
            size = feof(file) || ferror(file) ? 0 : fread(chunk, 1, capacity, file);
        }
    }
    free(chunk);
    if (ok && (!ferror(file) || file_failure(error)))
        return chunked;
    chunked_discard(consumer->broker, chunked->key);
    return NULL;
}

static bool write_bytes(FILE *file, const void *bytes, size_t size, Error *error)
{
    return size == 0 || fwrite(bytes, 1, size, file) == size || file_failure(error);
}

static bool receive_chunk(QueueConsumer *consumer, const ChunkedMessage *chunked, uint32_t number,
                          FILE *file, Error *error)
{
    char subject[SUBJECT_BYTES];
    name_chunk(subject, chunked, number);
    consumer_renew(consumer);
    natsMsg *chunk = NULL;
    bool ok =
        broker_check_up(consumer->broker, error) &&
        broker_check(
            js_GetLastMsg(&chunk, consumer->broker->js, STREAM_PARCELS, subject, NULL, NULL),
            "get a piece of a parcel", error) &&
        write_bytes(file, natsMsg_GetData(chunk), (size_t)natsMsg_GetDataLength(chunk), error);
    natsMsg_Destroy(chunk);
    return ok;
}

bool chunked_receive(QueueConsumer *consumer, const ChunkedMessage *chunked, FILE *file,
                     Error *error)
{
    if (chunked->pieces > 0 && !is_key(chunked->key))
        return error_set(error, ERROR_INVALID, "a parcel has a bad key");
    for (uint32_t i = 0; i < chunked->pieces; i++)
        if (!receive_chunk(consumer, chunked, i, file, error))
            return false;
    return write_bytes(file, chunked->content.data, chunked->content.len, error) &&
           (fflush(file) == 0 || file_failure(error));
}

/* If this fails, the stream's age limit removes the chunks. */
void chunked_discard(Broker *broker, const char *key)
{
    if (!is_key(key) || !broker_is_up(broker))
        return;
    char subjects[SUBJECT_BYTES];
    snprintf(subjects, sizeof subjects, SUBJECT_PARCELS "%s.>", key);
    jsOptions options;
    jsOptions_Init(&options);
    options.Stream.Purge.Subject = subjects;
    js_PurgeStream(broker->js, STREAM_PARCELS, &options, NULL);
}
