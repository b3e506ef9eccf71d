/* A cell that n earlier decisions will read is then worth
 *
 *     T_n = ln(1 + 1 / (R / variance + n)) / 2
 *
 * but claims can only scale an item's worth by the same `keep` each time. So a cell is two items, and
 * w_0 keep_0^n + w_1 keep_1^n is fitted to T_0 .. T_3 by Prony's method. T_n is the nth moment of a positive measure on
 * (0, 1), so the fit always exists, with positive weights and keeps in that interval. */
#include "gain/beam/thermal_term.h"

#include "gain/beam/follower.h"
#include "gain/beam/sieve.h"
#include "map/occupancy.h"
#include "map/thermal.h"

enum {
    ITEMS = 2,
    GRADES = 3, /* of a brick's cells: worth at least 1/2 of its best, at least 1/8, and the rest */
    FIRST_LAYER = 1
};

#define UNREAD_WORTH 1.5F /* cells of unknown space */
#define FLAT 1e-7         /* a sequence whose Hankel determinant is below this share of T_0^2 is geometric already */

/* What a reading of one cell is worth. */
typedef struct {
    float weight[ITEMS], keep[ITEMS];
} price;

/* What one view finds in a brick. */
typedef struct {
    covey_cell at;
    uint64_t seen;    /* by depth */
    uint64_t reached; /* by thermal rays */
    float reach[64];  /* of those cells: the greatest chance that a ray gets there */
} brick_notes;

struct covey_thermal_term {
    covey_thermal_rule rule;
    double delta;
    float occupancy[256]; /* by cell value, as a byte */
    price *prices[256];   /* by that and then by certainty; made when first needed */
    covey_index index;
    COVEY_ARRAY(brick_notes) bricks;
};

covey_thermal_term *covey_thermal_term_create(covey_thermal_rule rule, const covey_objective_settings *settings)
{
    covey_thermal_term *term = covey_alloc(1, sizeof *term);
    term->rule = rule;
    term->delta = settings->beam.delta;
    for (int value = INT8_MIN; value <= INT8_MAX; value++)
        term->occupancy[(uint8_t)value] = (float)covey_cell_occupancy((int8_t)value, settings->prior);
    return term;
}

void covey_thermal_term_destroy(covey_thermal_term *term)
{
    if (!term)
        return;
    for (size_t i = 0; i < COVEY_COUNT(term->prices); i++)
        free(term->prices[i]);
    covey_index_release(&term->index);
    free(term->bricks.items);
    free(term);
}

static price fit(double variance, double noise)
{
    double t[4];
    for (int n = 0; n < 4; n++)
        t[n] = covey_thermal_information(1 / (1 / variance + n / noise), noise);
    double determinant = t[0] * t[2] - t[1] * t[1];
    if (determinant < FLAT * t[0] * t[0])
        return (price){{(float)t[0], 0}, {(float)(t[1] / t[0]), 0}};
    double sum = (t[0] * t[3] - t[1] * t[2]) / determinant, product = (t[1] * t[3] - t[2] * t[2]) / determinant;
    double gap = sqrt(sum * sum - 4 * product), low = (sum - gap) / 2, lasting = (t[1] - low * t[0]) / gap;
    return (price){{(float)lasting, (float)(t[0] - lasting)}, {(float)(low + gap), (float)low}};
}

static double noise_for(const covey_thermal_term *term, int8_t value)
{
    double o = term->occupancy[(uint8_t)value];
    if (term->rule != COVEY_THERMAL_CONDITIONAL)
        return COVEY_THERMAL_NOISE;
    return covey_thermal_noise(value > 0 ? o : term->delta * o / (term->delta * o + 1 - o));
}

static price price_of(covey_thermal_term *term, int8_t value, int8_t certainty)
{
    if (term->rule == COVEY_THERMAL_UNREAD)
        return (price){{certainty ? 0 : UNREAD_WORTH}};
    price **row = &term->prices[(uint8_t)value];
    if (!*row)
        *row = covey_alloc(256, sizeof **row);
    price *entry = &(*row)[(uint8_t)certainty];
    if (entry->weight[0] == 0)
        *entry = fit(covey_thermal_variance(certainty), noise_for(term, value));
    return *entry;
}

static brick_notes *notes_on(covey_thermal_term *term, covey_cell brick)
{
    uint32_t at = covey_index_intern(&term->index, covey_cell_key(brick), term->bricks.count);
    if (at == term->bricks.count)
        COVEY_PUSH(term->bricks, (brick_notes){brick});
    return &term->bricks.items[at];
}

/* Returns the ray's last cell. As in the map, the camera's own cell is never read. */
static inline covey_cell follow(covey_thermal_term *term, covey_reader *reader, covey_span bounds, covey_ray ray)
{
    const bool conditional = term->rule == COVEY_THERMAL_CONDITIONAL;
    brick_notes *notes = NULL;
    float reach = 1;
    while (reach >= COVEY_LEAST_CLAIMED_REACH && covey_ray_advance(&ray, COVEY_RAY_END)) {
        int8_t value = covey_reader_get(reader, ray.cell);
        if (value <= COVEY_FREE)
            continue;
        if (!covey_span_contains(bounds, ray.cell))
            break;
        if (value <= COVEY_UNKNOWN && !conditional)
            continue;
        covey_cell brick = covey_cell_parent(ray.cell, reader->shift);
        if (!notes || !covey_cell_equal(notes->at, brick))
            notes = notes_on(term, brick);
        unsigned bit = covey_cell_slot(ray.cell, reader->shift);
        notes->reached |= (uint64_t)1 << bit;
        notes->reach[bit] = COVEY_MAX(notes->reach[bit], reach);
        reach *= value > 0 ? 0 : 1 - term->occupancy[(uint8_t)value];
    }
    return ray.cell;
}

