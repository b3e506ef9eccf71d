/* LaserScan and PointCloud2 as Covey's scans. A robot declares its sensor once, so the first message fixes it, and
 * later ones that fit it no longer (a laser whose count of beams varies, a head that turns) go up as points. */
#pragma once

#include <covey/covey.h>

#include "ros2/node.h"

/* All zeros but for the first two members is ready for use. */
typedef struct {
    const char *preset; /* the rays that stand for a cloud's in planning */
    double most_range;
    bool declared;
    cvy_sensor sensor;
    cvy_scan scan; /* the last one read */
    COVEY_ARRAY(float) numbers;
} covey_ranging;

/* `mount` is where the message's frame was in the robot's. Both fail on a message that contradicts itself. */
covey_status covey_ranging_laser(covey_ranging *ranging, const ros_laser_scan *laser, covey_transform mount,
                                 covey_error *error);
covey_status covey_ranging_cloud(covey_ranging *ranging, const ros_point_cloud *cloud, covey_transform mount,
                                 covey_error *error);

static inline cvy_transform covey_transform_public(covey_transform t)
{
    ros_pose p = covey_ros_pose(t);
    return (cvy_transform){p.x, p.y, p.z, p.qx, p.qy, p.qz, p.qw};
}

static inline covey_transform covey_transform_private(cvy_transform t)
{
    return (covey_transform){{t.x, t.y, t.z}, {t.qx, t.qy, t.qz, t.qw}};
}
