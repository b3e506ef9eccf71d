/* Which instructions the kernels use. Every level gives identical results. */
#pragma once

typedef enum {
    COVEY_SIMD_PORTABLE,
    COVEY_SIMD_AVX2,
    COVEY_SIMD_AVX512,
} covey_simd;

#define COVEY_TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define COVEY_TARGET_AVX512 __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt")))

/* The best level of this processor, lowered to COVEY_SIMD (portable, avx2) if the environment sets that. */
covey_simd covey_simd_best(void);
const char *covey_simd_name(covey_simd simd);
