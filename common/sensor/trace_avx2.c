#include "sensor/trace.h"

#ifdef __x86_64__
#include <immintrin.h>

#define LANES 8
#define TARGET COVEY_TARGET_AVX2

TARGET static inline uint64_t equal_bytes(const uint8_t bytes[64], uint8_t value)
{
    __m256i wanted = _mm256_set1_epi8((char)value);
    uint32_t low = (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256((const void *)bytes), wanted));
    uint32_t high =
        (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256((const void *)(bytes + 32)), wanted));
    return low | (uint64_t)high << 32;
}

TARGET static inline void set_bytes(uint8_t bytes[64], uint64_t bits)
{
    const long long each = 0x0101010101010101;
    const __m256i owners = _mm256_setr_epi64x(0, each, 2 * each, 3 * each);
    const __m256i own = _mm256_set1_epi64x((long long)0x8040201008040201);
    for (int at = 0; at < 64; at += 32) {
        __m256i copies = _mm256_shuffle_epi8(_mm256_set1_epi32((int)(bits >> at)), owners);
        _mm256_storeu_si256((void *)(bytes + at), _mm256_cmpeq_epi8(_mm256_and_si256(copies, own), own));
    }
}

#include "sensor/trace_kernel.h"

const covey_tracer covey_tracer_avx2 = {measure, trace, spread, match};
#endif
