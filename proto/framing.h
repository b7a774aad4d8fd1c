/* Messages on a byte stream: each is preceded by its size in four little-endian bytes. */
#pragma once

#include "proto/bytes.h"
#include "throng/v1/protocol.pb-c.h"

#define PROTOCOL_VERSION      1u
#define PROTOCOL_ADDRESS      "127.0.0.1:7470"
#define PROTOCOL_HTTP_ADDRESS "127.0.0.1:7471"
#define FRAMING_PREFIX_BYTES  4u

size_t framing_read_prefix(const uint8_t *prefix);
void framing_write_prefix(uint8_t *prefix, size_t size);

/* Appends a message with its prefix. */
bool framing_append(Bytes *stream, const ProtobufCMessage *message);

/* Cuts what a socket delivers into messages. Empty when zeroed. */
typedef struct Deframer {
    Bytes buffer;
    size_t consumed;
} Deframer;

typedef enum Deframed {
    DEFRAMED_MESSAGE,
    DEFRAMED_NOTHING,   /* more bytes are needed */
    DEFRAMED_OVERSIZED, /* known from the prefix alone; the stream cannot go on */
} Deframed;

/* Returns where to receive up to `size` bytes, or null. Report how many came with deframer_fill. */
uint8_t *deframer_space(Deframer *deframer, size_t size);
void deframer_fill(Deframer *deframer, size_t size);

/* The message is valid until the next deframer_space. An oversized message gives only its `len`. */
Deframed deframer_next(Deframer *deframer, size_t limit, ProtobufCBinaryData *message);

/* Bytes received and not yet given out. */
size_t deframer_pending(const Deframer *deframer);
void deframer_free(Deframer *deframer);
