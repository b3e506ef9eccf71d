/* The parts of covey-ros2 that need no DDS. */
#include "ros2/frames.h"
#include "ros2/pilot.h"
#include "ros2/ranging.h"
#include "support/check.h"

static covey_transform at(double x, double y, double yaw)
{
    return covey_transform_from_pose((covey_pose){x, y, 0, yaw});
}

START_TEST(transforms_are_interpolated_along_the_tree)
{
    covey_error error;
    covey_transform t;
    covey_frames *frames = covey_frames_create();
    covey_frames_add(frames, "/world", "/map", 0, at(1, 0, 0), COVEY_FROM_TF_STATIC);
    covey_frames_add(frames, "world", "base", 50, at(0, 0, 3), COVEY_FROM_TF);
    covey_frames_add(frames, "world", "base", 52, at(4, 2, -3), COVEY_FROM_TF);
    covey_frames_add(frames, "odom", "base", 53, at(9, 9, 0), COVEY_FROM_ODOMETRY);
    covey_frames_add(frames, "world", "base", 53, at(NAN, 0, 0), COVEY_FROM_TF);
    ck_assert_int_eq(covey_frames_find(frames, "map", "base", 51, &t, &error), COVEY_LOOKUP_FOUND);
    ck_assert_double_lt(covey_vec3_distance(t.position, (covey_vec3){1, 1, 0}), 1e-9);
    ck_assert_double_eq_tol(fabs(covey_transform_pose(t).yaw), M_PI, 1e-9);
    ck_assert_int_eq(covey_frames_find(frames, "map", "base", 52.5, &t, &error), COVEY_LOOKUP_EARLY);
    ck_assert_int_eq(covey_frames_find(frames, "map", "base", 10, &t, &error), COVEY_LOOKUP_FAILED);
    ck_assert_ptr_nonnull(strstr(error.message, "\"base\" to \"world\" is 40 s newer"));

    covey_frames_add(frames, "world", "base", 1, at(7, 0, 0), COVEY_FROM_TF); /* the simulator starts again */
    ck_assert_int_eq(covey_frames_find(frames, "map", "base", 1, &t, &error), COVEY_LOOKUP_FOUND);
    ck_assert_double_eq(t.position.x, 6);
    covey_frames_add(frames, "base", "world", 1, at(0, 0, 0), COVEY_FROM_TF); /* a loop */
    ck_assert_int_eq(covey_frames_find(frames, "moon", "base", 1, &t, &error), COVEY_LOOKUP_FAILED);
    covey_frames_destroy(frames);
}
END_TEST

/* Whether the last scan read puts a wall at this point of the robot's frame. */
static bool sees(const covey_ranging *ranging, double x, double y)
{
    cvy_error error;
    cvy_map *map;
    cvy_map_create(0.1, true, &map, NULL);
    ck_assert_msg(cvy_map_integrate(map, &ranging->sensor, (cvy_transform){0.05, 0.05}, &ranging->scan, &error) ==
                      CVY_OK,
                  "%s", error.message);
    bool wall = cvy_map_occupancy(map, x + 0.05, y + 0.05, 0) == 1;
    cvy_map_destroy(map);
    return wall;
}

START_TEST(every_kind_of_fan_lands_where_ros_says)
{
    const double degree = M_PI / 180;
    const struct {
        double first, step;
        uint32_t count;
    } fans[] = {{0, 1, 360}, {-180, 1, 361}, {180, -1, 360}, {-135, 0.75, 361}, {90, -0.5, 361}, {-180, 0.997, 361}};
    covey_ranging shared = {.most_range = 10}; /* after its first scan, the others go as points */
    for (size_t i = 0; i < 2 * COVEY_COUNT(fans); i++) {
        covey_error error;
        covey_ranging own = {.most_range = 10}, *ranging = i % 2 ? &own : &shared;
        float ranges[361] = {[300] = 4};
        ros_laser_scan laser = {.angle_min = fans[i / 2].first * degree,
                                .angle_increment = fans[i / 2].step * degree,
                                .range_max = 8,
                                .ranges = {0, fans[i / 2].count, ranges}};
        ck_assert_ok(covey_ranging_laser(ranging, &laser, at(0.2, 0, 1), &error));
        ck_assert_int_eq(ranging->scan.range_count > 0, ranging == &own || i == 0);
        double angle = 1 + laser.angle_min + 300 * laser.angle_increment;
        ck_assert_msg(sees(ranging, 0.2 + 4 * cos(angle), 4 * sin(angle)), "fan %zu", i / 2);
        laser.angle_increment = NAN;
        ck_assert_rejected(covey_ranging_laser(ranging, &laser, at(0, 0, 0), &error), "angle_increment");
        free(own.numbers.items);
    }
    free(shared.numbers.items);
}
END_TEST

