#include "formats/octomap.h"
#include "fuzz/fuzz.h"

enum {
    MOST_BYTES = 16 * sizeof(covey_block)
};

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    covey_map *map, *again;
    covey_error error;
    if (covey_octomap_parse(bytes, size, "input", MOST_BYTES, &map, &error) != COVEY_OK)
        return 0;
    covey_buffer file = {0};
    assert(covey_map_block_count(map) * sizeof(covey_block) <= MOST_BYTES);
    assert(covey_octomap_format(map, size % 2 ? COVEY_OCTOMAP_FULL : COVEY_OCTOMAP_BINARY, &file, &error) == COVEY_OK);
    assert(covey_octomap_parse(file.data, file.size, "again", MOST_BYTES, &again, &error) == COVEY_OK);
    assert(covey_map_digest(again) == covey_map_digest(map));
    covey_buffer_release(&file);
    covey_map_destroy(again);
    covey_map_destroy(map);
    return 0;
}
