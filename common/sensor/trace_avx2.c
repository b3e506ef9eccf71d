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

#include "sensor/trace_kernel.h"

const covey_tracer covey_tracer_avx2 = {measure, trace, match};
#endif
