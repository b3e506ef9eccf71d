#include "support/scenes.h"

#include "support/check.h"

static void scatter_boxes(covey_map *map, covey_random *random, int count, uint32_t largest, int8_t value)
{
    for (int i = 0; i < count; i++) {
        covey_cell corner = covey_frame_cell(covey_map_frame(map), covey_pose_position(covey_test_pose(map, random)));
        int32_t size[3];
        for (int axis = 0; axis < 3; axis++)
            size[axis] = (int32_t)covey_random_below(random, largest);
        covey_map_fill(map, (covey_span){corner, covey_cell_add(corner, (covey_cell){size[0], size[1], size[2]})},
                       value);
    }
}

covey_map *covey_test_world(uint64_t seed, bool planar)
{
    covey_frame frame = covey_frame_make(0.1, planar);
    frame.origin = (covey_vec3){0.37, -1.21, planar ? 0 : 0.13};
    frame.yaw = seed % 2 ? 0.4 : 0;
    frame.bounds = (covey_span){{-21, -30, planar ? 0 : -5}, {38, 33, planar ? 0 : 26}};
    covey_map *map = covey_map_create(&frame);
    covey_random random = {covey_mix(seed)};
    covey_map_fill(map, frame.bounds, COVEY_FREE);
    scatter_boxes(map, &random, planar ? 8 : 25, 9, COVEY_OCCUPIED);
    return map;
}

covey_map *covey_test_half_known(uint64_t seed, bool planar)
{
    covey_map *map = covey_test_world(seed, planar);
    covey_random random = {covey_hash(seed, 1)};
    scatter_boxes(map, &random, planar ? 14 : 40, 30, COVEY_UNKNOWN);
    return map;
}

covey_pose covey_test_pose(const covey_map *map, covey_random *random)
{
    const covey_frame *frame = covey_map_frame(map);
    covey_span b = frame->bounds;
    covey_vec3 grid;
    grid.x = covey_random_between(random, b.min.x, b.max.x + 1);
    grid.y = covey_random_between(random, b.min.y, b.max.y + 1);
    grid.z = covey_random_between(random, b.min.z, b.max.z + 1);
    return covey_pose_at(covey_frame_to_world(frame, grid), covey_random_between(random, -M_PI, M_PI));
}

covey_rig covey_test_rig(const char *preset)
{
    covey_error error;
    covey_sensor_spec spec;
    ck_assert_ok(covey_sensor_preset(preset, &spec, &error));
    covey_rig rig;
    covey_rig_init(&rig, &spec, 1);
    return rig;
}
