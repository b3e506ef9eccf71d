#include "map/pyramid.h"

#include <assert.h>
#include <string.h>

#include "base/index.h"

enum {
    MOST_LEVELS = 6,
    TILE_CELLS = 64 * 64 / 4
};

/* A base block as the levels last saw it. */
typedef struct {
    covey_cell at;
    uint64_t digest;
} source;

struct covey_pyramid {
    covey_frame frame;
    int levels;
    double threshold; /* ln eta, in the cells' unit */
    covey_map *maps[MOST_LEVELS + 1];
    COVEY_ARRAY(source) sources;
    covey_index index;
    uint64_t digest, version;
};

/* Sums of log-odds over a block, in a cube (or square) of 2^bits a side with x counting fastest. */
typedef struct {
    int32_t sums[TILE_CELLS];
    int bits;
    bool planar;
} tile;

int covey_pyramid_most_levels(const covey_frame *frame)
{
    return 2 * covey_frame_shift(frame);
}

static covey_frame level_frame(const covey_frame *base, int level)
{
    covey_frame frame = *base;
    frame.resolution = ldexp(base->resolution, level);
    if (covey_frame_bounded(base))
        frame.bounds = covey_span_parents(base->bounds, level);
    return frame;
}

covey_pyramid *covey_pyramid_create(const covey_frame *frame, int levels, double eta)
{
    assert(levels >= 0 && levels <= covey_pyramid_most_levels(frame));
    covey_pyramid *pyramid = covey_alloc(1, sizeof *pyramid);
    pyramid->frame = *frame;
    pyramid->levels = levels;
    pyramid->threshold = log(eta) / COVEY_LOG_ODDS_UNIT;
    pyramid->version = 1;
    for (int level = 1; level <= levels; level++) {
        covey_frame coarse = level_frame(frame, level);
        pyramid->maps[level] = covey_map_create(&coarse);
    }
    return pyramid;
}

void covey_pyramid_destroy(covey_pyramid *pyramid)
{
    if (!pyramid)
        return;
    for (int level = 1; level <= pyramid->levels; level++)
        covey_map_destroy(pyramid->maps[level]);
    free(pyramid->sources.items);
    covey_index_release(&pyramid->index);
    free(pyramid);
}

int covey_pyramid_levels(const covey_pyramid *pyramid)
{
    return pyramid->levels;
}

const covey_map *covey_pyramid_level(const covey_pyramid *pyramid, int level)
{
    assert(level >= 1 && level <= pyramid->levels);
    return pyramid->maps[level];
}

/* Where a cell is in a tile of 2^bits a side. Its higher bits are ignored. */
static int tile_slot(covey_cell cell, int bits)
{
    int low = (1 << bits) - 1;
    return (cell.x & low) | (cell.y & low) << bits | (cell.z & low) << 2 * bits;
}

/* The tile's cells, if it is the block at `at`. */
static covey_span tile_span(const tile *sums, covey_cell at)
{
    int side = 1 << sums->bits, last = side - 1;
    covey_cell min = {at.x * side, at.y * side, at.z * side};
    return (covey_span){min, covey_cell_add(min, (covey_cell){last, last, sums->planar ? 0 : last})};
}

/* How far from its first cell's slot each cell of a brick is, in a tile that is `levels` coarser. */
static void slots_of_brick(int shift, int levels, int bits, int offsets[64])
{
    for (unsigned bit = 0; bit < 64; bit++)
        offsets[bit] = tile_slot(covey_cell_parent(covey_cell_child((covey_cell){0}, bit, shift), levels), bits);
}

/* Starts at level 1. `block` may be NULL. */
static void tile_load(tile *sums, const covey_block *block, const covey_frame *frame)
{
    int shift = covey_frame_shift(frame);
    *sums = (tile){.bits = 2 * shift - 1, .planar = frame->planar};
    int offsets[64];
    slots_of_brick(shift, 1, sums->bits, offsets);
    for (unsigned slot = 0; block && slot < 64; slot++) {
        if (!block->known[slot])
            continue;
        covey_cell corner = covey_cell_child(covey_cell_child((covey_cell){0}, slot, shift), 0, shift);
        int32_t *first = sums->sums + tile_slot(covey_cell_parent(corner, 1), sums->bits);
        for (int bit = 0; bit < 64; bit++)
            first[offsets[bit]] += block->cells[slot][bit];
    }
}

