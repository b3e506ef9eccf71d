/* What goes out to ROS. */
#pragma once

#include <covey/covey.h>

#include "ros2/node.h"

void covey_publish_goal(const covey_node *node, ros_header head, covey_pose goal);

/* The path is published with `start` before it. */
void covey_publish_path(const covey_node *node, ros_header head, covey_pose start, cvy_path path);

/* Publishes the known part of a planar map, or of a 3D map's layer at height `z`. `correction` takes the header's frame
 * to the map's. Fails if the grid would be too large. */
covey_status covey_publish_map(const covey_node *node, ros_header head, const cvy_map *map, covey_transform correction,
                               double z, covey_error *error);
