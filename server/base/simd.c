#include "base/simd.h"

#include <strings.h>

Simd simd_chosen;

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

bool simd_supported(Simd simd)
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

const char *simd_name(Simd simd)
{
    static const char *const names[SIMD_COUNT] = {"baseline", "avx2", "avx512"};
    return names[simd];
}
