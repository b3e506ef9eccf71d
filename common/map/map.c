#include "map/map.h"

#include <assert.h>
#include <string.h>

#include "base/index.h"

#define DEFAULT_LIMIT ((uint64_t)4 << 30)

struct covey_map {
    covey_frame frame;
    int shift;
    covey_index index;
    COVEY_ARRAY(covey_block *) blocks;
    COVEY_ARRAY(const covey_block *) touched;
    size_t most_blocks;
    bool full;
    uint64_t version, digest, changes;
    uint64_t known, occupied; /* cells */
    covey_map *owner;         /* of a further layer; otherwise the map itself */
    covey_map *layers[COVEY_LAYERS];
};

/* The map's next further layer, or 0 if it has no more. */
static covey_layer next_layer(const covey_map *map, covey_layer layer)
{
    while (++layer < COVEY_LAYERS)
        if (map->layers[layer])
            return layer;
    return 0;
}

covey_map *covey_map_create(const covey_frame *frame)
{
    covey_map *map = covey_alloc(1, sizeof *map);
    map->frame = *frame;
    map->shift = covey_frame_shift(frame);
    map->most_blocks = DEFAULT_LIMIT / sizeof(covey_block);
    map->version = 1;
    map->owner = map->layers[COVEY_LAYER_OCCUPANCY] = map;
    return map;
}

const covey_map *covey_map_layer(const covey_map *map, covey_layer layer)
{
    return map->layers[layer];
}

covey_map *covey_map_open_layer(covey_map *map, covey_layer layer)
{
    if (!map->layers[layer]) {
        map->layers[layer] = covey_map_create(&map->frame);
        map->layers[layer]->owner = map;
        map->layers[layer]->version = map->version;
    }
    return map->layers[layer];
}

static uint64_t count_bits(uint64_t mask)
{
    return mask ? (uint64_t)__builtin_popcountll(mask) : 0;
}

static void adopt(covey_map *map, covey_block *block)
{
    covey_index_intern(&map->index, covey_cell_key(block->at), map->blocks.count);
    COVEY_PUSH(map->blocks, block);
    if (block->version == map->version)
        COVEY_PUSH(map->touched, block);
    map->digest += block->digest;
    for (unsigned slot = 0; slot < 64; slot++) {
        map->known += count_bits(block->known[slot]);
        map->occupied += count_bits(block->occupied[slot]);
    }
}

static void copy_blocks(const covey_map *from, covey_map *to)
{
    COVEY_EACH (block, from->blocks)
        adopt(to, covey_copy(*block, 1, sizeof **block));
}

covey_map *covey_map_clone(const covey_map *map)
{
    covey_map *clone = covey_map_create(&map->frame);
    clone->most_blocks = map->most_blocks;
    clone->version = map->version;
    copy_blocks(map, clone);
    for (covey_layer n = 0; (n = next_layer(map, n));)
        copy_blocks(map->layers[n], covey_map_open_layer(clone, n));
    return clone;
}

static void copy_cells(const covey_map *from, covey_map *to)
{
    COVEY_EACH (block, from->blocks)
        for (unsigned slot = 0; slot < 64; slot++)
            covey_map_write(to, covey_cell_child((*block)->at, slot, from->shift), (*block)->known[slot],
                            (*block)->cells[slot]);
}

covey_map *covey_map_recast(const covey_map *map, const covey_frame *frame)
{
    covey_map *recast = covey_map_create(frame);
    copy_cells(map, recast);
    for (covey_layer n = 0; (n = next_layer(map, n));)
        copy_cells(map->layers[n], covey_map_open_layer(recast, n));
    return recast;
}

static void destroy_layer(covey_map *map)
{
    COVEY_EACH (block, map->blocks)
        free(*block);
    free(map->blocks.items);
    free(map->touched.items);
    covey_index_release(&map->index);
    free(map);
}

void covey_map_destroy(covey_map *map)
{
    if (!map)
        return;
    for (covey_layer n = 0; (n = next_layer(map, n));)
        destroy_layer(map->layers[n]);
    destroy_layer(map);
}

const covey_frame *covey_map_frame(const covey_map *map)
{
    return &map->frame;
}