static covey_span follow_rays(covey_thermal_term *term, const covey_look *look, const covey_sensor *sensor)
{
    const covey_frame *frame = covey_map_frame(look->map);
    covey_aim aim = covey_aim_make(frame, covey_sensor_place(sensor, look->pose), sensor->spec.range);
    covey_reader reader = covey_map_reader(look->map);
    covey_span span = {aim.cell, aim.cell};
    if (!covey_span_contains(frame->bounds, aim.cell) || covey_reader_get(&reader, aim.cell) > 0)
        return span;
    /* These rays count only at a surface, where a gap between them is a cell missed, so they are kept twice as close.
     */
    covey_sieve sieve = covey_sieve_make(&sensor->spec, look->settings->ray_spacing / 2 * frame->resolution);
    for (size_t i = 0; i < sieve.count; i++) {
        covey_cell last = follow(term, &reader, frame->bounds, covey_ray_of(&aim, sensor, covey_sieve_ray(&sieve, i)));
        if (!covey_span_contains(span, last))
            span = covey_span_join(span, (covey_span){last, last});
    }
    return span;
}

/* Depth rays that were thinned pass between cells, and so stand for the whole of each brick that they cross. */
static void note_depth(covey_thermal_term *term, const covey_patch *patches, size_t count, bool thinned)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t at = covey_index_find(&term->index, patches[i].key);
        if (at != COVEY_NONE)
            term->bricks.items[at].seen |= thinned ? UINT64_MAX : patches[i].mask;
    }
}

/* Appends the cells of `mask` as patches of like worth. */
static void pool(covey_cell brick, uint64_t mask, const price prices[64], covey_footprint *footprint)
{
    float best = 0, weights[GRADES][ITEMS] = {0}, kept[GRADES][ITEMS] = {0};
    uint64_t masks[GRADES] = {0};
    COVEY_EACH_BIT (bit, mask)
        best = COVEY_MAX(best, prices[bit].weight[0] + prices[bit].weight[1]);
    COVEY_EACH_BIT (bit, mask) {
        float worth = prices[bit].weight[0] + prices[bit].weight[1];
        int grade = (worth < best / 2) + (worth < best / 8);
        masks[grade] |= (uint64_t)1 << bit;
        for (int item = 0; item < ITEMS; item++) {
            weights[grade][item] += prices[bit].weight[item];
            kept[grade][item] += prices[bit].weight[item] * prices[bit].keep[item];
        }
    }
    for (int grade = 0; grade < GRADES; grade++)
        for (int item = 0; item < ITEMS; item++)
            if (weights[grade][item] > 0)
                COVEY_PUSH(*footprint,
                           (covey_patch){covey_cell_key(brick) | COVEY_KEY_LAYER(FIRST_LAYER + item), masks[grade],
                                         weights[grade][item] / (float)__builtin_popcountll(masks[grade]),
                                         kept[grade][item] / weights[grade][item]});
}

/* A brick's bytes in one of the map's layers, and which of them are above zero. */
static const int8_t *bytes_of(const covey_map *layer, covey_cell brick, uint64_t *positive)
{
    static const int8_t none[64];
    int shift = layer ? covey_frame_shift(covey_map_frame(layer)) : 0;
    const covey_block *block = layer ? covey_map_find(layer, covey_cell_parent(brick, shift)) : NULL;
    *positive = block ? block->occupied[covey_cell_slot(brick, shift)] : 0;
    return block ? block->cells[covey_cell_slot(brick, shift)] : none;
}

static void value_brick(covey_thermal_term *term, const covey_map *map, const brick_notes *notes,
                        covey_footprint *footprint)
{
    uint64_t occupied, read;
    const int8_t *values = bytes_of(map, notes->at, &occupied);
    const int8_t *certainties = bytes_of(covey_map_layer(map, COVEY_LAYER_CERTAINTY), notes->at, &read);
    uint64_t placed = notes->reached & (occupied | notes->seen);
    price prices[64];
    COVEY_EACH_BIT (bit, placed) {
        float reach = notes->reach[bit], hit = values[bit] > 0 ? reach : reach * term->occupancy[(uint8_t)values[bit]];
        prices[bit] = price_of(term, values[bit], certainties[bit]);
        for (int item = 0; item < ITEMS; item++) {
            prices[bit].weight[item] *= hit;
            prices[bit].keep[item] = 1 - reach * (1 - prices[bit].keep[item]); /* a blocked ray takes nothing away */
        }
    }
    if (placed & occupied)
        pool(notes->at, placed & occupied, prices, footprint);
    if (placed & ~occupied)
        pool(notes->at, placed & ~occupied, prices, footprint);
}

covey_span covey_thermal_term_look(covey_thermal_term *term, const covey_look *look, covey_footprint *footprint,
                                   size_t first)
{
    covey_index_clear(&term->index);
    term->bricks.count = 0;
    covey_span span = COVEY_EMPTY_SPAN;
    double spacing = look->settings->ray_spacing * covey_map_frame(look->map)->resolution;
    bool thinned = false;
    for (const covey_sensor *sensor = look->rig->sensors; sensor < look->rig->sensors + look->rig->count; sensor++) {
        if (sensor->spec.modality == COVEY_THERMAL)
            span = covey_span_join(span, follow_rays(term, look, sensor));
        else
            thinned |= covey_sieve_make(&sensor->spec, spacing).count < sensor->count;
    }
    if (term->rule == COVEY_THERMAL_CONDITIONAL && footprint->count > first)
        note_depth(term, footprint->items + first, footprint->count - first, thinned);
    COVEY_EACH (notes, term->bricks)
        value_brick(term, look->map, notes, footprint);
    return span;
}
