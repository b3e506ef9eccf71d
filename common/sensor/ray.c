#include "sensor/ray.h"

covey_aim covey_aim_make(const covey_frame *frame, covey_transform sensor, double range)
{
    covey_vec3 grid = covey_frame_to_grid(frame, sensor.position);
    covey_aim aim = {.cell = covey_grid_cell(grid)};
    aim.offset[0] = (float)(grid.x - floor(grid.x));
    aim.offset[1] = (float)(grid.y - floor(grid.y));
    aim.offset[2] = (float)(grid.z - floor(grid.z));
    covey_quat rotation = sensor.rotation;
    if (frame->yaw != 0)
        rotation = covey_quat_multiply(covey_quat_from_euler(0, 0, -frame->yaw), rotation);
    double cells = range / frame->resolution;
    for (int i = 0; i < 3; i++) {
        covey_vec3 column = covey_quat_rotate(rotation, (covey_vec3){i == 0, i == 1, i == 2});
        aim.stretch[0][i] = (float)(column.x * cells);
        aim.stretch[1][i] = (float)(column.y * cells);
        aim.stretch[2][i] = frame->planar ? 0 : (float)(column.z * cells);
    }
    return aim;
}
