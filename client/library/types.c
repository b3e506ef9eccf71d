#include "library/border.h"

const char *cvy_version(void)
{
    return COVEY_VERSION;
}

cvy_transform cvy_transform_from_pose(cvy_pose pose)
{
    return covey_border_export(covey_transform_from_pose((covey_pose){pose.x, pose.y, pose.z, pose.yaw}));
}

static covey_status find_preset(const char *name, cvy_sensor *sensor, covey_error *error)
{
    covey_sensor_spec s;
    COVEY_TRY(covey_sensor_preset(name ? name : "", &s, error));
    if (s.modality != COVEY_RANGE)
        return covey_reject(error, "\"%s\" is not a range sensor", name);
    cvy_sensor preset = {.pattern = s.pattern == COVEY_LIDAR ? CVY_LIDAR : CVY_CAMERA,
                         .columns = s.columns,
                         .rows = s.rows,
                         .width = s.width,
                         .height = s.height,
                         .min_range = s.min_range,
                         .range = s.range,
                         .mount = covey_border_export(s.mount)};
    return COVEY_BORDER_WRITE(cvy_sensor, mount, sensor, &preset, error);
}

cvy_status cvy_sensor_preset(const char *name, cvy_sensor *sensor, cvy_error *error)
{
    covey_error cause;
    return covey_border_status(find_preset(name, sensor, &cause), &cause, error);
}