void covey_map_set_bounds(covey_map *map, covey_span bounds)
{
    map->frame.bounds = bounds;
    for (covey_layer n = 0; (n = next_layer(map, n));)
        map->layers[n]->frame.bounds = bounds;
}

void covey_map_set_limit(covey_map *map, size_t bytes)
{
    map->most_blocks = bytes / sizeof(covey_block);
}

bool covey_map_full(const covey_map *map)
{
    return map->owner->full;
}

static size_t blocks_in_layers(const covey_map *map)
{
    size_t count = map->blocks.count;
    for (covey_layer n = 0; (n = next_layer(map, n));)
        count += map->layers[n]->blocks.count;
    return count;
}

size_t covey_map_bytes(const covey_map *map)
{
    return blocks_in_layers(map) * sizeof(covey_block) + map->index.capacity * sizeof(covey_index_slot);
}

static covey_block *find(const covey_map *map, covey_cell at)
{
    uint32_t position = covey_index_find(&map->index, covey_cell_key(at));
    return position == COVEY_NONE ? NULL : map->blocks.items[position];
}

const covey_block *covey_map_find(const covey_map *map, covey_cell at)
{
    return find(map, at);
}

int8_t covey_map_get(const covey_map *map, covey_cell cell)
{
    covey_cell brick = covey_cell_parent(cell, map->shift);
    const covey_block *block = find(map, covey_cell_parent(brick, map->shift));
    if (!block || !covey_span_contains(map->frame.bounds, cell))
        return COVEY_UNKNOWN;
    return block->cells[covey_cell_slot(brick, map->shift)][covey_cell_slot(cell, map->shift)];
}

/* NULL if the map is full. */
static covey_block *add_block(covey_map *map, covey_cell at)
{
    if (blocks_in_layers(map->owner) >= map->owner->most_blocks) {
        map->owner->full = true;
        return NULL;
    }
    covey_block *block = covey_alloc(1, sizeof *block);
    block->at = at;
    adopt(map, block);
    return block;
}

static void touch(covey_map *map, covey_block *block)
{
    if (block->version == map->version)
        return;
    block->previous = block->version;
    block->version = map->version;
    memset(block->changed, 0, sizeof block->changed);
    COVEY_PUSH(map->touched, block);
}

void covey_map_write(covey_map *map, covey_cell brick, uint64_t mask, const int8_t values[64])
{
    covey_cell at = covey_cell_parent(brick, map->shift);
    covey_block *block = find(map, at);
    unsigned slot = covey_cell_slot(brick, map->shift);
    uint64_t changed = 0, known = 0, occupied = 0, digest = 0;
    COVEY_EACH_BIT (bit, mask & covey_span_mask(map->frame.bounds, brick, map->shift)) {
        int difference = values[bit] - (block ? block->cells[slot][bit] : COVEY_UNKNOWN);
        if (!difference)
            continue;
        if (!block && !(block = add_block(map, at)))
            return;
        block->cells[slot][bit] = values[bit];
        changed |= (uint64_t)1 << bit;
        known |= (uint64_t)(values[bit] != 0) << bit;
        occupied |= (uint64_t)(values[bit] > 0) << bit;
        digest += (uint64_t)difference * covey_mix(covey_cell_key(covey_cell_child(brick, bit, map->shift)));
        map->changes++;
    }
    if (!changed)
        return;
    touch(map, block);
    map->known += count_bits(known & ~block->known[slot]) - count_bits(changed & ~known);
    map->occupied += count_bits(occupied) - count_bits(changed & block->occupied[slot]);
    block->changed[slot] |= changed;
    block->known[slot] = (block->known[slot] & ~changed) | known;
    block->occupied[slot] = (block->occupied[slot] & ~changed) | occupied;
    block->digest += digest;
    map->digest += digest;
}

void covey_map_paint(covey_map *map, covey_cell brick, uint64_t mask, int8_t value)
{
    int8_t values[64];
    memset(values, value, sizeof values);
    covey_map_write(map, brick, mask, values);
}

void covey_map_set(covey_map *map, covey_cell cell, int8_t value)
{
    covey_map_paint(map, covey_cell_parent(cell, map->shift), (uint64_t)1 << covey_cell_slot(cell, map->shift), value);
}

