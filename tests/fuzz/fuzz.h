/* What every fuzz target has: libFuzzer's entry point, and a check that stops the run. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"

/* What the entry point returns. */
enum {
    FUZZ_KEEP = 0,
    FUZZ_PASS_OVER = -1, /* the input is for another target, or too costly to be worth keeping */
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0                                                                         \
                 : (fprintf(stderr, "%s:%d: %s does not hold\n", __FILE__, __LINE__, #condition),  \
                    abort()))

/* Whatever is refused is refused with a cause. */
static inline int fuzz_refused(const Error *error)
{
    REQUIRE(error->code != ERROR_NONE && error->message[0]);
    return FUZZ_KEEP;
}
