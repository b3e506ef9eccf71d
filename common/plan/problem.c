#include "plan/problem.h"

double covey_problem_value(const covey_problem *problem, covey_action action)
{
    return covey_evaluator_gain(problem->evaluator, problem->space.map, problem->rig, problem->claims, action) +
           covey_guidance_reward(&problem->guidance, action);
}

size_t covey_problem_grantable(const covey_problem *problem, covey_action action, size_t most)
{
    covey_vec3 from = covey_pose_position(problem->pose);
    size_t count = 0;
    for (; count < COVEY_MIN(action.count, most); count++) {
        covey_vec3 to = covey_pose_position(action.poses[count]);
        if (covey_vec3_distance(from, to) > 0 &&
            !(covey_capsules_allow(problem->teammates, problem->teammate_count, from, to) &&
              covey_space_allows(&problem->space, from, to)))
            break;
        from = to;
    }
    return count;
}
