/* The way toward distant unknown space, as a robot is told it, and the distance reward that follows from it. */
#pragma once

#include "plan/settings.h"
#include "plan/space.h"

typedef struct {
    covey_action route; /* corners of a clear path, from the robot on; none if it has no goal. Only the near part */
    double beyond;      /* metres from the route's end to the goal */
    covey_pose goal;
    double width;  /* metres from the route within which progress counts: too few to reach through a wall */
    double reward; /* alpha: the objective's units for each metre of progress */
} covey_guidance;

/* How many metres nearer to the goal a point is than the robot, by the route; -INFINITY if it is off the route. */
double covey_guidance_progress(const covey_guidance *guidance, covey_vec3 point);

/* Alpha times the greatest progress along the action. Never negative. */
double covey_guidance_reward(const covey_guidance *guidance, covey_action action);

/* Overwrites `path` with at most `steps` steps from `pose` along the route and, at the goal, round to its heading. */
void covey_guidance_follow(const covey_guidance *guidance, const covey_space *space,
                           const covey_plan_settings *settings, covey_pose pose, size_t steps, covey_path *path);

/* The pose after one step of turning toward `yaw`. */
covey_pose covey_pose_turn(covey_pose pose, double yaw, double most);