/* In place: no sum moves to a later slot than it came from. */
static void tile_halve(tile *sums)
{
    const int side = 1 << sums->bits, layer = side * side;
    int32_t *to = sums->sums;
    for (int z = 0; z < (sums->planar ? 1 : side); z += 2)
        for (int y = 0; y < side; y += 2)
            for (int x = 0; x < side; x += 2) {
                const int32_t *low = &sums->sums[z * layer + y * side + x];
                int32_t sum = low[0] + low[1] + low[side] + low[side + 1];
                if (!sums->planar)
                    sum += low[layer] + low[layer + 1] + low[layer + side] + low[layer + side + 1];
                *to++ = sum;
            }
    sums->bits--;
}

/* Eq. 3.12. */
static int8_t compress(int32_t sum, double threshold)
{
    if (sum == 0 || fabs(sum - threshold) < 1e-9)
        return COVEY_UNKNOWN;
    return sum < threshold ? COVEY_FREE : COVEY_OCCUPIED;
}

static void tile_store(const tile *sums, covey_cell at, double threshold, covey_map *map)
{
    int shift = covey_frame_shift(covey_map_frame(map));
    covey_span span = tile_span(sums, at), bricks = covey_span_parents(span, shift);
    covey_reader reader = covey_map_reader(map);
    int offsets[64];
    slots_of_brick(shift, 0, sums->bits, offsets);
    COVEY_EACH_CELL (brick, bricks) {
        const int32_t *first = sums->sums + tile_slot(covey_cell_child(brick, 0, shift), sums->bits);
        int8_t values[64] = {0};
        uint64_t mask = covey_span_mask(span, brick, shift);
        COVEY_EACH_BIT (bit, mask)
            values[bit] = compress(first[offsets[bit]], threshold);
        const int8_t *old = covey_reader_block(&reader, brick)->cells[covey_cell_slot(brick, shift)];
        if (mask != UINT64_MAX || memcmp(old, values, sizeof values) != 0)
            covey_map_write(map, brick, mask, values);
    }
}

/* Every level comes from the base map's sums, not from the cells of the level below. */
static void redraw(covey_pyramid *pyramid, covey_cell at, const covey_block *block)
{
    tile sums;
    tile_load(&sums, block, &pyramid->frame);
    for (int level = 1; level <= pyramid->levels; level++) {
        if (level > 1)
            tile_halve(&sums);
        covey_map_begin(pyramid->maps[level], pyramid->version);
        tile_store(&sums, at, pyramid->threshold, pyramid->maps[level]);
    }
}

/* Clears and forgets the blocks that the base no longer has, so that a replica's pyramid does not grow as it travels.
 */
static size_t drop_missing(covey_pyramid *pyramid, const covey_map *base)
{
    size_t count = pyramid->sources.count;
    covey_span kept = COVEY_EMPTY_SPAN;
    pyramid->sources.count = 0;
    covey_index_clear(&pyramid->index);
    for (size_t i = 0; i < count; i++) {
        source known = pyramid->sources.items[i];
        if (!covey_map_find(base, known.at)) {
            redraw(pyramid, known.at, NULL);
            continue;
        }
        covey_index_intern(&pyramid->index, covey_cell_key(known.at), pyramid->sources.count);
        COVEY_PUSH(pyramid->sources, known);
        kept = covey_span_join(kept, (covey_span){known.at, known.at});
    }
    for (int level = 1; level <= pyramid->levels; level++)
        covey_map_crop(pyramid->maps[level], covey_span_empty(kept) ? kept : covey_span_parents(kept, level));
    return count - pyramid->sources.count;
}

static bool refresh(covey_pyramid *pyramid, const covey_block *block)
{
    uint32_t position = covey_index_intern(&pyramid->index, covey_cell_key(block->at), pyramid->sources.count);
    if (position == pyramid->sources.count)
        COVEY_PUSH(pyramid->sources, (source){block->at});
    if (pyramid->sources.items[position].digest == block->digest)
        return false;
    pyramid->sources.items[position].digest = block->digest;
    redraw(pyramid, block->at, block);
    return true;
}

size_t covey_pyramid_update(covey_pyramid *pyramid, const covey_map *base)
{
    for (int level = 1; level <= pyramid->levels; level++)
        covey_map_set_bounds(pyramid->maps[level], level_frame(covey_map_frame(base), level).bounds);
    if (pyramid->digest == covey_map_digest(base))
        return 0;
    pyramid->digest = covey_map_digest(base);
    pyramid->version++;
    size_t changed = 0, count = covey_map_block_count(base);
    for (size_t i = 0; i < count; i++)
        changed += refresh(pyramid, covey_map_block(base, i));
    return changed + (pyramid->sources.count > count ? drop_missing(pyramid, base) : 0);
}
