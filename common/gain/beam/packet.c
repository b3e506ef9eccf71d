/* The sum of fsmi.c with one beam in each lane. A first pass, written for each instruction set, looks the cells up and
 * leaves P(e_k) and C_k in memory. A second, written once, applies the noise. Each lane does the same operations in
 * the same order at every level. */
#include "gain/beam/packet.h"

#include <string.h>
#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "gain/beam/methods.h"
#include "map/occupancy.h"

#define INLINE static inline __attribute__((always_inline))
#define BEAMS COVEY_PACKET_BEAMS

/* A beam less likely than this to be still going is taken to have stopped, before its chances become subnormal. */
#define LEAST_REACH 1e-18F
/* Noise of less mass than this changes no sum of floats. */
#define LEAST_NOISE 1e-10

enum {
    ZERO = 128, /* where the tables hold the cell value 0 */
    ALIGNMENT = 64
};

typedef struct {
    float reach[BEAMS];  /* the chance that the beam gets to this cell */
    float chance[BEAMS]; /* P(e_k) */
    float learnt[BEAMS]; /* C_k, or 0 past the beam's end */
} stage;

typedef struct {
    float occupancy, hit, pass, padding;
} entry;

/* A packet on its way through the two passes. */
typedef struct {
    const covey_packet_row *rows;
    const int32_t *lengths;
    int count, band;
    stage *stages; /* from -band to count + band */
    float passed[BEAMS];
} job;

struct covey_packet {
    entry entries[256];
    /* The same for 0, -1, ... -127. A positive cell is the mirror of one of these: 1 - o, with hit and pass swapped. */
    float low_occupancy[128], low_hit[128], low_pass[128];
    COVEY_ARRAY(float) noise;
    bool uniform;
    covey_simd simd;
    COVEY_ARRAY(char) memory;
};

bool covey_packet_supports(covey_beam_method method)
{
    return method == COVEY_BEAM_FSMI || method == COVEY_BEAM_APPROX_FSMI || method == COVEY_BEAM_UNIFORM_FSMI;
}

static void tabulate_cells(covey_packet *packet, double delta, double prior)
{
    for (int depth = 0; depth <= -COVEY_FREE; depth++) {
        covey_beam_cell cell = covey_beam_cell_make(covey_cell_occupancy((int8_t)-depth, prior), delta);
        entry low = {(float)cell.occupancy, (float)cell.hit, (float)cell.pass};
        packet->entries[ZERO + depth] = (entry){1 - low.occupancy, low.pass, low.hit};
        packet->entries[ZERO - depth] = low;
        packet->low_occupancy[depth] = low.occupancy;
        packet->low_hit[depth] = low.hit;
        packet->low_pass[depth] = low.pass;
    }
}

covey_packet *covey_packet_create(covey_beam_method method, double width, const covey_beam_settings *settings,
                                  double prior, covey_simd simd)
{
    covey_packet *packet = covey_alloc(1, sizeof *packet);
    packet->uniform = method == COVEY_BEAM_UNIFORM_FSMI;
    packet->simd = simd;
    tabulate_cells(packet, settings->delta, prior);
    covey_beam *beam = covey_beam_create(method, width, settings);
    for (int d = 0; d <= beam->band && beam->noise.items[d] >= LEAST_NOISE * beam->noise.items[0]; d++)
        COVEY_PUSH(packet->noise, (float)beam->noise.items[d]);
    covey_beam_destroy(beam);
    return packet;
}

void covey_packet_destroy(covey_packet *packet)
{
    if (!packet)
        return;
    free(packet->noise.items);
    free(packet->memory.items);
    free(packet);
}

/* Before the first cell the beam is sure to be going, and after the last nothing stops it. */
INLINE void fill_margins(const job *work)
{
    stage *end = work->stages + work->count;
    for (int d = 1; d <= work->band; d++) {
        for (int b = 0; b < BEAMS; b++)
            work->stages[-d].reach[b] = 1;
        memcpy(end[d].reach, end->reach, sizeof end->reach);
        memset(work->stages[-d].chance, 0, sizeof end->chance);
        memset(end[d - 1].chance, 0, sizeof end->chance);
    }
}

/* Defines the second pass for vectors of `width` lanes. The chances in a window sum to the fall in reach across it,
 * which makes uniform noise cost the same at any width. */
