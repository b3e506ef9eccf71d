/* A ROS 2 PointCloud2: its layout, and then its data. */
#include <string.h>

#include "fuzz/fuzz.h"
#include "ros2/ranging.h"

typedef struct {
    uint32_t height, width, point_step, row_step, offsets[3];
    uint8_t types[3], big_endian;
} layout;

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    layout l;
    if (size < sizeof l)
        return 0;
    memcpy(&l, bytes, sizeof l);
    ros_field fields[] = {
        {"x", l.offsets[0], l.types[0], 1}, {"y", l.offsets[1], l.types[1], 1}, {"z", l.offsets[2], l.types[2], 1}};
    ros_point_cloud cloud = {.head.frame_id = "lidar",
                             .height = l.height,
                             .width = l.width,
                             .fields = {._length = COVEY_COUNT(fields), ._buffer = fields},
                             .is_bigendian = l.big_endian & 1,
                             .point_step = l.point_step,
                             .row_step = l.row_step,
                             .data = {._length = (uint32_t)(size - sizeof l), ._buffer = (uint8_t *)bytes + sizeof l}};
    covey_ranging ranging = {"lidar2d", 10};
    covey_error error;
    if (covey_ranging_cloud(&ranging, &cloud, COVEY_IDENTITY, &error) == COVEY_OK)
        COVEY_EACH (number, ranging.numbers)
            assert(!isnan(*number));
    free(ranging.numbers.items);
    return 0;
}
