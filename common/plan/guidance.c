#include "plan/guidance.h"

double covey_guidance_progress(const covey_guidance *guidance, covey_vec3 point)
{
    double best = -INFINITY, travelled = 0;
    for (size_t i = 1; i < guidance->route.count; i++) {
        covey_vec3 from = covey_pose_position(guidance->route.poses[i - 1]);
        covey_vec3 leg = covey_vec3_sub(covey_pose_position(guidance->route.poses[i]), from);
        double length = covey_vec3_length(leg);
        if (length == 0)
            continue;
        double along = covey_vec3_dot(covey_vec3_sub(point, from), leg) / length;
        along = COVEY_CLAMP(along, 0, length);
        double aside = covey_vec3_distance(point, covey_vec3_add(from, covey_vec3_scale(leg, along / length)));
        if (aside <= guidance->width)
            best = COVEY_MAX(best, travelled + along - aside);
        travelled += length;
    }
    return best;
}

double covey_guidance_reward(const covey_guidance *guidance, covey_action action)
{
    double best = 0;
    for (size_t i = 0; i < action.count; i++)
        best = fmax(best, covey_guidance_progress(guidance, covey_pose_position(action.poses[i])));
    return guidance->reward * best;
}

covey_pose covey_pose_turn(covey_pose pose, double yaw, double most)
{
    double needed = covey_angle_wrap(yaw - pose.yaw);
    pose.yaw = covey_angle_wrap(pose.yaw + COVEY_CLAMP(needed, -most, most));
    return pose;
}

/* One step from `here`, which is on the leg that ends at route corner `*corner`. */
static covey_vec3 step_along(covey_action route, const covey_space *space, double step, covey_vec3 here, size_t *corner)
{
    covey_vec3 end = covey_pose_position(route.poses[*corner]);
    double left = covey_vec3_distance(here, end);
    if (left > step)
        return covey_vec3_between(here, end, step / left);
    /* The step has length to spare at the corner: cut across it if there is room. */
    if (++*corner == route.count)
        return end;
    covey_vec3 next = covey_pose_position(route.poses[*corner]);
    double leg = covey_vec3_distance(end, next);
    covey_vec3 cut = leg > step - left ? covey_vec3_between(end, next, (step - left) / leg) : next;
    return covey_space_allows(space, here, cut) ? cut : end;
}

void covey_guidance_follow(const covey_guidance *guidance, const covey_space *space,
                           const covey_plan_settings *settings, covey_pose pose, size_t steps, covey_path *path)
{
    path->count = 0;
    for (size_t corner = 1; corner < guidance->route.count && path->count < steps;) {
        covey_vec3 here = covey_pose_position(pose);
        covey_vec3 there = step_along(guidance->route, space, settings->step, here, &corner);
        if (covey_vec3_distance(here, there) < 1e-6)
            continue;
        pose = covey_pose_at(there, pose.yaw);
        COVEY_PUSH(*path, pose);
    }
    bool arrives = guidance->route.count && guidance->beyond == 0;
    while (arrives && path->count < steps && fabs(covey_angle_wrap(guidance->goal.yaw - pose.yaw)) > 1e-6) {
        pose = covey_pose_turn(pose, guidance->goal.yaw, settings->turn);
        COVEY_PUSH(*path, pose);
    }
}
