#include "ros2/publish.h"

enum {
    MOST_CELLS = 1 << 26,
    UNKNOWN = 0xff, /* -1 */
};

static ros_pose upright(covey_pose pose)
{
    return covey_ros_pose(covey_transform_from_pose(pose));
}

void covey_publish_goal(const covey_node *node, ros_header head, covey_pose goal)
{
    covey_node_publish(node, COVEY_TOPIC_GOAL, &(ros_pose_stamped){head, upright(goal)});
}

void covey_publish_path(const covey_node *node, ros_header head, covey_pose start, cvy_path path)
{
    uint32_t count = (uint32_t)path.count + 1;
    ros_stamped *poses = covey_alloc(count, sizeof *poses);
    poses[0] = (ros_stamped){head, upright(start)};
    for (size_t i = 0; i < path.count; i++) {
        cvy_pose p = path.poses[i];
        poses[i + 1] = (ros_stamped){head, upright((covey_pose){p.x, p.y, p.z, p.yaw})};
    }
    covey_node_publish(node, COVEY_TOPIC_PATH, &(ros_path){head, {count, count, poses}});
    free(poses);
}

static void read_layer(const cvy_map *map, const cvy_map_info *info, covey_transform corner, uint8_t *cells)
{
    for (size_t row = 0; row < info->rows; row++)
        for (size_t column = 0; column < info->columns; column++) {
            covey_vec3 centre = {((double)column + 0.5) * info->resolution, ((double)row + 0.5) * info->resolution, 0};
            centre = covey_transform_apply(corner, centre);
            double occupancy = cvy_map_occupancy(map, centre.x, centre.y, centre.z);
            *cells++ = isnan(occupancy) ? UNKNOWN : (uint8_t)lround(100 * occupancy);
        }
}

covey_status covey_publish_map(const covey_node *node, ros_header head, const cvy_map *map, covey_transform correction,
                               double z, covey_error *error)
{
    cvy_map_info info = {sizeof info};
    cvy_map_describe(map, &info, NULL);
    if (info.columns * info.rows > MOST_CELLS)
        return covey_fail(error, "the map is %zu x %zu cells; an OccupancyGrid of more than %d is not published",
                          info.columns, info.rows, MOST_CELLS);
    uint32_t count = (uint32_t)(info.columns * info.rows);
    if (!count)
        return COVEY_OK;
    covey_transform corner =
        covey_transform_from_pose((covey_pose){info.corner.x, info.corner.y, info.planar ? 0 : z, info.corner.yaw});
    uint8_t *cells = covey_alloc(count, 1);
    read_layer(map, &info, corner, cells);
    ros_grid grid = {head,
                     head.stamp,
                     (float)info.resolution,
                     (uint32_t)info.columns,
                     (uint32_t)info.rows,
                     covey_ros_pose(covey_transform_compose(covey_transform_invert(correction), corner)),
                     {count, count, cells}};
    covey_node_publish(node, COVEY_TOPIC_MAP, &grid);
    free(cells);
    return COVEY_OK;
}
