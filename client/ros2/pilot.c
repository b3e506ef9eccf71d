#include "ros2/pilot.h"

#define JITTER 0.03     /* metres and radians that a localiser may wander at rest */
#define VIEW_APART 0.2  /* metres, */
#define VIEW_TURNED 0.4 /* or radians, between the scans that are sent on the way */

static bool is_near(covey_pose a, covey_pose b, double distance, double angle)
{
    return covey_pose_distance(a, b) <= distance && fabs(covey_angle_wrap(a.yaw - b.yaw)) <= angle;
}

/* Height is left out: a planar mission's goals are at z = 0, wherever the robot's base is. */
static bool has_reached(const covey_pilot *pilot, covey_pose here, covey_pose goal)
{
    goal.z = here.z;
    return is_near(here, goal, pilot->settings.tolerance, pilot->settings.yaw_tolerance);
}

/* The path's end; but for a path that comes back, the last pose that the stack would have to move for. */
static covey_pose choose_goal(const covey_pilot *pilot, covey_pose here, cvy_path path)
{
    covey_pose end = here;
    for (size_t i = path.count; i-- > 0;) {
        covey_pose pose = {path.poses[i].x, path.poses[i].y, path.poses[i].z, path.poses[i].yaw};
        if (!has_reached(pilot, here, pose))
            return pose;
        end = i == path.count - 1 ? pose : end;
    }
    return end;
}

static covey_pilot_advice head_for(covey_pilot *pilot, covey_pilot_state state, double now, covey_pose here,
                                   covey_pose goal)
{
    *pilot = (covey_pilot){pilot->settings, state, goal, here, here, now, now};
    return COVEY_PILOT_SEND_GOAL;
}

/* A topic has no way to cancel a goal, so the robot is sent to where it is. */
static covey_pilot_advice halt(covey_pilot *pilot, double now, covey_pose here, const char *failure)
{
    covey_pilot_advice advice = head_for(pilot, COVEY_PILOT_STOPPING, now, here, here);
    pilot->failure = failure;
    return advice;
}

covey_pilot_advice covey_pilot_begin(covey_pilot *pilot, double now, covey_pose here, cvy_path path)
{
    if (path.count)
        return head_for(pilot, COVEY_PILOT_DRIVING, now, here, choose_goal(pilot, here, path));
    if (pilot->state == COVEY_PILOT_DRIVING)
        return halt(pilot, now, here, NULL);
    pilot->state = pilot->state == COVEY_PILOT_STOPPING ? pilot->state : COVEY_PILOT_LOOKING;
    pilot->failure = NULL;
    return COVEY_PILOT_WAIT;
}

static bool is_done(const covey_pilot *pilot, double now, covey_pose here)
{
    bool at_rest = now - pilot->moved >= pilot->settings.settle;
    if (pilot->state == COVEY_PILOT_DRIVING)
        return at_rest && has_reached(pilot, here, pilot->goal);
    return at_rest || pilot->state == COVEY_PILOT_LOOKING;
}

covey_pilot_advice covey_pilot_step(covey_pilot *pilot, double now, covey_pose here)
{
    if (pilot->state == COVEY_PILOT_IDLE)
        return COVEY_PILOT_WAIT;
    if (!is_near(here, pilot->rested, JITTER, JITTER)) {
        pilot->rested = here;
        pilot->moved = now;
    }
    if (is_done(pilot, now, here)) {
        pilot->state = COVEY_PILOT_IDLE;
        return COVEY_PILOT_DONE;
    }
    if (pilot->state == COVEY_PILOT_DRIVING && now - pilot->moved >= pilot->settings.stall)
        return halt(pilot, now, here, "the robot is not moving");
    if (pilot->state == COVEY_PILOT_DRIVING && now - pilot->began >= pilot->settings.timeout)
        return halt(pilot, now, here, "it is taking too long");
    if (is_near(here, pilot->reported, VIEW_APART, VIEW_TURNED))
        return COVEY_PILOT_WAIT;
    pilot->reported = here;
    return COVEY_PILOT_UNDER_WAY;
}

void covey_pilot_conclude(covey_pilot *pilot, const char *failure)
{
    if (pilot->state != COVEY_PILOT_DRIVING)
        return;
    pilot->state = COVEY_PILOT_STOPPING;
    pilot->failure = failure;
}