#define DEFINE_SECOND_PASS(name, target, width)                                                                        \
    target static void name(const covey_packet *packet, const job *work, float *values)                                \
    {                                                                                                                  \
        typedef float __attribute__((vector_size(sizeof(float) * (width)), aligned(4), may_alias)) lanes;              \
        const float *noise = packet->noise.items;                                                                      \
        const stage *end = work->stages + work->count;                                                                 \
        int band = work->band;                                                                                         \
        fill_margins(work);                                                                                            \
        for (int b = 0; b < BEAMS; b += (width)) {                                                                     \
            lanes sum = {0};                                                                                           \
            for (const stage *at = work->stages; packet->uniform && at < end; at++)                                    \
                sum += LANES(at->learnt) * noise[0] * (LANES(at[-band].reach) - LANES(at[band + 1].reach));            \
            for (const stage *at = work->stages; !packet->uniform && at < end; at++) {                                 \
                lanes blurred = noise[0] * LANES(at->chance);                                                          \
                for (int d = 1; d <= band; d++)                                                                        \
                    blurred += noise[d] * (LANES(at[-d].chance) + LANES(at[d].chance));                                \
                sum += LANES(at->learnt) * blurred;                                                                    \
            }                                                                                                          \
            LANES(values) = sum + LANES(end->reach) * LANES(work->passed);                                             \
        }                                                                                                              \
    }
#define LANES(floats) (*(lanes *)&(floats)[b])

static void look_up_portable(const covey_packet *packet, job *work)
{
    for (int b = 0; b < BEAMS; b++) {
        float reach = 1, passed = 0;
        for (int k = 0; k < work->count; k++) {
            bool inside = k < work->lengths[b];
            const entry *cell = &packet->entries[ZERO + (inside ? work->rows[k].cells[b] : COVEY_FREE)];
            float o = reach > LEAST_REACH ? cell->occupancy : 0;
            work->stages[k].reach[b] = reach;
            work->stages[k].chance[b] = reach * o;
            work->stages[k].learnt[b] = inside ? passed + cell->hit : 0;
            passed += cell->pass;
            reach *= 1 - o;
        }
        work->stages[work->count].reach[b] = reach;
        work->passed[b] = passed;
    }
}

DEFINE_SECOND_PASS(blur_portable, , 4)

#ifdef __x86_64__
typedef struct {
    __m256 occupancy, hit, pass;
} entry_lanes;

/* Eight loads and a transposition cost less than three gathers. */
COVEY_TARGET_AVX2 INLINE entry_lanes pick_entries(const entry *zero, const int8_t *cells)
{
    __m256 a = _mm256_loadu2_m128(&zero[cells[4]].occupancy, &zero[cells[0]].occupancy);
    __m256 b = _mm256_loadu2_m128(&zero[cells[5]].occupancy, &zero[cells[1]].occupancy);
    __m256 c = _mm256_loadu2_m128(&zero[cells[6]].occupancy, &zero[cells[2]].occupancy);
    __m256 d = _mm256_loadu2_m128(&zero[cells[7]].occupancy, &zero[cells[3]].occupancy);
    __m256 ab = _mm256_unpacklo_ps(a, b), cd = _mm256_unpacklo_ps(c, d);
    return (entry_lanes){
        _mm256_shuffle_ps(ab, cd, _MM_SHUFFLE(1, 0, 1, 0)), _mm256_shuffle_ps(ab, cd, _MM_SHUFFLE(3, 2, 3, 2)),
        _mm256_shuffle_ps(_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d), _MM_SHUFFLE(1, 0, 1, 0))};
}

COVEY_TARGET_AVX2 static void look_up_avx2(const covey_packet *packet, job *work)
{
    for (int b = 0; b < BEAMS; b += 8) {
        __m256i lengths = _mm256_loadu_si256((const __m256i *)&work->lengths[b]);
        __m256 reach = _mm256_set1_ps(1), passed = _mm256_setzero_ps();
        for (int k = 0; k < work->count; k++) {
            entry_lanes cell = pick_entries(packet->entries + ZERO, &work->rows[k].cells[b]);
            __m256 inside = _mm256_castsi256_ps(_mm256_cmpgt_epi32(lengths, _mm256_set1_epi32(k)));
            __m256 going = _mm256_and_ps(inside, _mm256_cmp_ps(reach, _mm256_set1_ps(LEAST_REACH), _CMP_GT_OQ));
            __m256 o = _mm256_and_ps(going, cell.occupancy);
            __m256 learnt = passed + cell.hit;
            _mm256_store_ps(&work->stages[k].reach[b], reach);
            _mm256_store_ps(&work->stages[k].chance[b], reach * o);
            _mm256_store_ps(&work->stages[k].learnt[b], _mm256_and_ps(inside, learnt));
            passed += _mm256_and_ps(inside, cell.pass);
            reach *= 1 - o;
        }
        _mm256_store_ps(&work->stages[work->count].reach[b], reach);
        _mm256_storeu_ps(&work->passed[b], passed);
    }
}

