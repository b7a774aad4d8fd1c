#include "daemon/streaming/frame_encoder.h"

#include "run/checks.h"

static SharedEncoderSlot *join_slot(SharedEncoders *slots, CodecFormat format)
{
    SharedEncoderSlot *found = NULL;
    for (SharedEncoderSlot *shared = slots->items; shared < slots->items + SHARED_ENCODERS;
         shared++) {
        if (shared->users > 0 && shared->format.precision == format.precision &&
            shared->format.headings == format.headings) {
            shared->users++;
            return shared;
        }
        found = shared->users == 0 ? shared : found;
    }
    if (found) {
        *found = (SharedEncoderSlot){shared_encoder_create(format), format, 1};
        check_memory(found->encoder != NULL);
    }
    return found;
}

FrameEncoder frame_encoder_open(SharedEncoders *slots, CodecFormat format)
{
    FrameEncoder encoder = {.shared = slots ? join_slot(slots, format) : NULL};
    if (!encoder.shared) {
        encoder.own = encoder_create(format);
        check_memory(encoder.own != NULL);
    }
    return encoder;
}

void frame_encoder_close(FrameEncoder *encoder)
{
    if (encoder->shared && --encoder->shared->users == 0)
        shared_encoder_destroy(encoder->shared->encoder);
    view_stream_free(&encoder->stream);
    encoder_destroy(encoder->own);
}

void frame_encoder_restart(FrameEncoder *encoder)
{
    encoder->stream.started = false;
    if (encoder->own)
        encoder_restart(encoder->own);
}

void frame_encoder_write(FrameEncoder *encoder, const CodecAgents *agents, Bytes *out)
{
    out->size = 0;
    check_memory(encoder_encode(encoder->own, agents->items, agents->count, out));
}

void frame_encoder_write_view(FrameEncoder *encoder, InterestGrid *grid, const InterestSet *set,
                              uint64_t frame, Bytes *out)
{
    if (!encoder->shared) {
        frame_encoder_write(encoder, interest_gather(grid, set), out);
        return;
    }
    ViewFrame view = {frame, grid->steered.items, set->indices.items, set->indices.count};
    out->size = 0;
    check_memory(shared_encoder_write(encoder->shared->encoder, &encoder->stream, &view, out));
}
