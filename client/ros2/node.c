#include "ros2/node.h"

#include <ctype.h>
#include <string.h>

#include "base/buffer.h"
#include "base/log.h"

#define PARTING DDS_MSECS(300)

typedef enum {
    SENSOR_DATA, /* best effort, which a reliable publisher matches too */
    RELIABLE,
    LATCHED, /* reliable and transient local */
} quality;

static const struct {
    const char *name;
    const dds_topic_descriptor_t *type;
    quality quality;
    int depth;
    bool published;
} topics[COVEY_TOPICS] = {
    [COVEY_TOPIC_SCAN] = {"scan", &sensor_msgs_msg_dds__LaserScan__desc, SENSOR_DATA, 1},
    [COVEY_TOPIC_POINTS] = {"points", &sensor_msgs_msg_dds__PointCloud2__desc, SENSOR_DATA, 1},
    [COVEY_TOPIC_ODOM] = {"odom", &nav_msgs_msg_dds__Odometry__desc, SENSOR_DATA, 100},
    [COVEY_TOPIC_TF] = {"/tf", &tf2_msgs_msg_dds__TFMessage__desc, RELIABLE, 100},
    [COVEY_TOPIC_TF_STATIC] = {"/tf_static", &tf2_msgs_msg_dds__TFMessage__desc, LATCHED, 100},
    [COVEY_TOPIC_OWN_TF] = {"tf", &tf2_msgs_msg_dds__TFMessage__desc, RELIABLE, 100},
    [COVEY_TOPIC_OWN_TF_STATIC] = {"tf_static", &tf2_msgs_msg_dds__TFMessage__desc, LATCHED, 100},
    [COVEY_TOPIC_NAVIGATION] = {"navigate_to_pose/_action/status", &action_msgs_msg_dds__GoalStatusArray__desc, LATCHED,
                                1},
    [COVEY_TOPIC_GOAL] = {"goal_pose", &geometry_msgs_msg_dds__PoseStamped__desc, RELIABLE, 1, true},
    [COVEY_TOPIC_PATH] = {"covey/path", &nav_msgs_msg_dds__Path__desc, LATCHED, 1, true},
    [COVEY_TOPIC_MAP] = {"covey/map", &nav_msgs_msg_dds__OccupancyGrid__desc, LATCHED, 1, true},
};

static char *resolve(const char *space, const char *name)
{
    space += *space == '/';
    int length = (int)strlen(space);
    length -= length && space[length - 1] == '/';
    if (*name == '/')
        return covey_strdup(name);
    return length ? covey_format("/%.*s/%s", length, space, name) : covey_format("/%s", name);
}

static bool is_ros_name(const char *name)
{
    for (const char *c = name; *c; c++)
        if (*c == '/' ? !(isalpha((unsigned char)c[1]) || c[1] == '_') : !(isalnum((unsigned char)*c) || *c == '_'))
            return false;
    return true;
}

static dds_entity_t open_end(const covey_node *node, covey_topic topic)
{
    char *wire_name = covey_format("rt%s", node->names[topic]);
    dds_entity_t end = dds_create_topic(node->participant, topics[topic].type, wire_name, NULL, NULL);
    free(wire_name);
    if (end < 0)
        return end;
    quality q = topics[topic].quality;
    dds_qos_t *qos = dds_create_qos();
    dds_qset_history(qos, DDS_HISTORY_KEEP_LAST, topics[topic].depth);
    dds_qset_reliability(qos, q == SENSOR_DATA ? DDS_RELIABILITY_BEST_EFFORT : DDS_RELIABILITY_RELIABLE, PARTING);
    dds_qset_durability(qos, q == LATCHED ? DDS_DURABILITY_TRANSIENT_LOCAL : DDS_DURABILITY_VOLATILE);
    end = (topics[topic].published ? dds_create_writer : dds_create_reader)(node->participant, end, qos, NULL);
    dds_delete_qos(qos);
    return end;
}

static covey_status name_topics(covey_node *node, const char *space, const char *const names[COVEY_TOPICS],
                                covey_error *error)
{
    for (covey_topic t = 0; t < COVEY_TOPICS; t++) {
        const char *name = names[t] ? names[t] : topics[t].name;
        node->names[t] = *name ? resolve(space, name) : covey_strdup("");
        if (!is_ros_name(node->names[t]))
            return covey_reject(error,
                                "\"%s\" is not a ROS name: between slashes, write letters, digits and _, "
                                "and no digit first",
                                node->names[t]);
    }
    return COVEY_OK;
}

static bool is_repeat(const covey_node *node, covey_topic topic)
{
    for (covey_topic t = 0; t < topic; t++)
        if (topics[t].type == topics[topic].type && strcmp(node->names[t], node->names[topic]) == 0)
            return true;
    return false;
}

covey_status covey_node_open(covey_node *node, int domain, const char *space, const char *const names[COVEY_TOPICS],
                             covey_error *error)
{
    *node = (covey_node){0};
    COVEY_TRY(name_topics(node, space, names, error));
    node->participant = dds_create_participant((dds_domainid_t)domain, NULL, NULL);
    if (node->participant < 0)
        return covey_fail(error, "cannot join DDS domain %d: %s; is a network up, and is CYCLONEDDS_URI sound?", domain,
                          dds_strretcode(node->participant));
    for (covey_topic t = 0; t < COVEY_TOPICS; t++) {
        node->ends[t] = node->names[t][0] && !is_repeat(node, t) ? open_end(node, t) : 0;
        if (node->ends[t] < 0)
            return covey_fail(error, "cannot use the topic %s: %s", node->names[t], dds_strretcode(node->ends[t]));
    }
    return COVEY_OK;
}

void covey_node_close(covey_node *node)
{
    for (covey_topic t = 0; t < COVEY_TOPICS; t++) {
        if (topics[t].published && node->ends[t] > 0)
            dds_wait_for_acks(node->ends[t], PARTING);
        free(node->names[t]);
    }
    if (node->participant > 0)
        dds_delete(node->participant);
}

void *covey_node_take(const covey_node *node, covey_topic topic)
{
    void *message = dds_alloc(topics[topic].type->m_size);
    dds_sample_info_t info;
    while (node->ends[topic] && dds_take(node->ends[topic], &message, &info, 1, 1) == 1)
        if (info.valid_data)
            return message;
    covey_node_discard(topic, message);
    return NULL;
}

void covey_node_discard(covey_topic topic, void *message)
{
    if (message)
        dds_sample_free(message, topics[topic].type, DDS_FREE_ALL);
}

void covey_node_publish(const covey_node *node, covey_topic topic, const void *message)
{
    dds_return_t result = node->ends[topic] ? dds_write(node->ends[topic], message) : DDS_RETCODE_OK;
    if (result != DDS_RETCODE_OK)
        covey_warn("cannot publish on %s: %s", node->names[topic], dds_strretcode(result));
}

uint32_t covey_node_peers(const covey_node *node, covey_topic topic)
{
    dds_entity_t end = node->ends[topic];
    dds_return_t count = topics[topic].published ? dds_get_matched_subscriptions(end, NULL, 0)
                                                 : dds_get_matched_publications(end, NULL, 0);
    return count > 0 ? (uint32_t)count : 0;
}
