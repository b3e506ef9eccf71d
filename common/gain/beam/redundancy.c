/* Eq. 4.5 of Nelson's thesis, for a block m and its coarse cell c:
 *
 *     I = ln sum p(m, c)^2  +  ln sum p(m)^2 p(c)^2  -  2 ln sum p(m) p(c) p(m, c)
 *
 * Every m with an occupied cell has the same p(c | m), so each sum has two parts: the all-empty block, and the rest.
 * All three are divided by sum p(m)^2, which cancels. */
#include "gain/beam/redundancy.h"

#include "gain/beam/methods.h"
#include "map/occupancy.h"

static double sum_of_squares(double p)
{
    return p * p + (1 - p) * (1 - p);
}

covey_group covey_group_of(double occupancy)
{
    return (covey_group){1 - occupancy, (1 - occupancy) * (1 - occupancy) / sum_of_squares(occupancy)};
}

covey_group covey_group_join(covey_group a, covey_group b)
{
    return (covey_group){covey_chance_flush(a.empty * b.empty), covey_chance_flush(a.share * b.share)};
}

double covey_group_information(covey_group block, double coarse, double weight)
{
    double a = block.empty, empty = 1 - coarse;
    double if_clear = 1, if_not = weight * empty; /* p(c is empty | m) */
    if (empty - if_not * (1 - a) < a)
        if_clear = (empty - if_not * (1 - a)) / a;
    else
        if_not = (empty - a) / (1 - a);
    double joint = block.share * sum_of_squares(if_clear) + (1 - block.share) * sum_of_squares(if_not);
    double mean = block.share * if_clear + (1 - block.share) * if_not;
    double cross = mean * empty + (1 - mean) * coarse;
    return fmax(0, log(joint * sum_of_squares(coarse) / (cross * cross)));
}

/* Whether each known cell of the brick is COVEY_FREE or COVEY_OCCUPIED, as an exact sensor leaves it. */
static bool is_certain(const covey_block *block, unsigned slot)
{
    uint8_t certain = 0;
    for (int bit = 0; bit < 64; bit++)
        certain += (block->cells[slot][bit] == COVEY_FREE) + (block->cells[slot][bit] == COVEY_OCCUPIED);
    return certain == __builtin_popcountll(block->known[slot]);
}

/* How many of the cells hold each value, indexed as a byte. */
static void count_values(const covey_map *map, covey_span cells, uint64_t counts[256])
{
    if (covey_span_empty(cells))
        return;
    covey_reader reader = covey_map_reader(map);
    covey_span bricks = covey_span_parents(cells, reader.shift);
    covey_cell rim = {1, 1, !covey_map_frame(map)->planar};
    covey_span inner = {covey_cell_add(bricks.min, rim), covey_cell_add(bricks.max, (covey_cell){-1, -1, -rim.z})};
    COVEY_EACH_CELL (brick, bricks) {
        const covey_block *block = covey_reader_block(&reader, brick);
        unsigned slot = covey_cell_slot(brick, reader.shift);
        uint64_t mask = covey_span_contains(inner, brick) ? UINT64_MAX : covey_span_mask(cells, brick, reader.shift);
        uint64_t known = mask & block->known[slot], occupied = mask & block->occupied[slot];
        counts[COVEY_UNKNOWN] += (uint64_t)__builtin_popcountll(mask & ~known);
        if (known && is_certain(block, slot)) {
            counts[COVEY_OCCUPIED] += (uint64_t)__builtin_popcountll(occupied);
            counts[(uint8_t)COVEY_FREE] += (uint64_t)__builtin_popcountll(known & ~occupied);
        } else {
            COVEY_EACH_BIT (bit, known)
                counts[(uint8_t)block->cells[slot][bit]]++;
        }
    }
}

static double total_over(const covey_map *map, covey_span cells, double prior, double (*measure)(double occupancy))
{
    uint64_t counts[256] = {0};
    count_values(map, cells, counts);
    double total = 0;
    for (int value = INT8_MIN; value <= INT8_MAX; value++)
        if (counts[(uint8_t)value])
            total += (double)counts[(uint8_t)value] * measure(covey_cell_occupancy((int8_t)value, prior));
    return total;
}

