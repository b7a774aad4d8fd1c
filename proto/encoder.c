/* Writes the frame codec for one view. */
#include <stdlib.h>

#include "proto/frame_writer.h"

struct Encoder {
    CodecFormat format;
    bool started;
    Bytes tracks, next_tracks;
    FrameSections sections;
};

Encoder *encoder_create(CodecFormat format)
{
    Encoder *encoder = calloc(1, sizeof *encoder);
    if (encoder)
        encoder->format = format;
    return encoder;
}

void encoder_destroy(Encoder *encoder)
{
    if (!encoder)
        return;
    bytes_free(&encoder->tracks);
    bytes_free(&encoder->next_tracks);
    sections_free(&encoder->sections);
    free(encoder);
}

void encoder_restart(Encoder *encoder)
{
    encoder->started = false;
    encoder->tracks.size = 0;
}

bool encoder_encode(Encoder *encoder, const CodecAgent *agents, size_t count, Bytes *out)
{
    size_t known = tracks_count(&encoder->tracks), old = 0;
    FrameWriter writer;
    encoder->next_tracks.size = 0;
    if (!bytes_reserve(&encoder->next_tracks, count * sizeof(CodecTrack)) ||
        !frame_writer_begin(&writer, &encoder->sections, known, count, out))
        return false;
    const CodecTrack *before = tracks_of(&encoder->tracks);
    CodecTrack *now = tracks_of(&encoder->next_tracks);
    bool headings = encoder->format.headings;

    for (size_t i = 0; i < count; i++) {
        now[i] = track_of(&agents[i], encoder->format);
        while (old < known && before[old].id < now[i].id)
            put_id(&writer.left, before[old++].id);
        if (old < known && before[old].id == now[i].id)
            writer.moves = put_move(writer.moves, &before[old++], &now[i], headings);
        else
            put_entry(&writer.entered, &now[i], headings);
    }
    while (old < known)
        put_id(&writer.left, before[old++].id);
    frame_writer_finish(&writer, &encoder->sections, encoder->started ? NULL : &encoder->format,
                        out);

    encoder->next_tracks.size = count * sizeof(CodecTrack);
    bytes_swap(&encoder->tracks, &encoder->next_tracks);
    encoder->started = true;
    return true;
}
