#include "base/simd.h"

#include <stdlib.h>

#include "base/text.h"

static const char *const names[] = {"portable", "avx2", "avx512", NULL};

static covey_simd supported(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return COVEY_SIMD_AVX512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
        return COVEY_SIMD_AVX2;
#endif
    return COVEY_SIMD_PORTABLE;
}

covey_simd covey_simd_best(void)
{
    const char *setting = getenv("COVEY_SIMD");
    int asked = setting ? covey_text_find(setting, names) : -1;
    covey_simd best = supported();
    return asked >= 0 && asked < (int)best ? (covey_simd)asked : best;
}

const char *covey_simd_name(covey_simd simd)
{
    return names[simd];
}
