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

/* How many of the cells hold each value, indexed as a byte. */
static void count_values(const covey_map *map, covey_span cells, uint64_t counts[256])
{
    if (covey_span_empty(cells))
        return;
    covey_reader reader = covey_map_reader(map);
    covey_span bricks = covey_span_parents(cells, reader.shift);
    COVEY_EACH_CELL (brick, bricks) {
        const covey_block *block = covey_reader_block(&reader, brick);
        unsigned slot = covey_cell_slot(brick, reader.shift);
        uint64_t mask = covey_span_mask(cells, brick, reader.shift);
        counts[COVEY_UNKNOWN] += (uint64_t)__builtin_popcountll(mask & ~block->known[slot]);
        COVEY_EACH_BIT (bit, mask & block->known[slot])
            counts[(uint8_t)block->cells[slot][bit]]++;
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

static covey_group group_under(covey_reader *base, covey_cell coarse, int level, covey_span cells,
                               const covey_group *groups)
{
    int side = 1 << level;
    covey_cell min = {coarse.x * side, coarse.y * side, coarse.z * side};
    covey_span under = {min, covey_cell_add(min, (covey_cell){side - 1, side - 1, side - 1})};
    under = covey_span_intersect(under, cells);
    covey_group group = {1, 1};
    COVEY_EACH_CELL (cell, under)
        group = covey_group_join(group, groups[(uint8_t)covey_reader_get(base, cell)]);
    return group;
}

double covey_level_redundancy(const covey_map *base, const covey_map *coarse, int level, covey_span cells, double prior,
                              double weight)
{
    if (level == 0 || covey_span_empty(cells))
        return total_over(base, cells, prior, self_information);
    covey_group groups[256];
    for (int value = INT8_MIN; value <= INT8_MAX; value++)
        groups[(uint8_t)value] = covey_group_of(covey_cell_occupancy((int8_t)value, prior));
    covey_reader fine_reader = covey_map_reader(base), coarse_reader = covey_map_reader(coarse);
    covey_span parents = covey_span_parents(cells, level);
    double total = 0;
    COVEY_EACH_CELL (cell, parents) {
        int8_t value = covey_reader_get(&coarse_reader, cell);
        double occupancy = value == COVEY_UNKNOWN ? prior : value < 0 ? COVEY_COARSE_FREE : COVEY_COARSE_OCCUPIED;
        total += covey_group_information(group_under(&fine_reader, cell, level, cells, groups), occupancy, weight);
    }
    return total;
}
