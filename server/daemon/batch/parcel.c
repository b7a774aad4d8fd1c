/* Cuts parcels into pieces and joins them again. Each sending has a key of its own, so pieces of
 * two tries never mix. */
#include "daemon/batch/parcel.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/random.h>

enum {
    PIECE_BYTES_MOST = 512 << 10,
    KEY_BYTES = 64,
};

/* Half a message: it comes back in base64, or travels inside another message. */
static size_t piece_bytes(const Broker *broker)
{
    int64_t half = natsConnection_GetMaxPayload(broker->connection) / 2;
    return half > 0 && half < PIECE_BYTES_MOST ? (size_t)half : PIECE_BYTES_MOST;
}

static bool is_key(const char *key)
{
    size_t length = strspn(key, "0123456789abcdef.");
    return length > 0 && length < KEY_BYTES && key[length] == '\0';
}

static void name_piece(char subject[SUBJECT_BYTES], const Parcel *parcel, uint32_t piece)
{
    snprintf(subject, SUBJECT_BYTES, SUBJECT_PARCELS "%s.%" PRIu32, parcel->key, piece);
}

static bool file_failure(Error *error)
{
    return error_set(error, ERROR_IO, "cannot use a temporary file: %s", strerror(errno));
}

static bool choose_key(Parcel *parcel, const char *sweep, Arena *arena, Error *error)
{
    uint64_t random;
    if (getentropy(&random, sizeof random) != 0)
        return error_set(error, ERROR_IO, "no random numbers: %s", strerror(errno));
    parcel->key = ARENA_NEW(arena, char, KEY_BYTES);
    snprintf(parcel->key, KEY_BYTES, "%s.%016" PRIx64, sweep, random);
    return true;
}

static bool send_piece(Tap *tap, Parcel *parcel, const void *piece, size_t size, Error *error)
{
    char subject[SUBJECT_BYTES];
    name_piece(subject, parcel, parcel->pieces++);
    if (tap->message)
        tap_renew(tap);
    return broker_publish(tap->broker, subject, piece, size, error);
}

Parcel *parcel_send(Tap *tap, const char *sweep, FILE *file, Arena *arena, Error *error)
{
    Parcel *parcel = PB_NEW(arena, parcel);
    size_t capacity = piece_bytes(tap->broker);
    uint8_t *piece = memory_resize(NULL, capacity, 1);
    size_t size = fread(piece, 1, capacity, file);
    bool ok = true;
    if (size < capacity) {
        parcel->content =
            (ProtobufCBinaryData){size, memcpy(arena_new(arena, size, 1), piece, size)};
    } else {
        ok = choose_key(parcel, sweep, arena, error);
        while (ok && size > 0) {
            ok = send_piece(tap, parcel, piece, size, error);
            size = feof(file) || ferror(file) ? 0 : fread(piece, 1, capacity, file);
        }
    }
    free(piece);
    if (ok && (!ferror(file) || file_failure(error)))
        return parcel;
    parcel_discard(tap->broker, parcel->key);
    return NULL;
}

static bool write_bytes(FILE *file, const void *bytes, size_t size, Error *error)
{
    return size == 0 || fwrite(bytes, 1, size, file) == size || file_failure(error);
}

static bool receive_piece(Tap *tap, const Parcel *parcel, uint32_t number, FILE *file, Error *error)
{
    char subject[SUBJECT_BYTES];
    name_piece(subject, parcel, number);
    tap_renew(tap);
    natsMsg *piece = NULL;
    bool ok =
        broker_check_up(tap->broker, error) &&
        broker_check(js_GetLastMsg(&piece, tap->broker->js, STREAM_PARCELS, subject, NULL, NULL),
                     "get a piece of a parcel", error) &&
        write_bytes(file, natsMsg_GetData(piece), (size_t)natsMsg_GetDataLength(piece), error);
    natsMsg_Destroy(piece);
    return ok;
}

bool parcel_receive(Tap *tap, const Parcel *parcel, FILE *file, Error *error)
{
    if (parcel->pieces > 0 && !is_key(parcel->key))
        return error_set(error, ERROR_INVALID, "a parcel has a bad key");
    for (uint32_t i = 0; i < parcel->pieces; i++)
        if (!receive_piece(tap, parcel, i, file, error))
            return false;
    return write_bytes(file, parcel->content.data, parcel->content.len, error) &&
           (fflush(file) == 0 || file_failure(error));
}

/* If this fails, the stream's age limit removes them. */
void parcel_discard(Broker *broker, const char *key)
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
