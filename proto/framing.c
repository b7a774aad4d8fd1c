/* Messages on a byte stream. Memory grows with the bytes received, never with an announced size. */
#include "proto/framing.h"

#include <string.h>

/* An empty buffer larger than this is given back. */
#define KEPT_BYTES (1u << 20)

size_t framing_read_prefix(const uint8_t *prefix)
{
    size_t size = 0;
    for (unsigned i = 0; i < FRAMING_PREFIX_BYTES; i++)
        size |= (size_t)prefix[i] << (8 * i);
    return size;
}

void framing_write_prefix(uint8_t *prefix, size_t size)
{
    for (unsigned i = 0; i < FRAMING_PREFIX_BYTES; i++)
        prefix[i] = (uint8_t)(size >> (8 * i));
}

bool framing_append(Bytes *stream, const ProtobufCMessage *message)
{
    size_t size = protobuf_c_message_get_packed_size(message);
    if (size > UINT32_MAX || !bytes_reserve(stream, FRAMING_PREFIX_BYTES + size))
        return false;
    uint8_t *prefix = stream->data + stream->size;
    framing_write_prefix(prefix, size);
    protobuf_c_message_pack(message, prefix + FRAMING_PREFIX_BYTES);
    stream->size += FRAMING_PREFIX_BYTES + size;
    return true;
}

uint8_t *deframer_space(Deframer *deframer, size_t size)
{
    Bytes *buffer = &deframer->buffer;
    if (deframer->consumed > 0) {
        buffer->size -= deframer->consumed;
        memmove(buffer->data, buffer->data + deframer->consumed, buffer->size);
        deframer->consumed = 0;
        if (buffer->size == 0 && buffer->capacity > KEPT_BYTES + size)
            bytes_free(buffer);
    }
    return bytes_reserve(buffer, size) ? buffer->data + buffer->size : NULL;
}

void deframer_fill(Deframer *deframer, size_t size)
{
    deframer->buffer.size += size;
}

Deframed deframer_next(Deframer *deframer, size_t limit, ProtobufCBinaryData *message)
{
    size_t pending = deframer_pending(deframer);
    if (pending < FRAMING_PREFIX_BYTES)
        return DEFRAMED_NOTHING;

    uint8_t *prefix = deframer->buffer.data + deframer->consumed;
    *message = (ProtobufCBinaryData){.len = framing_read_prefix(prefix)};
    if (message->len > limit)
        return DEFRAMED_OVERSIZED;
    if (message->len > pending - FRAMING_PREFIX_BYTES)
        return DEFRAMED_NOTHING;

    message->data = prefix + FRAMING_PREFIX_BYTES;
    deframer->consumed += FRAMING_PREFIX_BYTES + message->len;
    return DEFRAMED_MESSAGE;
}

size_t deframer_pending(const Deframer *deframer)
{
    return deframer->buffer.size - deframer->consumed;
}

void deframer_free(Deframer *deframer)
{
    bytes_free(&deframer->buffer);
    deframer->consumed = 0;
}