void covey_map_fill(covey_map *map, covey_span span, int8_t value)
{
    span = covey_span_intersect(span, map->frame.bounds);
    covey_span bricks = covey_span_parents(span, map->shift);
    COVEY_EACH_CELL (brick, bricks) {
        if (covey_map_full(map))
            return;
        covey_map_paint(map, brick, covey_span_mask(span, brick, map->shift), value);
    }
}

size_t covey_map_block_count(const covey_map *map)
{
    return map->blocks.count;
}

const covey_block *covey_map_block(const covey_map *map, size_t index)
{
    return map->blocks.items[index];
}

static void crop_layer(covey_map *map, covey_span blocks)
{
    size_t count = map->blocks.count;
    covey_index_clear(&map->index);
    map->blocks.count = map->touched.count = 0;
    map->digest = map->known = map->occupied = 0;
    map->full = false;
    for (size_t i = 0; i < count; i++) {
        covey_block *block = map->blocks.items[i];
        if (covey_span_contains(blocks, block->at))
            adopt(map, block);
        else
            free(block);
    }
}

void covey_map_crop(covey_map *map, covey_span blocks)
{
    crop_layer(map, blocks);
    for (covey_layer n = 0; (n = next_layer(map, n));)
        crop_layer(map->layers[n], blocks);
}

uint64_t covey_map_version(const covey_map *map)
{
    return map->version;
}

static void begin_layer(covey_map *map, uint64_t version)
{
    assert(version >= map->version);
    if (version > map->version)
        map->touched.count = 0;
    map->version = version;
}

void covey_map_begin(covey_map *map, uint64_t version)
{
    begin_layer(map, version);
    for (covey_layer n = 0; (n = next_layer(map, n));)
        begin_layer(map->layers[n], version);
}

const covey_block *const *covey_map_touched(const covey_map *map, size_t *count)
{
    *count = map->touched.count;
    return map->touched.items;
}

uint64_t covey_map_changes(const covey_map *map)
{
    return map->changes;
}

uint64_t covey_map_digest(const covey_map *map)
{
    uint64_t digest = map->digest;
    for (covey_layer n = 0; (n = next_layer(map, n));)
        digest += map->layers[n]->digest * (covey_mix(n) | 1);
    return digest;
}

static uint64_t digest_layer(const covey_map *map, covey_span blocks)
{
    uint64_t digest = 0;
    if (covey_span_volume(blocks) > map->blocks.count) {
        COVEY_EACH (block, map->blocks)
            digest += covey_span_contains(blocks, (*block)->at) ? (*block)->digest : 0;
        return digest;
    }
    COVEY_EACH_CELL (at, blocks) {
        const covey_block *block = find(map, at);
        digest += block ? block->digest : 0;
    }
    return digest;
}

uint64_t covey_map_digest_blocks(const covey_map *map, covey_span blocks)
{
    uint64_t digest = digest_layer(map, blocks);
    for (covey_layer n = 0; (n = next_layer(map, n));)
        digest += digest_layer(map->layers[n], blocks) * (covey_mix(n) | 1);
    return digest;
}

static void widen(covey_census *census, const covey_block *block, unsigned slot, int shift)
{
    covey_cell brick = covey_cell_child(block->at, slot, shift);
    COVEY_EACH_BIT (bit, block->known[slot] & ~covey_span_mask(census->extent, brick, shift)) {
        covey_cell cell = covey_cell_child(brick, bit, shift);
        census->extent = covey_span_join(census->extent, (covey_span){cell, cell});
    }
}

covey_census covey_map_count(const covey_map *map)
{
    return (covey_census){map->known - map->occupied, map->occupied, COVEY_EMPTY_SPAN};
}

covey_census covey_map_census(const covey_map *map)
{
    covey_census census = covey_map_count(map);
    COVEY_EACH (block, map->blocks)
        for (unsigned slot = 0; slot < 64; slot++)
            widen(&census, *block, slot, map->shift);
    return census;
}

static const covey_block all_unknown;

covey_reader covey_map_reader(const covey_map *map)
{
    return (covey_reader){map, &all_unknown, {INT32_MAX, 0, 0}, map->shift};
}

void covey_reader_move(covey_reader *reader, covey_cell at)
{
    const covey_block *block = find(reader->map, at);
    reader->block = block ? block : &all_unknown;
    reader->at = at;
}
