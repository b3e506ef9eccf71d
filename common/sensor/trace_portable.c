/* Four lanes, which the compiler turns into NEON, SSE2 or scalar code as the processor allows. */
#include <string.h>

#include "sensor/trace.h"

#define LANES 4
#define TARGET

static inline uint64_t equal_bytes(const uint8_t bytes[64], uint8_t value)
{
    uint64_t mask = 0;
    for (int bit = 0; bit < 64; bit++)
        mask |= (uint64_t)(bytes[bit] == value) << bit;
    return mask;
}

static inline void set_bytes(uint8_t bytes[64], uint64_t bits)
{
    typedef uint8_t sixteen __attribute__((vector_size(16)));
    typedef uint64_t pair __attribute__((vector_size(16)));
    const sixteen own = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    const uint64_t each = 0x0101010101010101;
    for (int at = 0; at < 64; at += 16, bits >>= 16) {
        sixteen copies = (sixteen)(pair){(bits & 0xff) * each, (bits >> 8 & 0xff) * each};
        sixteen set = (sixteen)((copies & own) == own);
        memcpy(bytes + at, &set, sizeof set);
    }
}

#include "sensor/trace_kernel.h"

const covey_tracer covey_tracer_portable = {measure, trace, spread, match};
