/* The framing and the frame codec, as a client meets them: a stream of frames, in pieces. */
#include <string.h>

#include "fuzz.h"
#include "proto/codec.h"
#include "proto/framing.h"

enum {
    MESSAGE_LIMIT = 1 << 16
};

/* Whatever was decoded survives the exact format. */
static void check_round_trip(const DecodedFrame *frame, Encoder *encoder, Decoder *decoder)
{
    Bytes bytes = {0};
    DecodedFrame again;
    REQUIRE(encoder_encode(encoder, frame->agents, frame->count, &bytes));
    REQUIRE(decoder_decode(decoder, bytes.data, bytes.size, &again));
    REQUIRE(again.count == frame->count);
    for (size_t i = 0; i < frame->count; i++) {
        const CodecAgent *sent = &frame->agents[i], *got = &again.agents[i];
        REQUIRE(i == 0 || sent[-1].id < sent->id);
        REQUIRE(got->id == sent->id && !(got->x < sent->x || got->x > sent->x));
        REQUIRE(!(got->y < sent->y || got->y > sent->y));
    }
    bytes_free(&bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Deframer deframer = {0};
    Decoder *decoder = decoder_create(), *second_decoder = decoder_create();
    Encoder *encoder = encoder_create((CodecFormat){.headings = true});
    Deframed state = DEFRAMED_NOTHING;
    for (size_t at = 0, piece = 1 + size % 61; at < size && state == DEFRAMED_NOTHING;
         at += piece) {
        size_t count = size - at < piece ? size - at : piece;
        memcpy(deframer_space(&deframer, count), data + at, count);
        deframer_fill(&deframer, count);
        ProtobufCBinaryData message;
        while ((state = deframer_next(&deframer, MESSAGE_LIMIT, &message)) == DEFRAMED_MESSAGE) {
            /* A block of its own, so that the sanitizer sees a read past the message's end. */
            uint8_t *alone = memcpy(malloc(message.len), message.data, message.len);
            DecodedFrame frame;
            if (decoder_decode(decoder, alone, message.len, &frame))
                check_round_trip(&frame, encoder, second_decoder);
            free(alone);
        }
    }
    encoder_destroy(encoder);
    decoder_destroy(second_decoder);
    decoder_destroy(decoder);
    deframer_free(&deframer);
    return FUZZ_KEEP;
}