COVEY_TARGET_AVX512 INLINE __m512 pick_of_32(const float *table, __m512i at)
{
    return _mm512_permutex2var_ps(_mm512_loadu_ps(table), at, _mm512_loadu_ps(table + 16));
}

/* Four permutations cost much less than one gather. */
COVEY_TARGET_AVX512 INLINE __m512 pick_of_128(const float *table, __m512i at)
{
    __mmask16 odd = _mm512_test_epi32_mask(at, _mm512_set1_epi32(32));
    return _mm512_mask_blend_ps(_mm512_test_epi32_mask(at, _mm512_set1_epi32(64)),
                                _mm512_mask_blend_ps(odd, pick_of_32(table, at), pick_of_32(table + 32, at)),
                                _mm512_mask_blend_ps(odd, pick_of_32(table + 64, at), pick_of_32(table + 96, at)));
}

COVEY_TARGET_AVX512 static void look_up_avx512(const covey_packet *restrict packet, job *work)
{
    const __m512i lengths = _mm512_loadu_si512(work->lengths), certain = _mm512_set1_epi32(COVEY_FREE);
    const covey_packet_row *rows = work->rows;
    stage *at = work->stages;
    __m512 reach = _mm512_set1_ps(1), passed = _mm512_setzero_ps();
    for (int k = 0, count = work->count; k < count; k++, at++) {
        __mmask16 inside = _mm512_cmpgt_epi32_mask(lengths, _mm512_set1_epi32(k));
        __m512i cells = _mm512_cvtepi8_epi32(_mm_loadu_si128((const __m128i *)&rows[k]));
        cells = _mm512_mask_max_epi32(certain, inside, cells, certain);
        __mmask16 mirrored = _mm512_cmpgt_epi32_mask(cells, _mm512_setzero_si512());
        __m512i depth = _mm512_abs_epi32(cells);
        __m512 o = pick_of_128(packet->low_occupancy, depth);
        __m512 hit = pick_of_128(packet->low_hit, depth), pass = pick_of_128(packet->low_pass, depth);
        __mmask16 going = _mm512_cmp_ps_mask(reach, _mm512_set1_ps(LEAST_REACH), _CMP_GT_OQ);
        o = _mm512_mask_sub_ps(o, mirrored, _mm512_set1_ps(1), o);
        _mm512_store_ps(at->reach, reach);
        _mm512_store_ps(at->chance, _mm512_maskz_mul_ps(going, reach, o));
        _mm512_store_ps(at->learnt, _mm512_maskz_add_ps(inside, passed, _mm512_mask_blend_ps(mirrored, hit, pass)));
        passed += _mm512_mask_blend_ps(mirrored, pass, hit);
        reach = _mm512_mask_mul_ps(reach, going, reach, 1 - o);
    }
    _mm512_store_ps(at->reach, reach);
    _mm512_storeu_ps(work->passed, passed);
}

DEFINE_SECOND_PASS(blur_avx2, COVEY_TARGET_AVX2, 8)
DEFINE_SECOND_PASS(blur_avx512, COVEY_TARGET_AVX512, 16)
#endif

static const struct {
    void (*look_up)(const covey_packet *packet, job *work);
    void (*blur)(const covey_packet *packet, const job *work, float *values);
} passes[] = {
    [COVEY_SIMD_PORTABLE] = {look_up_portable, blur_portable},
#ifdef __x86_64__
    [COVEY_SIMD_AVX2] = {look_up_avx2, blur_avx2},
    [COVEY_SIMD_AVX512] = {look_up_avx512, blur_avx512},
#endif
};

void covey_packet_values(covey_packet *packet, const covey_packet_row *rows, const int32_t lengths[COVEY_PACKET_BEAMS],
                         float values[COVEY_PACKET_BEAMS])
{
    job work = {rows, lengths};
    for (int b = 0; b < BEAMS; b++)
        work.count = COVEY_MAX(work.count, lengths[b]);
    work.band = COVEY_MIN((int)packet->noise.count - 1, work.count);
    COVEY_RESERVE(packet->memory, (work.count + 2 * work.band + 1) * sizeof(stage) + ALIGNMENT);
    work.stages = (stage *)(packet->memory.items + -(uintptr_t)packet->memory.items % ALIGNMENT) + work.band;
    passes[packet->simd].look_up(packet, &work);
    passes[packet->simd].blur(packet, &work, values);
}
