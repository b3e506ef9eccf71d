/* Vectors of LANES numbers, and sets of their lanes, for the instruction set that TARGET names. A set is a mask
 * register under AVX-512, which the compiler's own vector types would not use, and otherwise a vector of all-ones
 * words. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define INLINE TARGET static inline __attribute__((always_inline))

typedef float floats __attribute__((vector_size(4 * LANES)));
typedef int32_t ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t words __attribute__((vector_size(4 * LANES)));

#if LANES == 16
typedef __mmask16 lane_set;

/* Takes the words as signed. */
INLINE lane_set after(words a, words b)
{
    return _mm512_cmpgt_epi32_mask((__m512i)a, (__m512i)b);
}

/* Zero outside the set. */
INLINE words only(lane_set set, words a)
{
    return (words)_mm512_maskz_mov_epi32(set, (__m512i)a);
}

INLINE words add_in(lane_set set, words a, words b)
{
    return (words)_mm512_mask_add_epi32((__m512i)a, set, (__m512i)a, (__m512i)b);
}

INLINE bool any(lane_set set)
{
    return set != 0;
}
#else
typedef words lane_set;

INLINE lane_set after(words a, words b)
{
    return (words)((ints)a > (ints)b);
}

INLINE words only(lane_set set, words a)
{
    return set & a;
}

INLINE words add_in(lane_set set, words a, words b)
{
    return a + (set & b);
}

INLINE bool any(lane_set set)
{
    uint64_t parts[LANES / 2], all = 0;
    memcpy(parts, &set, sizeof parts);
    for (int i = 0; i < LANES / 2; i++)
        all |= parts[i];
    return all != 0;
}
#endif
