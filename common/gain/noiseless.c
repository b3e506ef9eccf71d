/* Joint noiseless mutual information (Corah and Michael, Theorem 1): coverage with weight H(prior), averaged over
 * sampled worlds in which each unknown cell is occupied with probability `prior`.
 *
 * A word holds 64 worlds, so a ray advances in all of them at once. A cell's worlds come from a hash of its key, so
 * every process sees the same ones and the estimate is itself exactly submodular. */
#include "base/random.h"
#include "gain/objective.h"

enum {
    PRIOR_BITS = 16
};

typedef struct {
    uint64_t open; /* the worlds in which the cell is free */
    uint64_t seen; /* those in which some ray reaches it */
} sampled_cell;

typedef struct {
    COVEY_ARRAY(sampled_cell) cells; /* by visit */
    uint64_t offsets[2][64];         /* a cell's key less that of its brick's corner; in 3D and 2D */
    uint32_t prior;                  /* its binary digits after the point, from the last that is set */
    int digits, words;
    float weight;
} sampler;

static void *create(const covey_objective_settings *settings)
{
    sampler *s = covey_alloc(1, sizeof *s);
    double p = settings->prior;
    uint32_t fraction = (uint32_t)lround(p * (1 << PRIOR_BITS));
    s->digits = PRIOR_BITS - __builtin_ctz(fraction);
    s->prior = fraction >> __builtin_ctz(fraction);
    s->words = (settings->worlds + 63) / 64;
    s->weight = (float)((-p * log(p) - (1 - p) * log(1 - p)) / (64.0 * s->words));
    for (unsigned i = 0; i < 2 * 64; i++)
        s->offsets[i / 64][i % 64] = covey_cell_key(covey_cell_child((covey_cell){0}, i % 64, 2 + (int)i / 64));
    return s;
}

static void destroy(void *state)
{
    free(((sampler *)state)->cells.items);
    free(state);
}

/* Each digit halves the chance so far and, if it is set, adds a half. */
static uint64_t occupied_worlds(const sampler *s, uint64_t seed, uint64_t key)
{
    covey_random random = {seed + key * UINT64_C(0xd1342543de82ef95)};
    uint64_t worlds = covey_random_next(&random);
    for (int digit = 1; digit < s->digits; digit++) {
        uint64_t coin = covey_random_next(&random);
        worlds = s->prior >> digit & 1 ? worlds | coin : worlds & coin;
    }
    return worlds;
}

static void advance_rays(sampled_cell *restrict cells, const covey_view *view)
{
    const uint32_t *visit = view->visits;
    for (size_t ray = 0; ray < view->rays; ray++) {
        uint64_t going = UINT64_MAX;
        for (const uint32_t *end = view->visits + view->ends[ray]; visit < end; visit++) {
            cells[*visit].seen |= going;
            going &= cells[*visit].open;
        }
    }
}

static void sample_word(const covey_look *look, const covey_view *view, int word, covey_footprint *footprint)
{
    const sampler *s = look->state;
    const covey_frame *frame = covey_map_frame(look->map);
    const uint64_t *offsets = s->offsets[frame->planar], seed = covey_mix(look->settings->seed);
    sampled_cell *restrict cells = s->cells.items;
    size_t first = footprint->count, count = first;
    /* Until the rays have run, a patch's mask holds the place of its cell. */
    for (size_t i = 0; i < view->count; i++) {
        if (!view->masks[i])
            continue;
        COVEY_RESERVE(*footprint, count + 64);
        covey_cell corner = covey_cell_child(covey_key_cell(view->bricks[i]), 0, covey_frame_shift(frame));
        uint64_t base = COVEY_KEY_CELL | COVEY_KEY_LAYER(word) | covey_cell_key(corner);
        COVEY_EACH_BIT (bit, view->masks[i]) {
            cells[64 * i + bit] = (sampled_cell){~occupied_worlds(s, seed, base | offsets[bit]), 0};
            footprint->items[count++] = (covey_patch){base | offsets[bit], 64 * i + bit, s->weight, 0};
        }
    }
    advance_rays(cells, view);
    size_t kept = first;
    for (size_t i = first; i < count; i++) {
        covey_patch patch = footprint->items[i];
        patch.mask = cells[patch.mask].seen;
        footprint->items[kept] = patch;
        kept += patch.mask != 0;
    }
    footprint->count = kept;
}

static covey_span look_with(const covey_look *look, const covey_sensor *sensor, covey_footprint *footprint)
{
    sampler *s = look->state;
    covey_view view = covey_cast_rays(look->caster, look->map, sensor, covey_sensor_place(sensor, look->pose));
    COVEY_RESERVE(s->cells, 64 * view.count);
    for (int word = 0; word < s->words && view.count; word++)
        sample_word(look, &view, word, footprint);
    return view.span;
}

static covey_span sample(const covey_look *look, covey_footprint *footprint)
{
    return covey_look_each(look, look_with, footprint);
}

const covey_objective covey_noiseless_mi = {sample, create, destroy};
