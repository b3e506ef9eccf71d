/* Hashes and seeded random numbers (SplitMix64), the same on every machine. Not for secrets. */
#pragma once

#include <stdint.h>

#define COVEY_GOLDEN UINT64_C(0x9e3779b97f4a7c15)

static inline uint64_t covey_mix(uint64_t x)
{
    x += COVEY_GOLDEN;
    x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
    return x ^ (x >> 31);
}

static inline uint64_t covey_hash(uint64_t a, uint64_t b)
{
    return covey_mix(covey_mix(a) ^ b);
}

uint64_t covey_hash_text(uint64_t hash, const char *text);

/* Any value is a seed: `covey_random random = {covey_hash(seed, robot)}`. */
typedef struct {
    uint64_t state;
} covey_random;

static inline uint64_t covey_random_next(covey_random *random)
{
    uint64_t value = covey_mix(random->state);
    random->state += COVEY_GOLDEN;
    return value;
}

/* Uniform on 0 .. count - 1. */
static inline uint32_t covey_random_below(covey_random *random, uint32_t count)
{
    return (uint32_t)(((covey_random_next(random) >> 32) * count) >> 32);
}

/* Uniform on [low, high). */
static inline double covey_random_between(covey_random *random, double low, double high)
{
    return low + (high - low) * (double)(covey_random_next(random) >> 11) * 0x1p-53;
}

/* Normal, with mean 0 and deviation 1. */
double covey_random_normal(covey_random *random);
