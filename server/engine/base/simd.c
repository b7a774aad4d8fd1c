#include "base/simd.h"

#include <strings.h>

/* Bit i, if set, is preceded by as many entries as there are set bits below it. */
#define PLACE(n, i) ((uint64_t)((n) >> (i)&1) * (i) << 8 * __builtin_popcount((n) % (1 << (i))))
#define PLACES(n)                                                                                  \
    (PLACE(n, 1) | PLACE(n, 2) | PLACE(n, 3) | PLACE(n, 4) | PLACE(n, 5) | PLACE(n, 6) |           \
     PLACE(n, 7))
#define PLACES_4(n)  PLACES(n), PLACES((n) + 1), PLACES((n) + 2), PLACES((n) + 3)
#define PLACES_16(n) PLACES_4(n), PLACES_4((n) + 4), PLACES_4((n) + 8), PLACES_4((n) + 12)
#define PLACES_64(n) PLACES_16(n), PLACES_16((n) + 16), PLACES_16((n) + 32), PLACES_16((n) + 48)

const uint64_t SIMD_SET_BITS[256] = {PLACES_64(0), PLACES_64(64), PLACES_64(128), PLACES_64(192)};

Simd simd_chosen;

static bool simd_supported(Simd simd)
{
#ifdef __x86_64__
    __builtin_cpu_init();
    if (simd == SIMD_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi");
    if (simd == SIMD_AVX512)
        return __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
#endif
    return simd == SIMD_BASELINE;
}

__attribute__((constructor)) static void choose_best(void)
{
    for (Simd simd = 0; simd < SIMD_COUNT; simd++)
        if (simd_supported(simd))
            simd_chosen = simd;
}

bool simd_choose(const char *name, Error *error)
{
    if (!name || !*name) {
        choose_best();
        return true;
    }
    for (Simd simd = 0; simd < SIMD_COUNT; simd++) {
        if (strcasecmp(name, simd_name(simd)) != 0)
            continue;
        if (!simd_supported(simd))
            return error_set(error, ERROR_INVALID, "this processor has no %s", simd_name(simd));
        simd_chosen = simd;
        return true;
    }
    return error_set(error, ERROR_INVALID, "'%s' is not baseline, avx2 or avx512", name);
}

const char *simd_name(Simd simd)
{
    static const char *const names[SIMD_COUNT] = {"baseline", "avx2", "avx512"};
    return names[simd];
}
