/* The input is a YAML file, a NUL, and an image. */
#include <string.h>

#include "formats/ros_map.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    size_t split = size ? strnlen((const char *)bytes, size) : 0;
    covey_yaml yaml = {0};
    covey_image image = {0};
    covey_map *map = NULL;
    covey_error error;
    if (split < size && covey_image_parse(bytes + split + 1, size - split - 1, "image", &image, &error) == COVEY_OK &&
        covey_yaml_parse(bytes, split, "input", &yaml, &error) == COVEY_OK &&
        covey_ros_map_make(&yaml.root, &image, &map, &error) == COVEY_OK) {
        assert(covey_frame_check(covey_map_frame(map), &error) == COVEY_OK);
        assert(covey_span_volume(covey_map_frame(map)->bounds) == (uint64_t)image.width * (uint64_t)image.height);
    }
    covey_map_destroy(map);
    covey_image_release(&image);
    covey_yaml_release(&yaml);
    return 0;
}
