/* Four lanes, which the compiler turns into NEON, SSE2 or scalar code as the processor allows. */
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

#include "sensor/trace_kernel.h"

const covey_tracer covey_tracer_portable = {measure, trace, match};
