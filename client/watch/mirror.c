#include "watch/mirror.h"

#include <string.h>

#include "map/thermal.h"

enum {
    MOST_BYTES = 1 << 20,
    HEAT_OFFSET = 128 /* added to the map's byte of temperature, which leaves 0 to mean no reading */
};

typedef struct {
    uint64_t known, occupied;
} brick;

typedef struct {
    uint64_t stamps[64];
    uint8_t cells[64][64];
} heat_block;

struct covey_mirror_block {
    covey_cell at;
    uint64_t digests[COVEY_LAYERS]; /* of the map's blocks, when they were last copied */
    uint64_t stamp, stamps[64];
    brick bricks[64];
    heat_block *heat; /* NULL until there is any */
};

void covey_mirror_release(covey_mirror *mirror)
{
    COVEY_EACH (block, mirror->blocks) {
        free((*block)->heat);
        free(*block);
    }
    free(mirror->blocks.items);
    covey_index_release(&mirror->index);
    *mirror = (covey_mirror){0};
}

static void make_room(covey_mirror *mirror, covey_cell at)
{
    if (covey_index_intern(&mirror->index, covey_cell_key(at), mirror->blocks.count) < mirror->blocks.count)
        return;
    covey_mirror_block *block = covey_alloc(1, sizeof *block);
    block->at = at;
    COVEY_PUSH(mirror->blocks, block);
}

/* `source` is NULL where the map no longer has the block. */
static void copy_cells(covey_mirror_block *block, const covey_block *source, uint64_t stamp)
{
    for (size_t i = 0; i < 64; i++) {
        brick now = source ? (brick){source->known[i], source->occupied[i]} : (brick){0};
        if (now.known == block->bricks[i].known && now.occupied == block->bricks[i].occupied)
            continue;
        block->bricks[i] = now;
        block->stamp = block->stamps[i] = stamp;
    }
}

static void copy_heat(covey_mirror_block *block, const covey_block *temperature, const covey_block *certainty,
                      uint64_t stamp)
{
    if (!block->heat)
        block->heat = covey_alloc(1, sizeof *block->heat);
    for (size_t i = 0; i < 64; i++) {
        uint8_t now[64] = {0};
        COVEY_EACH_BIT (cell, certainty ? certainty->known[i] : 0)
            now[cell] = (uint8_t)(HEAT_OFFSET + (temperature ? temperature->cells[i][cell] : 0));
        if (memcmp(now, block->heat->cells[i], sizeof now) == 0)
            continue;
        memcpy(block->heat->cells[i], now, sizeof now);
        block->stamp = block->heat->stamps[i] = stamp;
    }
}

static void copy_block(covey_mirror_block *block, const covey_map *map, uint64_t stamp)
{
    const covey_block *sources[COVEY_LAYERS];
    bool differs[COVEY_LAYERS];
    for (covey_layer i = 0; i < COVEY_LAYERS; i++) {
        const covey_map *layer = covey_map_layer(map, i);
        sources[i] = layer ? covey_map_find(layer, block->at) : NULL;
        uint64_t digest = sources[i] ? sources[i]->digest : 0;
        differs[i] = digest != block->digests[i];
        block->digests[i] = digest;
    }
    if (differs[COVEY_LAYER_OCCUPANCY])
        copy_cells(block, sources[COVEY_LAYER_OCCUPANCY], stamp);
    if (differs[COVEY_LAYER_TEMPERATURE] || differs[COVEY_LAYER_CERTAINTY])
        copy_heat(block, sources[COVEY_LAYER_TEMPERATURE], sources[COVEY_LAYER_CERTAINTY], stamp);
}

void covey_mirror_reflect(covey_mirror *mirror, const covey_map *map)
{
    uint64_t stamp = mirror->stamp + 1;
    for (size_t i = 0; i < covey_map_block_count(map); i++)
        make_room(mirror, covey_map_block(map, i)->at);
    COVEY_EACH (block, mirror->blocks) {
        copy_block(*block, map, stamp);
        mirror->stamp = COVEY_MAX(mirror->stamp, (*block)->stamp);
    }
}

double covey_mirror_kelvin(uint8_t heat)
{
    return covey_thermal_temperature((int8_t)(heat - HEAT_OFFSET));
}

static uint64_t newer_bricks(const uint64_t stamps[64], uint64_t since)
{
    uint64_t bricks = 0;
    for (size_t i = 0; i < 64; i++)
        bricks |= (uint64_t)(stamps[i] > since) << i;
    return bricks;
}

static void send_block(const covey_mirror_block *block, uint64_t since, covey_buffer *bytes)
{
    uint64_t cells = newer_bricks(block->stamps, since);
    uint64_t heat = block->heat ? newer_bricks(block->heat->stamps, since) : 0;
    covey_buffer_append(bytes, &block->at, sizeof block->at);
    covey_buffer_append(bytes, &cells, sizeof cells);
    covey_buffer_append(bytes, &heat, sizeof heat);
    COVEY_EACH_BIT (i, cells)
        covey_buffer_append(bytes, &block->bricks[i], sizeof(brick));
    COVEY_EACH_BIT (i, heat)
        covey_buffer_append(bytes, block->heat->cells[i], sizeof block->heat->cells[i]);
}

void covey_mirror_send(const covey_mirror *mirror, covey_mirror_place *place, covey_buffer *bytes)
{
    size_t limit = bytes->size + MOST_BYTES;
    if (!place->cursor)
        place->goal = mirror->stamp;
    for (; place->cursor < mirror->blocks.count && bytes->size < limit; place->cursor++)
        if (mirror->blocks.items[place->cursor]->stamp > place->stamp)
            send_block(mirror->blocks.items[place->cursor], place->stamp, bytes);
    if (place->cursor == mirror->blocks.count)
        *place = (covey_mirror_place){place->goal};
}
