/* A DDS participant that looks like a ROS 2 node: ROS's topic names, type names and qualities of service. */
#pragma once

#include <dds/dds.h>

#include "base/error.h"
#include "base/geometry.h"
#include "messages.h"

typedef sensor_msgs_msg_dds__LaserScan_ ros_laser_scan;
typedef sensor_msgs_msg_dds__PointCloud2_ ros_point_cloud;
typedef tf2_msgs_msg_dds__TFMessage_ ros_tf;
typedef nav_msgs_msg_dds__Odometry_ ros_odometry;
typedef nav_msgs_msg_dds__Path_ ros_path;
typedef nav_msgs_msg_dds__OccupancyGrid_ ros_grid;
typedef geometry_msgs_msg_dds__PoseStamped_ ros_pose_stamped;
typedef action_msgs_msg_dds__GoalStatusArray_ ros_goal_list;

typedef enum {
    COVEY_TOPIC_SCAN,
    COVEY_TOPIC_POINTS,
    COVEY_TOPIC_ODOM,
    COVEY_TOPIC_TF,
    COVEY_TOPIC_TF_STATIC,
    COVEY_TOPIC_OWN_TF, /* Nav2's launch files move these two into the namespace */
    COVEY_TOPIC_OWN_TF_STATIC,
    COVEY_TOPIC_NAVIGATION,
    COVEY_TOPIC_GOAL,
    COVEY_TOPIC_PATH,
    COVEY_TOPIC_MAP,
    COVEY_TOPICS
} covey_topic;

typedef struct {
    dds_entity_t participant;
    dds_entity_t ends[COVEY_TOPICS]; /* a reader or a writer; 0 if the topic is turned off */
    char *names[COVEY_TOPICS];       /* as ROS writes them: "/scout/scan" */
} covey_node;

/* `names` holds NULL for a topic's usual name, and "" to do without it. Close the node even if this fails. */
covey_status covey_node_open(covey_node *node, int domain, const char *space, const char *const names[COVEY_TOPICS],
                             covey_error *error);
/* What was just published is given a moment to leave. */
void covey_node_close(covey_node *node);

/* The oldest message that waits, or NULL. Give it back with covey_node_discard, for which NULL is harmless. */
void *covey_node_take(const covey_node *node, covey_topic topic);
void covey_node_discard(covey_topic topic, void *message);

void covey_node_publish(const covey_node *node, covey_topic topic, const void *message);

/* How many publishers or subscribers are at the topic's other end. */
uint32_t covey_node_peers(const covey_node *node, covey_topic topic);

static inline double covey_ros_seconds(ros_time time)
{
    return time.sec + 1e-9 * time.nanosec;
}

static inline ros_pose covey_ros_pose(covey_transform t)
{
    return (ros_pose){t.position.x, t.position.y, t.position.z, t.rotation.x, t.rotation.y, t.rotation.z, t.rotation.w};
}