static double bits_in(double occupancy)
{
    return covey_beam_cell_make(occupancy, 1).entropy / M_LN2;
}

double covey_mean_entropy(const covey_map *map, covey_span cells, double prior)
{
    return covey_span_empty(cells) ? 0 : total_over(map, cells, prior, bits_in) / (double)covey_span_volume(cells);
}

/* The equation above with c = m. */
static double self_information(double o)
{
    return 3 * log(sum_of_squares(o)) - 2 * log(o * o * o + (1 - o) * (1 - o) * (1 - o));
}

typedef struct {
    covey_reader base, coarse;
    int level;
    covey_span cells;
    double prior, weight;
    covey_group groups[256]; /* of one cell, by its value as a byte */
} comparison;

static covey_span cells_under(covey_cell parent, int levels, covey_span within)
{
    int side = 1 << levels;
    covey_cell min = {parent.x * side, parent.y * side, parent.z * side};
    return covey_span_intersect((covey_span){min, covey_cell_add(min, (covey_cell){side - 1, side - 1, side - 1})},
                                within);
}

static double information_in(comparison *c, covey_cell coarse)
{
    covey_span under = cells_under(coarse, c->level, c->cells);
    covey_group group = {1, 1};
    COVEY_EACH_CELL (cell, under)
        group = covey_group_join(group, c->groups[(uint8_t)covey_reader_get(&c->base, cell)]);
    int8_t value = covey_reader_get(&c->coarse, coarse);
    double occupancy = value == COVEY_UNKNOWN ? c->prior : value < 0 ? COVEY_COARSE_FREE : COVEY_COARSE_OCCUPIED;
    return covey_group_information(group, occupancy, c->weight);
}

/* The value, as a byte, that fills the bricks of these cells; -1 if none does. */
static int sole_value(covey_reader *base, covey_span cells)
{
    covey_span bricks = covey_span_parents(cells, base->shift);
    int8_t value = covey_reader_get(base, cells.min);
    COVEY_EACH_CELL (brick, bricks) {
        const int8_t *values = covey_reader_block(base, brick)->cells[covey_cell_slot(brick, base->shift)];
        if (values[0] != value || !covey_cells_uniform(values, 64))
            return -1;
    }
    return (uint8_t)value;
}

/* The map is taken a tile at a time: a brick, or a coarse cell if that is larger. All full tiles of one value are
 * alike. */
double covey_level_redundancy(const covey_map *base, const covey_map *coarse, int level, covey_span cells, double prior,
                              double weight)
{
    if (level == 0 || covey_span_empty(cells))
        return total_over(base, cells, prior, self_information);
    comparison c = {covey_map_reader(base), covey_map_reader(coarse), level, cells, prior, weight};
    double total = 0, alike[256];
    for (int value = INT8_MIN; value <= INT8_MAX; value++) {
        c.groups[(uint8_t)value] = covey_group_of(covey_cell_occupancy((int8_t)value, prior));
        alike[(uint8_t)value] = NAN;
    }
    int shift = COVEY_MAX(level, c.base.shift);
    uint64_t full = (uint64_t)1 << shift * (covey_map_frame(base)->planar ? 2 : 3);
    covey_span tiles = covey_span_parents(cells, shift);
    COVEY_EACH_CELL (tile, tiles) {
        covey_span under = cells_under(tile, shift, cells), parents = covey_span_parents(under, level);
        int value = covey_span_volume(under) == full ? sole_value(&c.base, under) : -1;
        double sum = 0;
        if (value >= 0 && !isnan(alike[value]))
            sum = alike[value];
        else
            COVEY_EACH_CELL (cell, parents)
                sum += information_in(&c, cell);
        if (value >= 0)
            alike[value] = sum;
        total += sum;
    }
    return total;
}
