#include "map/entropy.h"

#include "map/occupancy.h"

typedef struct {
    uint64_t digest;
    double nats;
} share;

struct covey_entropy {
    const covey_map *map;
    bool certain;
    float nats[256];           /* by a known cell's byte */
    COVEY_ARRAY(share) shares; /* by block */
};

covey_entropy *covey_entropy_create(const covey_map *map, bool certain)
{
    covey_entropy *entropy = covey_alloc(1, sizeof *entropy);
    *entropy = (covey_entropy){map, certain};
    for (int value = COVEY_FREE + 1; value < COVEY_OCCUPIED; value++) {
        double p = covey_cell_occupancy((int8_t)value, 0.5);
        entropy->nats[(uint8_t)value] = value == COVEY_UNKNOWN ? 0 : (float)(-p * log(p) - (1 - p) * log(1 - p));
    }
    return entropy;
}

void covey_entropy_destroy(covey_entropy *entropy)
{
    if (entropy)
        free(entropy->shares.items);
    free(entropy);
}

static share share_of(const covey_entropy *entropy, const covey_block *block)
{
    share sum = {block->digest};
    for (unsigned slot = 0; slot < 64; slot++)
        COVEY_EACH_BIT (bit, block->known[slot])
            sum.nats += entropy->nats[(uint8_t)block->cells[slot][bit]];
    return sum;
}

static double nats_of_known(covey_entropy *entropy)
{
    double nats = 0;
    for (size_t i = 0; i < covey_map_block_count(entropy->map); i++) {
        const covey_block *block = covey_map_block(entropy->map, i);
        if (i == entropy->shares.count)
            COVEY_PUSH(entropy->shares, share_of(entropy, block));
        else if (entropy->shares.items[i].digest != block->digest)
            entropy->shares.items[i] = share_of(entropy, block);
        nats += entropy->shares.items[i].nats;
    }
    return nats;
}

static covey_span box_of_blocks(const covey_map *map)
{
    int shift = covey_frame_shift(covey_map_frame(map));
    covey_span cells = COVEY_EMPTY_SPAN;
    for (size_t i = 0; i < covey_map_block_count(map); i++) {
        covey_cell at = covey_map_block(map, i)->at;
        cells = covey_span_join(cells, (covey_span){covey_cell_child(covey_cell_child(at, 0, shift), 0, shift),
                                                    covey_cell_child(covey_cell_child(at, 63, shift), 63, shift)});
    }
    return cells;
}

static covey_span counted_cells(const covey_map *map)
{
    const covey_frame *frame = covey_map_frame(map);
    covey_span cells = frame->bounds;
    if (covey_frame_bounded(frame) && cells.min.z > -COVEY_REACH_Z)
        return cells;
    covey_span box = covey_span_intersect(box_of_blocks(map), cells);
    if (!covey_frame_bounded(frame))
        return box;
    cells.min.z = box.min.z;
    cells.max.z = box.max.z;
    return cells;
}

double covey_entropy_measure(covey_entropy *entropy)
{
    const covey_frame *frame = covey_map_frame(entropy->map);
    covey_census census = covey_map_count(entropy->map);
    uint64_t unknown = covey_span_volume(counted_cells(entropy->map)) - census.free - census.occupied;
    double nats = M_LN2 * (double)unknown + (entropy->certain ? 0 : nats_of_known(entropy));
    return nats * pow(frame->resolution, frame->planar ? 2 : 3);
}
