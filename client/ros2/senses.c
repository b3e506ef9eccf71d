#include "ros2/senses.h"

#define TRANSFORM_WAIT 1.0 /* seconds that a scan waits for its transforms */
#define LASER_WAIT 1.0     /* seconds for a laser to be discovered, before a cloud is settled for */

static covey_status read_mount(const char *text, covey_transform *mount, covey_error *error)
{
    double n[6] = {0};
    size_t count = covey_option_numbers(text, n, COVEY_COUNT(n));
    if (*text && count != 3 && count != 6)
        return covey_reject(error, "--mount: \"%s\" is not X,Y,Z or X,Y,Z,ROLL,PITCH,YAW", text);
    *mount = (covey_transform){{n[0], n[1], n[2]}, covey_quat_from_euler(n[3], n[4], n[5])};
    return COVEY_OK;
}

covey_status covey_senses_open(covey_senses *s, const covey_senses_settings *settings, const covey_node *node,
                               double now, covey_error *error)
{
    *s = (covey_senses){settings,
                        node,
                        covey_frames_create(),
                        .topic = COVEY_TOPIC_SCAN,
                        .opened = now,
                        .ranging = {settings->sensor, settings->range},
                        .placed_at = now};
    cvy_error cause;
    if (cvy_sensor_preset(settings->sensor, &(cvy_sensor){sizeof(cvy_sensor)}, &cause) != CVY_OK)
        return covey_reject(error, "--sensor: %s", cause.message);
    return read_mount(settings->mount, &s->mount, error);
}

void covey_senses_close(covey_senses *s)
{
    covey_node_discard(s->topic, s->waiting);
    covey_frames_destroy(s->frames);
    free(s->ranging.numbers.items);
}

static void add_link(covey_senses *s, const ros_link *link, covey_frame_source source)
{
    ros_pose p = link->place;
    const char *child =
        *link->child_frame_id || source != COVEY_FROM_ODOMETRY ? link->child_frame_id : s->settings->base;
    covey_frames_add(s->frames, link->head.frame_id, child, covey_ros_seconds(link->head.stamp),
                     (covey_transform){{p.x, p.y, p.z}, {p.qx, p.qy, p.qz, p.qw}}, source);
}

static void read_tf(covey_senses *s, covey_topic topic, covey_frame_source source)
{
    for (ros_tf *tf; (tf = covey_node_take(s->node, topic)); covey_node_discard(topic, tf))
        for (uint32_t i = 0; i < tf->transforms._length; i++)
            add_link(s, &tf->transforms._buffer[i], source);
}

static void read_transforms(covey_senses *s)
{
    read_tf(s, COVEY_TOPIC_TF_STATIC, COVEY_FROM_TF_STATIC);
    read_tf(s, COVEY_TOPIC_OWN_TF_STATIC, COVEY_FROM_TF_STATIC);
    read_tf(s, COVEY_TOPIC_TF, COVEY_FROM_TF);
    read_tf(s, COVEY_TOPIC_OWN_TF, COVEY_FROM_TF);
    for (ros_odometry *o; (o = covey_node_take(s->node, COVEY_TOPIC_ODOM)); covey_node_discard(COVEY_TOPIC_ODOM, o))
        add_link(s, &o->motion, COVEY_FROM_ODOMETRY);
}

static void choose_topic(covey_senses *s, double now)
{
    bool laser_may_come = s->node->ends[COVEY_TOPIC_SCAN] && now < s->opened + LASER_WAIT;
    if (!s->ranging.declared)
        s->topic =
            laser_may_come || covey_node_peers(s->node, COVEY_TOPIC_SCAN) ? COVEY_TOPIC_SCAN : COVEY_TOPIC_POINTS;
}

static covey_lookup place(covey_senses *s)
{
    const ros_header *head = s->waiting; /* both kinds of scan begin with one */
    const covey_senses_settings *settings = s->settings;
    double time = covey_ros_seconds(head->stamp);
    covey_transform pose, mount = s->mount;
    covey_lookup result = covey_frames_find(s->frames, settings->frame, settings->base, time, &pose, &s->trouble);
    if (result == COVEY_LOOKUP_FOUND && !settings->mount[0])
        result = covey_frames_find(s->frames, settings->base, head->frame_id, time, &mount, &s->trouble);
    if (result != COVEY_LOOKUP_FOUND)
        return result;
    covey_status status = s->topic == COVEY_TOPIC_SCAN
                              ? covey_ranging_laser(&s->ranging, s->waiting, mount, &s->trouble)
                              : covey_ranging_cloud(&s->ranging, s->waiting, mount, &s->trouble);
    if (status != COVEY_OK)
        return COVEY_LOOKUP_FAILED;
    s->pose = pose;
    s->stamp = head->stamp;
    s->trouble.message[0] = '\0';
    return COVEY_LOOKUP_FOUND;
}

bool covey_senses_poll(covey_senses *s, double now)
{
    if (!s->waiting) {
        choose_topic(s, now);
        s->waiting = covey_node_take(s->node, s->topic);
        s->waiting_since = now;
    }
    read_transforms(s);
    if (!s->waiting)
        return false;
    covey_lookup result = place(s);
    if (result == COVEY_LOOKUP_EARLY && now < s->waiting_since + TRANSFORM_WAIT)
        return false;
    covey_node_discard(s->topic, s->waiting);
    s->waiting = NULL;
    s->placed_at = result == COVEY_LOOKUP_FOUND ? now : s->placed_at;
    return result == COVEY_LOOKUP_FOUND;
}

void covey_senses_explain(const covey_senses *s, covey_error *error)
{
    char *const *names = s->node->names;
    bool either = !s->ranging.declared && names[COVEY_TOPIC_SCAN][0] && names[COVEY_TOPIC_POINTS][0];
    if (s->trouble.message[0])
        covey_error_set(error, "cannot use the scans on %s: %s", names[s->topic], s->trouble.message);
    else if (covey_node_peers(s->node, s->topic))
        covey_error_set(error, "%s has a publisher, but no scans are coming", names[s->topic]);
    else if (s->ranging.declared)
        covey_error_set(error, "nothing publishes on %s any more", names[s->topic]);
    else
        covey_error_set(error, "nothing publishes scans on %s%s%s; check --namespace, --scan, --points and --domain",
                        names[COVEY_TOPIC_SCAN], either ? " or " : "", names[COVEY_TOPIC_POINTS]);
}
