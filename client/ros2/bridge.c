#include "ros2/bridge.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "ros2/publish.h"

#define WARN_AFTER 3.0  /* seconds without a scan, or without a subscriber to a goal */
#define WARN_EVERY 30.0 /* seconds */
#define MAP_EVERY 1.0   /* seconds */
#define FREE_RADIUS 0.3 /* metres that are taken to be clear around the start, at least */

enum {
    TICK_MS = 10, /* DDS has no descriptor to wait on */
    GOAL_SUCCEEDED = 4,
    GOAL_CANCELED = 5,
    GOAL_ABORTED = 6,
};

typedef struct {
    const covey_bridge_settings *settings;
    covey_bridge_result *result;
    covey_node node;
    covey_senses senses;
    covey_pilot pilot;
    cvy_robot *robot; /* NULL until a scan has shown what the sensor is */
    covey_transform correction;
    double now, next_warning, next_map;
    bool map_changed, ended;
    uint32_t listeners;         /* to the goal, when it was last sent */
    ros_goal newest, preceding; /* Nav2's latest goal, and that when ours was sent */
} bridge;

static covey_status relay(cvy_status status, const cvy_error *cause, covey_error *error)
{
    if (status == CVY_OK)
        return COVEY_OK;
    return status == CVY_E_INPUT ? covey_reject(error, "%s", cause->message) : covey_fail(error, "%s", cause->message);
}

static void warn(bridge *b, const char *trouble)
{
    if (b->now < b->next_warning)
        return;
    covey_warn("%s", trouble);
    b->next_warning = b->now + WARN_EVERY;
}

/* The last scan's stamp is on the robot's own clock, simulated or not. */
static ros_header header_of(const bridge *b)
{
    return (ros_header){b->senses.stamp, (char *)b->settings->senses.frame};
}

static covey_pose pose_of(const bridge *b)
{
    return covey_transform_pose(b->senses.pose);
}

static covey_status join(bridge *b, covey_error *error)
{
    const covey_bridge_settings *s = b->settings;
    cvy_robot_options options = {.size = sizeof options,
                                 .sensors = &b->senses.ranging.sensor,
                                 .sensor_count = 1,
                                 .endpoint = s->connection.endpoint,
                                 .key = s->connection.key,
                                 .server_key = s->connection.server_key,
                                 .name = s->name,
                                 .spool = s->spool[0] ? s->spool : NULL,
                                 .planning = s->search ? CVY_PLAN_ON_BOARD : CVY_PLAN_COORDINATOR,
                                 .stride = (unsigned)s->stride,
                                 .radius = s->radius,
                                 .free_radius = fmax(2 * s->radius, FREE_RADIUS),
                                 .wait = s->wait > 0 ? s->wait : INFINITY,
                                 .whole_map = true,
                                 .start_unknown = s->start_unknown};
    cvy_error cause;
    return relay(cvy_robot_open(&options, &b->robot, &cause), &cause, error);
}

static covey_status observe(bridge *b, cvy_progress progress, covey_error *error)
{
    cvy_observation observation = {sizeof observation, covey_transform_public(b->senses.pose), &b->senses.ranging.scan,
                                   1, progress};
    cvy_error cause;
    return relay(cvy_robot_observe(b->robot, &observation, &cause), &cause, error);
}

static void send_goal(bridge *b)
{
    b->listeners = covey_node_peers(&b->node, COVEY_TOPIC_GOAL);
    b->preceding = b->newest;
    covey_publish_goal(&b->node, header_of(b), b->pilot.goal);
}

static covey_status finish_grant(bridge *b, covey_pilot_state was, covey_error *error)
{
    const covey_pilot *pilot = &b->pilot;
    if (pilot->failure)
        covey_warn("gave up a goal: %s; asking for another", pilot->failure);
    b->result->failed += pilot->failure != NULL;
    b->result->reached += !pilot->failure && was != COVEY_PILOT_LOOKING;
    return observe(b, pilot->failure ? CVY_GAVE_UP : CVY_ARRIVED, error);
}

static covey_status take_scan(bridge *b, covey_error *error)
{
    if (!b->robot)
        return join(b, error);
    covey_pilot_state was = b->pilot.state;
    covey_pilot_advice advice = covey_pilot_step(&b->pilot, b->now, pose_of(b));
    if (advice == COVEY_PILOT_SEND_GOAL)
        send_goal(b);
    if (advice == COVEY_PILOT_UNDER_WAY && observe(b, CVY_UNDER_WAY, error) != COVEY_OK)
        warn(b, error->message);
    return advice == COVEY_PILOT_DONE ? finish_grant(b, was, error) : COVEY_OK;
}

static covey_status miss_scan(bridge *b, covey_error *error)
{
    double silence = b->now - b->senses.placed_at, wait = b->settings->wait;
    bool hopeless = !b->robot && wait > 0 && silence >= wait;
    if (silence < WARN_AFTER && !hopeless)
        return COVEY_OK;
    covey_senses_explain(&b->senses, error);
    if (hopeless)
        return COVEY_E_FAILED;
    warn(b, error->message);
    return COVEY_OK;
}

static void take_grant(bridge *b, cvy_path path)
{
    if (path.count)
        covey_publish_path(&b->node, header_of(b), pose_of(b), path);
    if (covey_pilot_begin(&b->pilot, b->now, pose_of(b), path) == COVEY_PILOT_SEND_GOAL)
        send_goal(b);
}

