/* A map delta: a byte of flags, two for the length of the shapes, the shapes, and the values. They are compressed
 * here, so that mutations reach our parser and not only Zstandard's. */
#include <zstd.h>

#include "fuzz/fuzz.h"
#include "wire/replica.h"

enum {
    PLANAR = 1,
    AS_THEY_ARE = 2,
    HEADER = 3,
};

static covey_bytes pack(covey_arena *arena, uint8_t flags, const uint8_t *bytes, size_t size)
{
    if (flags & AS_THEY_ARE)
        return (covey_bytes){bytes, size};
    uint8_t *packed = covey_arena_alloc(arena, ZSTD_compressBound(size), 1);
    return (covey_bytes){packed, ZSTD_compress(packed, ZSTD_compressBound(size), bytes, size, 1)};
}

/* A map that was taken in must go out again as it is. */
static void check_copy(covey_packer *packer, const covey_map *map, covey_span region)
{
    covey_replica replica;
    covey_replica_init(&replica, covey_map_frame(map));
    covey_packer *unpacker = covey_packer_create();
    do {
        covey_map_request request = covey_replica_request(&replica, 0);
        covey_map_delta delta = covey_delta_pack(packer, map, &request, region);
        assert(covey_replica_apply(&replica, unpacker, &delta, NULL) == COVEY_OK);
    } while (replica.cursor);
    assert(replica.have.digest == covey_map_digest(map));
    covey_packer_destroy(unpacker);
    covey_replica_release(&replica);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size < HEADER)
        return 0;
    size_t split = COVEY_MIN((size_t)(bytes[1] | bytes[2] << 8), size - HEADER);
    covey_frame frame = covey_frame_make(0.1, bytes[0] & PLANAR);
    covey_arena arena = {0};
    covey_map_delta delta = {.region = covey_region_everywhere(&frame),
                             .shapes = pack(&arena, bytes[0], bytes + HEADER, split),
                             .values = pack(&arena, bytes[0], bytes + HEADER + split, size - HEADER - split)};
    covey_map *map = covey_map_create(&frame);
    covey_map_set_limit(map, 1 << 24);
    covey_packer *packer = covey_packer_create();
    covey_error error;
    if (covey_delta_unpack(packer, &delta, map, &error) == COVEY_OK)
        check_copy(packer, map, delta.region);
    covey_packer_destroy(packer);
    covey_map_destroy(map);
    covey_arena_release(&arena);
    return 0;
}
