/* From a laser log to Pose SLAM's observations. The laser is taken as the robot's body. */
#pragma once

#include "formats/carmen.h"
#include "slam/slam.h"

typedef COVEY_ARRAY(covey_point2) covey_carmen_returns;

typedef struct {
    uint32_t id; /* robot 0's start is exact, and the others' only near */
    bool start_known;
    double odometry_noise; /* scales the error expected of the log's poses: 1 is usual, and 0 trusts them */
} covey_carmen_robot;

/* Replaces `points` with what a scan hit, in the laser's frame. */
void covey_carmen_list_returns(const covey_carmen_log *log, const covey_carmen_scan *scan,
                               covey_carmen_returns *points);

/* Gives each scan in turn to a planar `slam`, with its position in the log as its sequence number. */
covey_status covey_carmen_feed(const covey_carmen_log *log, covey_carmen_robot robot, covey_slam *slam,
                               covey_error *error);
