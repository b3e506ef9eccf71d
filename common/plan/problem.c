#include "plan/problem.h"

#include "base/random.h"

static double centre_of_part(double coordinate, int parts)
{
    return (floor(coordinate * parts) + 0.5) / parts;
}

covey_action covey_coarse_views(const covey_coarse *coarse, covey_action action, covey_pose views[COVEY_MOST_POSES])
{
    const covey_frame *frame = covey_map_frame(coarse->map);
    size_t count = COVEY_MIN(action.count, COVEY_MOST_POSES);
    for (size_t i = 0; i < count; i++) {
        covey_vec3 at = covey_frame_to_grid(frame, covey_pose_position(action.poses[i]));
        at = (covey_vec3){centre_of_part(at.x, coarse->parts), centre_of_part(at.y, coarse->parts),
                          centre_of_part(at.z, coarse->parts)};
        views[i] = covey_pose_at(covey_frame_to_world(frame, at), action.poses[i].yaw);
    }
    return (covey_action){views, count};
}

uint64_t covey_problem_seed(uint64_t mission_seed, uint64_t epoch, uint32_t robot)
{
    return covey_hash(covey_hash(~mission_seed, epoch), robot);
}

double covey_problem_gain(const covey_problem *problem, covey_action action)
{
    const covey_coarse *coarse = problem->coarse;
    if (!coarse)
        return covey_evaluator_gain(problem->evaluator, problem->space.map, problem->rig, problem->claims, action);
    covey_pose views[COVEY_MOST_POSES];
    return coarse->scale * covey_evaluator_gain(problem->evaluator, coarse->map, coarse->rig, coarse->claims,
                                                covey_coarse_views(coarse, action, views));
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