START_TEST(a_cameras_cloud_looks_along_z_and_is_checked)
{
    covey_error error;
    covey_ranging ranging = {"depth", 10};
    uint8_t data[24] = {[16] = 0x40}; /* big-endian doubles: 0, 0, 2 */
    ros_field fields[] = {{"x", 0, 8, 1}, {"y", 8, 8, 1}, {"z", 16, 8, 1}};
    ros_point_cloud cloud = {{.frame_id = "camera_optical_frame"}, 1, 1, {3, 3, fields}, true, 24, 24, {24, 24, data}};
    covey_transform mount = {.rotation = {-0.5, 0.5, -0.5, 0.5}};
    ck_assert_ok(covey_ranging_cloud(&ranging, &cloud, mount, &error));
    ck_assert_double_eq_tol(fabs(ranging.sensor.mount.qw), 1, 1e-9);
    ck_assert(sees(&ranging, 2, 0));
    cloud.height = cloud.row_step = UINT32_MAX;
    ck_assert_rejected(covey_ranging_cloud(&ranging, &cloud, mount, &error), "24 bytes of data");
    fields[2].offset = UINT32_MAX;
    ck_assert_rejected(covey_ranging_cloud(&ranging, &cloud, mount, &error), "\"z\"");
    free(ranging.numbers.items);
}
END_TEST

START_TEST(a_grant_is_over_only_once_the_robot_rests)
{
    covey_pilot pilot = {{.tolerance = 0.25, .yaw_tolerance = 0.25, .settle = 1, .stall = 5, .timeout = 20}};
    cvy_path there_and_back = {(cvy_pose[]){{1}, {2}, {0.1}}, 3};
    ck_assert_int_eq(covey_pilot_begin(&pilot, 0, (covey_pose){0}, there_and_back), COVEY_PILOT_SEND_GOAL);
    ck_assert_double_eq(pilot.goal.x, 2);
    ck_assert_int_eq(covey_pilot_step(&pilot, 3, (covey_pose){1.8}), COVEY_PILOT_UNDER_WAY);
    ck_assert_int_eq(covey_pilot_step(&pilot, 4, (covey_pose){1.9}), COVEY_PILOT_WAIT);
    ck_assert_int_eq(covey_pilot_step(&pilot, 5, (covey_pose){1.91}), COVEY_PILOT_DONE);
    ck_assert_ptr_null(pilot.failure);

    covey_pilot_begin(&pilot, 10, (covey_pose){0}, there_and_back);
    for (int second = 11; second < 30; second++)
        ck_assert_int_eq(covey_pilot_step(&pilot, second, (covey_pose){0, second}), COVEY_PILOT_UNDER_WAY);
    ck_assert_int_eq(covey_pilot_step(&pilot, 30, (covey_pose){0, 30}), COVEY_PILOT_SEND_GOAL);
    ck_assert_double_eq(pilot.goal.y, 30);
    ck_assert_int_eq(covey_pilot_step(&pilot, 31, (covey_pose){0, 30.1}), COVEY_PILOT_WAIT);
    ck_assert_int_eq(covey_pilot_step(&pilot, 32, (covey_pose){0, 30.1}), COVEY_PILOT_DONE);
    ck_assert_str_eq(pilot.failure, "it is taking too long");
}
END_TEST

COVEY_TESTS(transforms_are_interpolated_along_the_tree, every_kind_of_fan_lands_where_ros_says,
            a_cameras_cloud_looks_along_z_and_is_checked, a_grant_is_over_only_once_the_robot_rests)
