#include "plan/problem.h"

double covey_problem_gain(const covey_problem *problem, covey_action action)
{
    covey_coarse level =
        problem->coarse ? *problem->coarse : (covey_coarse){problem->space.map, problem->rig, problem->claims, 1};
    return level.scale * covey_evaluator_gain(problem->evaluator, level.map, level.rig, level.claims, action);
}

double covey_problem_value(const covey_problem *problem, covey_action action)
{
    return covey_plan_value(problem->settings, problem->pose, action, covey_problem_gain(problem, action),
                            covey_guidance_reward(&problem->guidance, action));
}

static bool is_clear(const covey_problem *problem, covey_pose start, covey_pose end, size_t teammates)
{
    covey_vec3 from = covey_pose_position(start), to = covey_pose_position(end);
    return covey_vec3_distance(from, to) == 0 || (covey_capsules_allow(problem->teammates, teammates, from, to) &&
                                                  covey_space_allows(&problem->space, from, to));
}

bool covey_problem_allows(const covey_problem *problem, covey_pose from, covey_pose to, size_t index)
{
    return is_clear(problem, from, to, index < problem->stride ? problem->teammate_count : 0);
}

size_t covey_problem_grantable(const covey_problem *problem, covey_action action, size_t most)
{
    size_t count = 0;
    for (covey_pose from = problem->pose; count < COVEY_MIN(action.count, most); from = action.poses[count++])
        if (!is_clear(problem, from, action.poses[count], problem->teammate_count))
            break;
    return count;
}
