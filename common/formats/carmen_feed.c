#include "formats/carmen_feed.h"

/* Logs carry no covariance. These deviations of one step, for itself and for each metre and radian of it, are those of
 * poor wheel odometry. Too wide a guess costs little, since scan matching outweighs it. */
typedef struct {
    double per_step, per_metre, per_radian;
} noise_model;

static const noise_model position_noise = {0.02, 0.08, 0.05}, yaw_noise = {0.01, 0.05, 0.08};

#define START_DEVIATION 0.1 /* metres and radians, of a later robot's start in the first one's frame */

void covey_carmen_list_returns(const covey_carmen_log *log, const covey_carmen_scan *scan, covey_carmen_returns *points)
{
    points->count = 0;
    for (size_t i = 0; i < scan->count; i++) {
        double range = log->ranges.items[scan->first + i], angle = scan->first_angle + (double)i * scan->step;
        if (isfinite(range))
            COVEY_PUSH(*points, (covey_point2){(float)(range * cos(angle)), (float)(range * sin(angle))});
    }
}

static double deviation(noise_model model, covey_pose from, covey_pose to)
{
    double distance = fmin(covey_pose_distance(from, to), 1000), turn = fabs(covey_angle_wrap(to.yaw - from.yaw));
    return model.per_step + model.per_metre * distance + model.per_radian * turn;
}

static covey_matrix odometry_covariance(const covey_carmen_scan *scans, size_t at, covey_carmen_robot robot)
{
    double position = robot.id ? START_DEVIATION : 0, yaw = position;
    if (at > 0) {
        position = deviation(position_noise, scans[at - 1].pose, scans[at].pose);
        yaw = deviation(yaw_noise, scans[at - 1].pose, scans[at].pose);
    }
    return covey_matrix_deviations(COVEY_PLANAR_AXES, robot.odometry_noise * position, robot.odometry_noise * yaw);
}

covey_status covey_carmen_feed(const covey_carmen_log *log, covey_carmen_robot robot, covey_slam *slam,
                               covey_error *error)
{
    covey_carmen_returns points = {0};
    covey_status status = COVEY_OK;
    for (size_t i = 0; status == COVEY_OK && i < log->scans.count; i++) {
        covey_carmen_list_returns(log, &log->scans.items[i], &points);
        covey_slam_observation observation = {.key = {robot.id, i},
                                              .odometry = covey_transform_from_pose(log->scans.items[i].pose),
                                              .covariance = odometry_covariance(log->scans.items, i, robot),
                                              .points = points.items,
                                              .point_count = points.count,
                                              .start_known = robot.start_known};
        if ((status = covey_slam_observe(slam, &observation, error)) != COVEY_OK)
            covey_error_locate(error, "scan %zu", i);
    }
    free(points.items);
    return status;
}
