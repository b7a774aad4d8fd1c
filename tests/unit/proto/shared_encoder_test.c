/* The shared encoder against the plain encoder. */
#include <math.h>
#include <stdlib.h>

#include "testing.h"

#include "proto/shared_encoder.h"

enum {
    AGENTS = 300,
    VIEWS = 5,
    FRAMES = 120,
};

static bool one_in(unsigned *seed, int chance)
{
    return rand_r(seed) % chance == 0;
}

static void walk(CodecAgent *agents, unsigned *seed)
{
    for (uint32_t i = 0; i < AGENTS; i++) {
        float angle = (float)i + (float)(rand_r(seed) % 100) / 100;
        float stride = one_in(seed, 50) ? 3000 : 0.06f;
        agents[i] = (CodecAgent){7 * i,
                                 agents[i].x + stride * cosf(angle),
                                 agents[i].y + stride * sinf(angle),
                                 0.5f,
                                 cosf(angle),
                                 sinf(angle)};
    }
}

typedef struct Watcher {
    Encoder *encoder;
    ViewStream stream;
    bool sees[AGENTS];
} Watcher;

static void compare_frame(SharedEncoder *shared, Watcher *watcher, const CodecAgent *agents,
                          uint64_t frame, unsigned *seed)
{
    CodecAgent seen[AGENTS];
    uint32_t indices[AGENTS];
    size_t count = 0;
    for (uint32_t i = 0; i < AGENTS; i++) {
        watcher->sees[i] ^= one_in(seed, watcher->sees[i] ? 4 : 12);
        seen[count] = agents[i];
        indices[count] = i;
        count += watcher->sees[i];
    }
    Bytes expected = {0}, got = {0};
    assert_true(encoder_encode(watcher->encoder, seen, count, &expected));
    assert_true(shared_encoder_write(shared, &watcher->stream,
                                     &(ViewFrame){frame, agents, indices, count}, &got));
    assert_int_equal(got.size, expected.size);
    assert_memory_equal(got.data, expected.data, got.size);
    bytes_free(&expected);
    bytes_free(&got);
}

static void compare(CodecFormat format)
{
    unsigned seed = 1;
    SharedEncoder *shared = shared_encoder_create(format);
    CodecAgent agents[AGENTS] = {0};
    Watcher watchers[VIEWS] = {0};
    for (int i = 0; i < VIEWS; i++)
        watchers[i].encoder = encoder_create(format);
    for (uint64_t frame = 0; frame < FRAMES; frame++) {
        walk(agents, &seed);
        for (Watcher *watcher = watchers; watcher < watchers + VIEWS; watcher++) {
            if (one_in(&seed, 15)) /* it misses this frame */
                encoder_restart(watcher->encoder);
            else
                compare_frame(shared, watcher, agents, frame, &seed);
        }
    }
    for (int i = 0; i < VIEWS; i++) {
        encoder_destroy(watchers[i].encoder);
        view_stream_free(&watchers[i].stream);
    }
    shared_encoder_destroy(shared);
}

static void each_view_gets_the_bytes_that_its_own_encoder_would_write(void **state)
{
    (void)state;
    compare((CodecFormat){CODEC_PRECISION_DEFAULT, false});
    compare((CodecFormat){CODEC_PRECISION_MIN, true});
    compare((CodecFormat){0, true});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_view_gets_the_bytes_that_its_own_encoder_would_write),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
