#include "gain/claims.h"

#include "base/index.h"
#include "map/frame.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum {
    WHOLE = INT16_MAX
};

/* One minus the residual of each item, so that a new row is all zeros. */
typedef struct {
    int16_t taken[64];
} claim_row;

struct covey_claims {
    double (*worth)(const covey_claims *claims, const covey_patch *patches, size_t count);
    covey_index index;
    COVEY_ARRAY(claim_row) rows;
};

typedef int32_t sum_function(const claim_row *row, uint64_t mask);

static inline __attribute__((always_inline)) double worth_with(sum_function *sum, const covey_claims *claims,
                                                               const covey_patch *patches, size_t count)
{
    double total = 0;
    for (const covey_patch *patch = patches; patch < patches + count; patch++) {
        uint32_t row = covey_index_find(&claims->index, patch->key);
        int32_t left = WHOLE * __builtin_popcountll(patch->mask);
        if (row != COVEY_NONE)
            left -= sum(&claims->rows.items[row], patch->mask);
        total += (double)patch->weight * left;
    }
    return total / WHOLE;
}

static inline int32_t sum_portable(const claim_row *row, uint64_t mask)
{
    int32_t sum = 0;
    COVEY_EACH_BIT (bit, mask)
        sum += row->taken[bit];
    return sum;
}

static double worth_portable(const covey_claims *claims, const covey_patch *patches, size_t count)
{
    return worth_with(sum_portable, claims, patches, count);
}

#ifdef __x86_64__
COVEY_TARGET_AVX2 static inline int32_t sum_avx2(const claim_row *row, uint64_t mask)
{
    const __m256i bits =
        _mm256_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, INT16_MIN);
    __m256i sum = _mm256_setzero_si256();
    for (int at = 0; at < 64; at += 16) {
        __m256i chosen = _mm256_cmpeq_epi16(_mm256_and_si256(_mm256_set1_epi16((short)(mask >> at)), bits), bits);
        sum = _mm256_sub_epi32(sum, _mm256_madd_epi16(_mm256_loadu_si256((const void *)(row->taken + at)), chosen));
    }
    __m128i half = _mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1));
    half = _mm_add_epi32(half, _mm_shuffle_epi32(half, 0x4e));
    return _mm_cvtsi128_si32(_mm_add_epi32(half, _mm_shuffle_epi32(half, 0xb1)));
}

COVEY_TARGET_AVX2 static double worth_avx2(const covey_claims *claims, const covey_patch *patches, size_t count)
{
    return worth_with(sum_avx2, claims, patches, count);
}

COVEY_TARGET_AVX512 static inline int32_t sum_avx512(const claim_row *row, uint64_t mask)
{
    const __m512i ones = _mm512_set1_epi16(1);
    __m512i low = _mm512_madd_epi16(_mm512_maskz_loadu_epi16((__mmask32)mask, row->taken), ones);
    __m512i high = _mm512_madd_epi16(_mm512_maskz_loadu_epi16((__mmask32)(mask >> 32), row->taken + 32), ones);
    return _mm512_reduce_add_epi32(_mm512_add_epi32(low, high));
}

COVEY_TARGET_AVX512 static double worth_avx512(const covey_claims *claims, const covey_patch *patches, size_t count)
{
    return worth_with(sum_avx512, claims, patches, count);
}
#endif

covey_claims *covey_claims_create(covey_simd simd)
{
    covey_claims *claims = covey_alloc(1, sizeof *claims);
    claims->worth = worth_portable;
#ifdef __x86_64__
    if (simd != COVEY_SIMD_PORTABLE)
        claims->worth = simd == COVEY_SIMD_AVX512 ? worth_avx512 : worth_avx2;
#endif
    (void)simd;
    return claims;
}

void covey_claims_destroy(covey_claims *claims)
{
    if (!claims)
        return;
    covey_index_release(&claims->index);
    free(claims->rows.items);
    free(claims);
}

void covey_claims_clear(covey_claims *claims)
{
    covey_index_clear(&claims->index);
    claims->rows.count = 0;
}

static void claim(covey_claims *claims, const covey_patch *patch, double chance)
{
    uint32_t at = covey_index_intern(&claims->index, patch->key, claims->rows.count);
    if (at == claims->rows.count)
        COVEY_PUSH(claims->rows, (claim_row){{0}});
    int16_t *taken = claims->rows.items[at].taken;
    uint32_t share = (uint32_t)(chance * (1 - patch->keep) * 0x10000 + 0.5);
    COVEY_EACH_BIT (bit, patch->mask)
        taken[bit] = (int16_t)(taken[bit] + (int)(((uint32_t)(WHOLE - taken[bit]) * share + 0x8000) >> 16));
}

void covey_claims_add(covey_claims *claims, const covey_prospect *prospect)
{
    size_t next = 0;
    COVEY_EACH (step, prospect->steps)
        for (; next < step->end; next++)
            claim(claims, &prospect->patches.items[next], step->chance);
}

double covey_claims_worth(const covey_claims *claims, const covey_patch *patches, size_t count)
{
    return count ? claims->worth(claims, patches, count) : 0;
}

double covey_claims_gain(const covey_claims *claims, const covey_prospect *prospect)
{
    double gain = 0;
    size_t begin = 0;
    COVEY_EACH (step, prospect->steps) {
        if (step->end > begin)
            gain += step->chance * claims->worth(claims, prospect->patches.items + begin, step->end - begin);
        begin = step->end;
    }
    return gain;
}
