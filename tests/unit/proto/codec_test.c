#include "testing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "proto/codec.h"

enum {
    WALKERS = 200
};

typedef struct Link {
    Encoder *encoder;
    Decoder *decoder;
    Bytes bytes;
} Link;

static Link link_open(double precision, bool headings)
{
    return (Link){encoder_create((CodecFormat){precision, headings}), decoder_create(), {0}};
}

static void link_close(Link *link)
{
    encoder_destroy(link->encoder);
    decoder_destroy(link->decoder);
    bytes_free(&link->bytes);
}

static DecodedFrame link_pass(Link *link, const CodecAgent *agents, size_t count)
{
    DecodedFrame frame;
    link->bytes.size = 0;
    assert_true(encoder_encode(link->encoder, agents, count, &link->bytes));
    assert_true(decoder_decode(link->decoder, link->bytes.data, link->bytes.size, &frame));
    assert_int_equal(frame.count, count);
    return frame;
}

/* Walkers on circles, each of them absent for a spell. */
static size_t walk(int frame, CodecAgent *agents)
{
    size_t count = 0;
    for (int i = 0; i < WALKERS; i++) {
        float circle = 2 + i * 0.1f, angle = i + frame * 0.065f / circle;
        if ((frame + 7 * i) % 300 >= 20)
            agents[count++] = (CodecAgent){i * 1000u,
                                           i - 100 + circle * cosf(angle),
                                           circle * sinf(angle),
                                           0.2f + i * 0.001f,
                                           -sinf(angle),
                                           cosf(angle)};
    }
    return count;
}

/* Returns the bytes for each agent and frame. */
static double stream_walkers(double precision, bool headings)
{
    Link link = link_open(precision, headings);
    double bytes = 0, agent_frames = 0, slack = precision * 0.501;
    for (int number = 0; number < 400; number++) {
        CodecAgent agents[WALKERS];
        size_t count = walk(number, agents);
        DecodedFrame frame = link_pass(&link, agents, count);
        assert_int_equal(frame.keyframe, number == 0);
        for (size_t i = 0; i < count; i++) {
            const CodecAgent *got = &frame.agents[i];
            assert_int_equal(got->id, agents[i].id);
            assert_true(got->radius == agents[i].radius);
            assert_between(got->x - agents[i].x, -slack, slack);
            assert_between(got->y - agents[i].y, -slack, slack);
            assert_between(got->heading_x - (headings ? agents[i].heading_x : 0), -1e-4, 1e-4);
            assert_between(got->heading_y - (headings ? agents[i].heading_y : 0), -1e-4, 1e-4);
        }
        bytes += (double)link.bytes.size;
        agent_frames += (double)count;
    }
    link_close(&link);
    return bytes / agent_frames;
}

static void a_centimetre_stream_never_drifts_and_takes_about_a_byte_an_agent(void **state)
{
    (void)state;
    assert_between(stream_walkers(0.01, false), 1, 1.2);
}

static void an_exact_stream_gives_the_same_floats_and_headings(void **state)
{
    (void)state;
    assert_between(stream_walkers(0, true), 2, 8);
}

static void the_bytes_are_those_of_the_manual(void **state)
{
    (void)state;
    Link link = link_open(0.01, false);
    link_pass(&link, (CodecAgent[]){{.id = 3, 1, -0.02f, 0.5f}, {.id = 5, 0, 0, 0.5f}}, 2);
    const uint8_t keyframe[] = {0x01, 0x7b, 0x14, 0xae, 0x47, 0xe1, 0x7a, 0x84, 0x3f,
                                0x00, 0x02, 0x03, 0x00, 0x00, 0x00, 0x3f, 0xc8, 0x01,
                                0x03, 0x01, 0x00, 0x00, 0x00, 0x3f, 0x00, 0x00};
    assert_int_equal(link.bytes.size, sizeof keyframe);
    assert_memory_equal(link.bytes.data, keyframe, sizeof keyframe);

    link_pass(&link, (CodecAgent[]){{.id = 3, 1.06f, -0.12f, 0.5f}}, 1);
    const uint8_t delta[] = {0x00, 0x01, 0x05, 0x00, 0xfc, 0x13};
    assert_int_equal(link.bytes.size, sizeof delta);
    assert_memory_equal(link.bytes.data, delta, sizeof delta);
    link_close(&link);
}

