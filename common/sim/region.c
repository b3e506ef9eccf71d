#include "sim/region.h"

/* How the bits of a brick move along one axis. */
typedef struct {
    uint64_t first, last; /* the brick's two faces */
    int step, across;     /* bits from a cell to the next, and from the first face to the last */
} axis;

static const axis planar_axes[3] = {{0x0101010101010101, 0x8080808080808080, 1, 7},
                                    {0x00000000000000ff, 0xff00000000000000, 8, 56}};
static const axis solid_axes[3] = {{0x1111111111111111, 0x8888888888888888, 1, 3},
                                   {0x000f000f000f000f, 0xf000f000f000f000, 4, 12},
                                   {0x000000000000ffff, 0xffff000000000000, 16, 48}};

static const axis *axes_of(const covey_region *region)
{
    return region->axes == 2 ? planar_axes : solid_axes;
}

/* A brick's cells after everything has moved one cell up the axis, with what comes in from the brick before. */
static uint64_t moved_up(const axis *along, uint64_t mask, uint64_t before)
{
    return (mask & ~along->last) << along->step | (before & along->last) >> along->across;
}

static uint64_t moved_down(const axis *along, uint64_t mask, uint64_t after)
{
    return (mask & ~along->first) >> along->step | (after & along->first) << along->across;
}

size_t covey_region_index(const covey_region *region, covey_cell brick)
{
    covey_cell min = region->bricks.min;
    return (size_t)(brick.x - min.x) + (size_t)(brick.y - min.y) * region->strides[1] +
           (size_t)(brick.z - min.z) * region->strides[2];
}

covey_cell covey_region_brick(const covey_region *region, size_t index)
{
    size_t row = region->strides[1], layer = region->strides[2];
    covey_cell offset = {(int32_t)(index % row), (int32_t)(index % layer / row), (int32_t)(index / layer)};
    return covey_cell_add(region->bricks.min, offset);
}

static covey_region make_empty(const covey_frame *frame, covey_span span)
{
    int shift = covey_frame_shift(frame), up = !frame->planar;
    covey_span inner = covey_span_parents(span, shift);
    covey_span bricks = {covey_cell_add(inner.min, (covey_cell){-1, -1, -up}),
                         covey_cell_add(inner.max, (covey_cell){1, 1, up})};
    size_t row = bricks.max.x - bricks.min.x + 1, layer = row * (bricks.max.y - bricks.min.y + 1);
    size_t count = covey_span_volume(bricks);
    return (covey_region){covey_alloc(count, sizeof(uint64_t)), count, bricks, {1, row, layer}, 2 + up, shift};
}

covey_region covey_region_read(const covey_map *map, covey_span span, bool occupied)
{
    covey_region region = make_empty(covey_map_frame(map), span);
    covey_reader reader = covey_map_reader(map);
    covey_span bricks = covey_span_parents(span, region.shift);
    COVEY_EACH_CELL (brick, bricks) {
        const covey_block *block = covey_reader_block(&reader, brick);
        unsigned slot = covey_cell_slot(brick, region.shift);
        uint64_t mask = occupied ? block->occupied[slot] : block->known[slot] & ~block->occupied[slot];
        region.masks[covey_region_index(&region, brick)] = mask ? mask & covey_span_mask(span, brick, region.shift) : 0;
    }
    return region;
}

covey_region covey_region_clone(const covey_region *region)
{
    covey_region clone = *region;
    clone.masks = covey_copy(region->masks, region->count, sizeof *region->masks);
    return clone;
}

bool covey_region_prefer(covey_region *region, const covey_region *filter)
{
    size_t shared = 0;
    while (shared < region->count && !(region->masks[shared] & filter->masks[shared]))
        shared++;
    if (shared == region->count)
        return false;
    for (size_t i = 0; i < region->count; i++)
        region->masks[i] &= filter->masks[i];
    return true;
}

void covey_region_erode(covey_region *region)
{
    uint64_t *masks = region->masks;
    for (int a = 0; a < region->axes; a++) {
        const axis *along = &axes_of(region)[a];
        size_t stride = region->strides[a];
        /* Each pass reads the neighbour that it has yet to reach, so it can work in place. */
        for (size_t i = 0; i + stride < region->count; i++)
            masks[i] &= moved_down(along, masks[i], masks[i + stride]);
        for (size_t i = region->count - 1; i >= stride; i--)
            masks[i] &= moved_up(along, masks[i], masks[i - stride]);
    }
}

/* Extends the cells of one line of bricks to its end, in one direction, and keeps only those cells in `shaded`. */
static void shade_line(const covey_region *region, int a, size_t first, size_t length, bool up, uint64_t *shaded)
{
    const axis *along = &axes_of(region)[a];
    uint64_t behind = 0;
    for (size_t n = 0; n < length; n++) {
        size_t index = first + (up ? n : length - 1 - n) * region->strides[a];
        uint64_t mask = region->masks[index];
        for (int step = 0; step < 1 << region->shift; step++)
            mask |= up ? moved_up(along, mask, behind) : moved_down(along, mask, behind);
        shaded[index] &= mask;
        behind = mask;
    }
}

void covey_region_enclose(covey_region *region)
{
    uint64_t *shaded = covey_alloc(region->count, sizeof *shaded);
    for (size_t i = 0; i < region->count; i++)
        shaded[i] = UINT64_MAX;
    for (int a = 0; a < 2; a++) {
        size_t stride = region->strides[a], sheet = region->strides[a + 1];
        for (size_t base = 0; base < region->count; base += sheet) {
            for (size_t first = base; first < base + stride; first++) {
                shade_line(region, a, first, sheet / stride, true, shaded);
                shade_line(region, a, first, sheet / stride, false, shaded);
            }
        }
    }
    free(region->masks);
    region->masks = shaded;
}

/* Takes all of one brick that is connected to the seed within it. */
static void take_piece(covey_region *region, size_t index, uint64_t seed, covey_pieces *taken)
{
    uint64_t open = region->masks[index], mask = seed & open;
    if (!mask)
        return;
    for (uint64_t before = 0; mask != before;) {
        before = mask;
        for (const axis *along = axes_of(region); along < axes_of(region) + region->axes; along++)
            mask |= (moved_up(along, mask, 0) | moved_down(along, mask, 0)) & open;
    }
    region->masks[index] &= ~mask;
    COVEY_PUSH(*taken, (covey_piece){index, mask});
}

void covey_region_take(covey_region *region, covey_piece seed, covey_pieces *taken)
{
    taken->count = 0;
    take_piece(region, seed.index, seed.mask, taken);
    for (size_t next = 0; next < taken->count; next++) {
        covey_piece piece = taken->items[next];
        for (int a = 0; a < region->axes; a++) {
            const axis *along = &axes_of(region)[a];
            take_piece(region, piece.index + region->strides[a], moved_up(along, 0, piece.mask), taken);
            take_piece(region, piece.index - region->strides[a], moved_down(along, 0, piece.mask), taken);
        }
    }
}
