/* A sparse occupancy grid. Any number of threads may read a map while none writes to it.
 *
 * A cell is one byte of log-odds, in units of COVEY_LOG_ODDS_UNIT: negative is free, positive is occupied, and zero is
 * unknown. The two extremes stand for certainty. */
#pragma once

#include <string.h>

#include "map/frame.h"

enum {
    COVEY_UNKNOWN = 0,
    COVEY_FREE = -127,
    COVEY_OCCUPIED = 127
};

#define COVEY_LOG_ODDS_UNIT 0.05

/* Read freely; write only through the map. Arrays are indexed by the brick's slot, then by the cell's. */
typedef struct {
    uint64_t known[64], occupied[64]; /* the cells that are not zero, and those above it */
    uint64_t changed[64];             /* the cells written during `version` */
    int8_t cells[64][64];
    covey_cell at;
    uint64_t version, previous; /* the last two versions that changed the block; 0 for never */
    uint64_t digest;
} covey_block;

/* Whether `count` cells, at least one, all hold the same value, as most bricks' do. */
static inline bool covey_cells_uniform(const int8_t *cells, size_t count)
{
    return memcmp(cells, cells + 1, count - 1) == 0;
}

typedef struct covey_map covey_map;

/* What a map may hold about a cell, in a byte each. map/thermal.h reads the last two. The values are on the wire. */
typedef enum {
    COVEY_LAYER_OCCUPANCY,
    COVEY_LAYER_TEMPERATURE,
    COVEY_LAYER_CERTAINTY,
    COVEY_LAYERS = 8 /* the rest are for later releases, and are kept without being understood */
} covey_layer;

typedef struct {
    uint64_t free, occupied;
    covey_span extent; /* of the known cells */
} covey_census;

covey_map *covey_map_create(const covey_frame *frame);
covey_map *covey_map_clone(const covey_map *map);
/* A new map with the same cells in another frame, less those outside its bounds. */
covey_map *covey_map_recast(const covey_map *map, const covey_frame *frame);
void covey_map_destroy(covey_map *map);

/* A layer is a map of its own, in which zero means nothing recorded; the occupancy layer is the map itself. The others
 * belong to it: they share its frame, version and memory limit, count in its digest, and are cloned, recast, cropped
 * and destroyed with it. A layer is NULL, and costs nothing, until it is first opened for writing. */
const covey_map *covey_map_layer(const covey_map *map, covey_layer layer);
covey_map *covey_map_open_layer(covey_map *map, covey_layer layer);

const covey_frame *covey_map_frame(const covey_map *map);
/* The known cells must lie within the new bounds. */
void covey_map_set_bounds(covey_map *map, covey_span bounds);

/* Caps the memory for blocks; 4 GiB at first. Past it, writes that need a new block are dropped and the map reports
 * itself full, so that a writer checks once, at the end. */
void covey_map_set_limit(covey_map *map, size_t bytes);
bool covey_map_full(const covey_map *map);
size_t covey_map_bytes(const covey_map *map);

/* Cells outside the bounds read as unknown, and writes to them are dropped. */
int8_t covey_map_get(const covey_map *map, covey_cell cell);
void covey_map_set(covey_map *map, covey_cell cell, int8_t value);
void covey_map_fill(covey_map *map, covey_span span, int8_t value);

/* Writes the cells of one brick that are in `mask`: all with one value, or each with values[slot]. */
void covey_map_paint(covey_map *map, covey_cell brick, uint64_t mask, int8_t value);
void covey_map_write(covey_map *map, covey_cell brick, uint64_t mask, const int8_t values[64]);

/* The block at these block coordinates, or NULL if nothing there was ever written. */
const covey_block *covey_map_find(const covey_map *map, covey_cell at);

/* All blocks, in the order in which they were made. */
size_t covey_map_block_count(const covey_map *map);
const covey_block *covey_map_block(const covey_map *map, size_t index);

/* Drops every block whose coordinates are outside `blocks`. */
void covey_map_crop(covey_map *map, covey_span blocks);

/* Writes belong to the current version, which is 1 at first and only rises. */
uint64_t covey_map_version(const covey_map *map);
void covey_map_begin(covey_map *map, uint64_t version);

/* The blocks that the current version has changed, and how many cell writes have ever changed a value. */
const covey_block *const *covey_map_touched(const covey_map *map, size_t *count);
uint64_t covey_map_changes(const covey_map *map);

/* The sum, modulo 2^64, of value * covey_mix(covey_cell_key(cell)): over all cells, or over a span of blocks.
 * To that is added the same sum for each further layer n, times covey_mix(n) | 1. */
uint64_t covey_map_digest(const covey_map *map);
uint64_t covey_map_digest_blocks(const covey_map *map, covey_span blocks);

/* Counting is immediate, and leaves the extent empty. A census reads the whole map to find it. */
covey_census covey_map_count(const covey_map *map);
covey_census covey_map_census(const covey_map *map);

static inline uint64_t covey_map_known(const covey_map *map)
{
    covey_census count = covey_map_count(map);
    return count.free + count.occupied;
}

/* Reads neighbouring cells without looking their block up each time: `covey_reader reader = covey_map_reader(map)`.
 * It is stale once the map gains or drops a block. */
typedef struct {
    const covey_map *map;
    const covey_block *block; /* never NULL: where the map has none, one that is all unknown */
    covey_cell at;
    int shift;
} covey_reader;

covey_reader covey_map_reader(const covey_map *map);
void covey_reader_move(covey_reader *reader, covey_cell at);

/* The block that holds a brick. */
static inline const covey_block *covey_reader_block(covey_reader *reader, covey_cell brick)
{
    covey_cell at = covey_cell_parent(brick, reader->shift);
    if (!covey_cell_equal(at, reader->at))
        covey_reader_move(reader, at);
    return reader->block;
}

static inline int8_t covey_reader_get(covey_reader *reader, covey_cell cell)
{
    covey_cell brick = covey_cell_parent(cell, reader->shift);
    const covey_block *block = covey_reader_block(reader, brick);
    return block->cells[covey_cell_slot(brick, reader->shift)][covey_cell_slot(cell, reader->shift)];
}
