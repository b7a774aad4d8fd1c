#include "testing.h"

#include <string.h>

#include "proto/framing.h"

static void feed(Deframer *deframer, const void *data, size_t size)
{
    memcpy(deframer_space(deframer, size), data, size);
    deframer_fill(deframer, size);
}

static void append_request(Bytes *stream, uint32_t id)
{
    Throng__V1__Request request = THRONG__V1__REQUEST__INIT;
    request.id = id;
    assert_true(framing_append(stream, &request.base));
}

static void a_message_follows_its_size_in_four_little_endian_bytes(void **state)
{
    (void)state;
    Bytes stream = {0};
    append_request(&stream, 7);
    assert_int_equal(stream.size, 6);
    assert_memory_equal(stream.data, "\x02\0\0\0\x08\x07", 6);
    bytes_free(&stream);
}

static void messages_come_out_whole_however_the_stream_is_cut(void **state)
{
    (void)state;
    Bytes stream = {0};
    for (uint32_t id = 0; id < 300; id++)
        append_request(&stream, id);

    for (size_t piece = 1; piece < 20; piece++) {
        Deframer deframer = {0};
        uint32_t seen = 0;
        for (size_t at = 0; at < stream.size; at += piece) {
            feed(&deframer, stream.data + at, piece < stream.size - at ? piece : stream.size - at);
            ProtobufCBinaryData message;
            while (deframer_next(&deframer, 100, &message) == DEFRAMED_MESSAGE) {
                Throng__V1__Request *request =
                    throng__v1__request__unpack(NULL, message.len, message.data);
                assert_int_equal(request->id, seen++);
                throng__v1__request__free_unpacked(request, NULL);
            }
        }
        assert_int_equal(seen, 300);
        assert_int_equal(deframer_pending(&deframer), 0);
        deframer_free(&deframer);
    }
    bytes_free(&stream);
}

static void an_oversized_message_is_known_from_its_prefix(void **state)
{
    (void)state;
    Deframer deframer = {0};
    ProtobufCBinaryData message;
    feed(&deframer, "\x01\x01\0\0", 4);
    assert_int_equal(deframer_next(&deframer, 257, &message), DEFRAMED_NOTHING);
    assert_int_equal(deframer_next(&deframer, 256, &message), DEFRAMED_OVERSIZED);
    assert_int_equal(message.len, 257);
    deframer_free(&deframer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_message_follows_its_size_in_four_little_endian_bytes),
        cmocka_unit_test(messages_come_out_whole_however_the_stream_is_cut),
        cmocka_unit_test(an_oversized_message_is_known_from_its_prefix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
