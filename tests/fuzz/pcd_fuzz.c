#include "base/file.h"
#include "formats/pcd.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const char *const extras[] = {"t", NULL};
    covey_cloud cloud;
    covey_map *map = NULL;
    covey_error error;
    if (covey_pcd_parse(bytes, size, "input", size % 2 ? extras : NULL, &cloud, &error) == COVEY_OK &&
        covey_cloud_to_map(&cloud, 0.1, COVEY_MIB, &map, &error) == COVEY_OK)
        assert(covey_map_census(map).occupied <= covey_cloud_size(&cloud));
    covey_map_destroy(map);
    free(cloud.items);
    return 0;
}
