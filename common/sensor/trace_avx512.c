#include "sensor/trace.h"

#ifdef __x86_64__
#include <immintrin.h>

#define LANES 16
#define TARGET COVEY_TARGET_AVX512

TARGET static inline uint64_t equal_bytes(const uint8_t bytes[64], uint8_t value)
{
    return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(bytes), _mm512_set1_epi8((char)value));
}

TARGET static inline void set_bytes(uint8_t bytes[64], uint64_t bits)
{
    _mm512_storeu_si512(bytes, _mm512_movm_epi8(bits));
}

#include "sensor/trace_kernel.h"

const covey_tracer covey_tracer_avx512 = {measure, trace, spread, match};
#endif