static void take_event(bridge *b, const cvy_event *event)
{
    b->correction = covey_transform_private(event->correction);
    if (event->kind == CVY_EVENT_GRANT) {
        take_grant(b, event->path);
    } else if (event->kind == CVY_EVENT_MAP) {
        b->map_changed = true;
    } else if (event->kind == CVY_EVENT_NOTICE) {
        covey_log("%s", event->text);
    } else if (event->kind == CVY_EVENT_ENDED) {
        snprintf(b->result->outcome, sizeof b->result->outcome, "%s", event->text);
        b->ended = true;
    }
}

static covey_status hear_coordinator(bridge *b, covey_error *error)
{
    while (b->robot && !b->ended) {
        const cvy_event *event;
        cvy_error cause;
        COVEY_TRY(relay(cvy_robot_next(b->robot, 0, &event, &cause), &cause, error));
        if (event->kind == CVY_EVENT_NONE)
            break;
        take_event(b, event);
    }
    return COVEY_OK;
}

/* A goal sent on a topic has no id, so Nav2's newest is taken for ours once it is a new one. Older ones say nothing:
 * Nav2 marks a goal that was merely replaced as aborted. */
static void hear_navigation(bridge *b)
{
    ros_goal_list *list = covey_node_take(&b->node, COVEY_TOPIC_NAVIGATION);
    if (!list)
        return;
    const ros_goal *goals = list->status_list._buffer;
    for (uint32_t i = 0; i < list->status_list._length; i++)
        if (i == 0 || covey_ros_seconds(goals[i].stamp) >= covey_ros_seconds(b->newest.stamp))
            b->newest = goals[i];
    covey_node_discard(COVEY_TOPIC_NAVIGATION, list);
    if (memcmp(b->newest.id, b->preceding.id, sizeof b->newest.id) == 0)
        return;
    if (b->newest.status == GOAL_SUCCEEDED)
        covey_pilot_conclude(&b->pilot, NULL);
    else if (b->newest.status == GOAL_CANCELED || b->newest.status == GOAL_ABORTED)
        covey_pilot_conclude(&b->pilot, b->newest.status == GOAL_ABORTED ? "Nav2 aborted it" : "it was cancelled");
}

/* Goals are not latched, so a stack that comes up late would never hear of this one. */
static void watch_listeners(bridge *b)
{
    if (b->pilot.state != COVEY_PILOT_DRIVING)
        return;
    uint32_t listeners = covey_node_peers(&b->node, COVEY_TOPIC_GOAL);
    if (listeners > b->listeners)
        send_goal(b);
    b->listeners = listeners;
    if (listeners || b->now - b->pilot.began < fmin(WARN_AFTER, b->pilot.settings.stall / 2))
        return;
    covey_error trouble;
    covey_error_set(&trouble, "nothing subscribes to %s; is Nav2 running?", b->node.names[COVEY_TOPIC_GOAL]);
    warn(b, trouble.message);
}

static void share_map(bridge *b)
{
    cvy_map *map;
    if (!b->map_changed || (b->now < b->next_map && !b->ended) || cvy_robot_copy_map(b->robot, &map, NULL) != CVY_OK)
        return;
    cvy_transform mount = b->senses.ranging.sensor.mount;
    covey_transform place = covey_transform_compose(b->correction, b->senses.pose);
    double z = covey_transform_apply(place, (covey_vec3){mount.x, mount.y, mount.z}).z;
    covey_error trouble;
    if (covey_publish_map(&b->node, header_of(b), map, b->correction, z, &trouble) != COVEY_OK)
        warn(b, trouble.message);
    cvy_map_destroy(map);
    b->map_changed = false;
    b->next_map = covey_now() + MAP_EVERY;
}

static covey_status loop(bridge *b, int stop, covey_error *error)
{
    while (!b->ended) {
        struct pollfd waits[] = {{stop, POLLIN}, {b->robot ? cvy_robot_descriptor(b->robot) : -1, POLLIN}};
        if (poll(waits, COVEY_COUNT(waits), TICK_MS) > 0 && waits[0].revents)
            break;
        b->now = covey_now();
        hear_navigation(b);
        COVEY_TRY(hear_coordinator(b, error));
        COVEY_TRY(covey_senses_poll(&b->senses, b->now) ? take_scan(b, error) : miss_scan(b, error));
        watch_listeners(b);
        share_map(b);
    }
    return COVEY_OK;
}

covey_status covey_bridge_run(const covey_bridge_settings *settings, int stop, covey_bridge_result *result,
                              covey_error *error)
{
    *result = (covey_bridge_result){"left"};
    bridge b = {settings, result, .pilot = {settings->pilot}, .correction = COVEY_IDENTITY};
    const char *names[COVEY_TOPICS] = {[COVEY_TOPIC_SCAN] = settings->scan,
                                       [COVEY_TOPIC_POINTS] = settings->points,
                                       [COVEY_TOPIC_ODOM] = settings->odom};
    covey_status status = covey_senses_open(&b.senses, &settings->senses, &b.node, covey_now(), error);
    if (status == COVEY_OK)
        status = covey_node_open(&b.node, settings->domain, settings->space, names, error);
    if (status == COVEY_OK)
        status = loop(&b, stop, error);
    take_grant(&b, (cvy_path){0}); /* the robot must not drive on with nobody watching */
    cvy_robot_close(b.robot);
    covey_senses_close(&b.senses);
    covey_node_close(&b.node);
    return status;
}