static void who_entered_and_left_is_told_across_a_keyframe_too(void **state)
{
    (void)state;
    for (int restart = 0; restart < 2; restart++) {
        Link link = link_open(0.01, false);
        link_pass(&link, (CodecAgent[]){{.id = 1}, {.id = 2}, {.id = UINT32_MAX}}, 3);
        if (restart)
            encoder_restart(link.encoder);
        DecodedFrame frame = link_pass(&link, (CodecAgent[]){{.id = 0}, {.id = 2}}, 2);
        assert_int_equal(frame.keyframe, restart);
        assert_int_equal(frame.entered_count, 1);
        assert_int_equal(frame.entered[0], 0);
        assert_int_equal(frame.left_count, 2);
        assert_int_equal(frame.left[0], 1);
        assert_int_equal(frame.left[1], UINT32_MAX);
        assert_int_equal(link_pass(&link, NULL, 0).left_count, 2);
        link_close(&link);
    }
}

static void jumps_and_changes_of_sign_stay_exact(void **state)
{
    (void)state;
    const float places[] = {0, -0.0f, 8000, -8000, 1e-30f, -1e-30f, 3e38f, -3e38f, 1};
    Link link = link_open(0, false);
    for (size_t i = 0; i < sizeof places / sizeof places[0]; i++) {
        DecodedFrame frame = link_pass(&link, &(CodecAgent){.x = places[i]}, 1);
        assert_memory_equal(&frame.agents[0].x, &places[i], sizeof(float));
    }
    link_close(&link);
}

static void a_delta_needs_a_keyframe_before_it(void **state)
{
    (void)state;
    Decoder *decoder = decoder_create();
    DecodedFrame frame;
    assert_false(decoder_decode(decoder, (const uint8_t[]){0, 0, 0}, 3, &frame));
    decoder_destroy(decoder);
}

static void a_cut_off_frame_is_refused_and_does_no_harm(void **state)
{
    (void)state;
    Link link = link_open(0.001, true);
    for (int number = 0; number < 3; number++) {
        CodecAgent agents[WALKERS];
        DecodedFrame frame;
        link.bytes.size = 0;
        assert_true(encoder_encode(link.encoder, agents, walk(10 * number, agents), &link.bytes));
        for (size_t size = 0; size < link.bytes.size; size++)
            assert_false(decoder_decode(link.decoder, link.bytes.data, size, &frame));
        assert_true(decoder_decode(link.decoder, link.bytes.data, link.bytes.size, &frame));
        assert_between(frame.agents[50].x - agents[50].x, -0.00051, 0.00051);
    }
    link_close(&link);
}

static void a_corrupted_frame_is_refused_or_gives_rising_ids(void **state)
{
    (void)state;
    unsigned seed = 1;
    int refused = 0;
    for (int trial = 0; trial < 2000; trial++) {
        Link link = link_open(0.01, trial % 2);
        CodecAgent agents[WALKERS];
        link_pass(&link, agents, walk(0, agents));
        link.bytes.size = 0;
        assert_true(encoder_encode(link.encoder, agents, walk(15, agents), &link.bytes));
        link.bytes.data[(size_t)rand_r(&seed) % link.bytes.size] = (uint8_t)rand_r(&seed);

        DecodedFrame frame = {0};
        refused += !decoder_decode(link.decoder, link.bytes.data, link.bytes.size, &frame);
        for (size_t i = 1; i < frame.count; i++)
            assert_true(frame.agents[i - 1].id < frame.agents[i].id);
        link_close(&link);
    }
    assert_in_range(refused, 100, 1900);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_centimetre_stream_never_drifts_and_takes_about_a_byte_an_agent),
        cmocka_unit_test(an_exact_stream_gives_the_same_floats_and_headings),
        cmocka_unit_test(the_bytes_are_those_of_the_manual),
        cmocka_unit_test(who_entered_and_left_is_told_across_a_keyframe_too),
        cmocka_unit_test(jumps_and_changes_of_sign_stay_exact),
        cmocka_unit_test(a_delta_needs_a_keyframe_before_it),
        cmocka_unit_test(a_cut_off_frame_is_refused_and_does_no_harm),
        cmocka_unit_test(a_corrupted_frame_is_refused_or_gives_rising_ids),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
