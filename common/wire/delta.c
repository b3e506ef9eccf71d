#include "wire/delta.h"

#include <string.h>
#include <zstd.h>

enum {
    PART_BYTES = 256 << 10,
    MOST_UNPACKED_BYTES = 1 << 20,
    SMALL_REGION = 4096, /* blocks: up to this many are looked up one by one, and more by going through the map */
    COMPRESSION_LEVEL = 1,
    LAYER_SHIFT = 54, /* in a block's head, above its key */
    LAYER_MASK = 0x1ff,
};

struct covey_packer {
    covey_buffer shapes, values, packed[2];
    ZSTD_CCtx *compressor;
    ZSTD_DCtx *decompressor;
};

covey_span covey_region_everywhere(const covey_frame *frame)
{
    return covey_span_parents(covey_frame_make(1, frame->planar).bounds, 2 * covey_frame_shift(frame));
}

covey_packer *covey_packer_create(void)
{
    covey_packer *packer = covey_alloc(1, sizeof *packer);
    packer->compressor = ZSTD_createCCtx();
    packer->decompressor = ZSTD_createDCtx();
    return packer;
}

void covey_packer_destroy(covey_packer *packer)
{
    if (!packer)
        return;
    covey_buffer_release(&packer->shapes);
    covey_buffer_release(&packer->values);
    covey_buffer_release(&packer->packed[0]);
    covey_buffer_release(&packer->packed[1]);
    ZSTD_freeCCtx(packer->compressor);
    ZSTD_freeDCtx(packer->decompressor);
    free(packer);
}

/* A byte that says which of the word's bytes are not zero, and then those. */
static uint8_t *put_word(uint8_t *out, uint64_t word)
{
    uint8_t *present = out++;
    *present = 0;
    for (int i = 0; i < 8; i++, word >>= 8) {
        *out = (uint8_t)word;
        *present |= (uint8_t)((*out != 0) << i);
        out += *out != 0;
    }
    return out;
}

static void put_block(covey_packer *packer, covey_layer layer, const covey_block *block, bool whole)
{
    const uint64_t *masks = whole ? block->known : block->changed;
    uint8_t shapes[(2 + 64) * 9 + 1], *shape = shapes;
    int8_t values[64 * 64], *value = values;
    uint64_t bricks = 0;
    for (int slot = 0; slot < 64; slot++)
        bricks |= (uint64_t)(masks[slot] != 0) << slot;
    shape = put_word(shape, covey_cell_key(block->at) | (uint64_t)layer << LAYER_SHIFT | (uint64_t)whole << 63);
    shape = put_word(shape, bricks);
    COVEY_EACH_BIT (slot, bricks) {
        shape = put_word(shape, masks[slot]);
        COVEY_EACH_BIT (bit, masks[slot])
            *value++ = block->cells[slot][bit];
    }
    covey_buffer_append(&packer->shapes, shapes, (size_t)(shape - shapes));
    covey_buffer_append(&packer->values, values, (size_t)(value - values));
}

/* One part of a transfer, on its way through the map's layers. */
typedef struct {
    covey_packer *packer;
    const covey_map *map;
    const covey_holding *have;
    covey_span region;
} part;

/* Adds what the replica lacks of a block. Returns false, having added nothing, if this part is full. */
static bool offer(const part *p, covey_layer layer, const covey_block *block)
{
    if (!block || !covey_span_contains(p->region, block->at))
        return true;
    bool held = p->have->version && covey_span_contains(p->have->region, block->at);
    if (held && block->version <= p->have->version)
        return true;
    if (p->packer->shapes.size + p->packer->values.size >= PART_BYTES)
        return false;
    put_block(p->packer, layer, block, !held || block->previous > p->have->version);
    return true;
}

static void begin_part(covey_packer *packer)
{
    covey_buffer_truncate(&packer->shapes, 0);
    covey_buffer_truncate(&packer->values, 0);
}

/* A replica of a large region that is one version behind needs only the blocks just touched. */
static bool offer_touched(const part *p)
{
    if (p->have->version + 1 != covey_map_version(p->map) || !p->have->version ||
        covey_span_volume(p->region) <= SMALL_REGION || memcmp(&p->have->region, &p->region, sizeof p->region) != 0)
        return false;
    for (covey_layer layer = 0; layer < COVEY_LAYERS; layer++) {
        const covey_map *map = covey_map_layer(p->map, layer);
        size_t count = 0;
        const covey_block *const *touched = map ? covey_map_touched(map, &count) : NULL;
        for (size_t i = 0; i < count; i++) {
            if (!offer(p, layer, touched[i])) {
                begin_part(p->packer);
                return false;
            }
        }
    }
    return true;
}

/* Offers a layer's blocks from position `*at` on. Returns false, with `*at` at the first that is left, if the part
 * fills. Both orders are stable while the map grows. */
static bool offer_layer(const part *p, covey_layer layer, uint64_t *at)
{
    const covey_map *map = covey_map_layer(p->map, layer);
    if (!map)
        return true;
    if (covey_span_volume(p->region) > SMALL_REGION) {
        while (*at < covey_map_block_count(map) && offer(p, layer, covey_map_block(map, *at)))
            ++*at;
        return *at >= covey_map_block_count(map);
    }
    uint64_t position = 0;
    COVEY_EACH_CELL (block, p->region) {
        if (position++ >= *at && !offer(p, layer, covey_map_find(map, block))) {
            *at = position - 1;
            return false;
        }
    }
    return true;
}

/* Returns the cursor of the next part: a layer, and a position in it. */
static uint64_t offer_all(const part *p, uint64_t cursor)
{
    if (!cursor && offer_touched(p))
        return 0;
    for (uint64_t layer = cursor >> 32, at = cursor & UINT32_MAX; layer < COVEY_LAYERS; layer++, at = 0)
        if (!offer_layer(p, (covey_layer)layer, &at))
            return layer << 32 | at;
    return 0;
}

static covey_bytes compress(covey_packer *packer, const covey_buffer *plain, covey_buffer *packed)
{
    if (!plain->size)
        return (covey_bytes){0};
    size_t room = ZSTD_compressBound(plain->size);
    covey_buffer_truncate(packed, 0);
    uint8_t *bytes = (uint8_t *)covey_buffer_extend(packed, room);
    size_t size = ZSTD_compressCCtx(packer->compressor, bytes, room, plain->data, plain->size, COMPRESSION_LEVEL);
    return (covey_bytes){bytes, ZSTD_isError(size) ? 0 : size};
}

covey_map_delta covey_delta_pack(covey_packer *packer, const covey_map *map, const covey_map_request *request,
                                 covey_span region)
{
    covey_map_delta delta = {request->have.version, request->cursor, .version = covey_map_version(map)};
    delta.region = request->cursor ? request->region : region;
    covey_span everywhere = covey_region_everywhere(covey_map_frame(map));
    bool whole_map = memcmp(&delta.region, &everywhere, sizeof everywhere) == 0;
    delta.digest = whole_map ? covey_map_digest(map) : covey_map_digest_blocks(map, delta.region);
    begin_part(packer);
    delta.next = offer_all(&(part){packer, map, &request->have, delta.region}, request->cursor);
    delta.shapes = compress(packer, &packer->shapes, &packer->packed[0]);
    delta.values = compress(packer, &packer->values, &packer->packed[1]);
    return delta;
}

typedef struct {
    const uint8_t *next, *end;
    bool overrun;
} stream;

static uint8_t take_byte(stream *s)
{
    s->overrun |= s->next == s->end;
    return s->overrun ? 0 : *s->next++;
}

static uint64_t take_word(stream *s)
{
    uint64_t word = 0;
    COVEY_EACH_BIT (i, take_byte(s))
        word |= (uint64_t)take_byte(s) << 8 * i;
    return word;
}

static bool decompress(covey_packer *packer, covey_bytes packed, covey_buffer *plain, stream *s)
{
    unsigned long long size = packed.count ? ZSTD_getFrameContentSize(packed.items, packed.count) : 0;
    if (size > MOST_UNPACKED_BYTES)
        return false;
    covey_buffer_truncate(plain, 0);
    uint8_t *bytes = (uint8_t *)covey_buffer_extend(plain, size);
    *s = (stream){bytes, bytes + size};
    return !size || ZSTD_decompressDCtx(packer->decompressor, bytes, size, packed.items, packed.count) == size;
}

static void take_block(stream *shapes, stream *values, covey_cell at, bool whole, covey_map *map)
{
    const covey_block *old = whole ? covey_map_find(map, at) : NULL;
    uint64_t bricks = take_word(shapes);
    COVEY_EACH_BIT (slot, old ? UINT64_MAX : bricks) {
        int8_t cells[64] = {0};
        uint64_t mask = bricks >> slot & 1 ? take_word(shapes) : 0;
        COVEY_EACH_BIT (bit, mask)
            cells[bit] = (int8_t)take_byte(values);
        covey_map_write(map, covey_cell_child(at, slot, covey_frame_shift(covey_map_frame(map))),
                        mask | (old ? old->known[slot] : 0), cells);
    }
}

covey_status covey_delta_unpack(covey_packer *packer, const covey_map_delta *delta, covey_map *map, covey_error *error)
{
    stream shapes, values;
    if (!decompress(packer, delta->shapes, &packer->shapes, &shapes) ||
        !decompress(packer, delta->values, &packer->values, &values))
        return covey_reject(error, "a map delta's data is damaged, or too large");
    covey_span region = covey_span_intersect(delta->region, covey_region_everywhere(covey_map_frame(map)));
    while (shapes.next < shapes.end && !values.overrun) {
        uint64_t head = take_word(&shapes);
        if (!covey_span_contains(region, covey_key_cell(head)))
            return covey_reject(error, "a map delta has a block outside its region");
        uint64_t layer = head >> LAYER_SHIFT & LAYER_MASK;
        if (layer >= COVEY_LAYERS)
            return covey_reject(error, "a map delta has a layer past the last, which is %d", COVEY_LAYERS - 1);
        take_block(&shapes, &values, covey_key_cell(head), head >> 63, covey_map_open_layer(map, (covey_layer)layer));
    }
    if (shapes.overrun || values.overrun || values.next != values.end)
        return covey_reject(error, "a map delta's shapes and values disagree");
    return covey_map_full(map) ? covey_fail(error, "the map has passed its memory limit") : COVEY_OK;
}
