#include "plan/planner.h"

#include "plan/ede/ede.h"
#include "plan/mcts.h"

enum {
    SIDESTEPS = 8
};

struct covey_planner {
    covey_mcts *mcts;
    covey_path path;
};

covey_planner *covey_planner_create(void)
{
    covey_planner *planner = covey_alloc(1, sizeof *planner);
    planner->mcts = covey_mcts_create();
    return planner;
}

void covey_planner_destroy(covey_planner *planner)
{
    if (!planner)
        return;
    covey_mcts_destroy(planner->mcts);
    free(planner->path.items);
    free(planner);
}

/* Steps at growing angles from the way ahead. Everyone passes on the right, so two robots that meet get by. */
static void add_sidesteps(const covey_problem *problem, covey_pose ahead, covey_candidates *candidates)
{
    covey_pose here = problem->pose;
    double heading = atan2(ahead.y - here.y, ahead.x - here.x), step = problem->settings->step;
    for (int i = 1; i < SIDESTEPS; i++) {
        double angle = heading - 2 * M_PI * i / SIDESTEPS;
        covey_pose aside = {here.x + step * cos(angle), here.y + step * sin(angle), here.z, here.yaw};
        if (covey_problem_grantable(problem, (covey_action){&aside, 1}, 1))
            covey_candidates_add(candidates, (covey_action){&aside, 1});
    }
}

void covey_planner_follow(covey_planner *planner, const covey_problem *problem, covey_candidates *candidates)
{
    covey_candidates_clear(candidates);
    size_t steps = COVEY_MAX((size_t)problem->settings->horizon, problem->stride);
    covey_guidance_follow(&problem->guidance, &problem->space, problem->settings, problem->pose, steps, &planner->path);
    if (!planner->path.count)
        return;
    covey_candidates_add(candidates, covey_path_action(&planner->path));
    add_sidesteps(problem, planner->path.items[0], candidates);
}

void covey_planner_propose(covey_planner *planner, const covey_problem *problem, covey_candidates *candidates)
{
    covey_candidates_clear(candidates);
    switch (problem->settings->strategy) {
    case COVEY_STRATEGY_SEARCH:
        covey_mcts_search(planner->mcts, problem, candidates);
        break;
    case COVEY_STRATEGY_FRONTIER:
        covey_planner_follow(planner, problem, candidates);
        break;
    case COVEY_STRATEGY_EDE_GRADIENT:
    case COVEY_STRATEGY_EDE_RRT:
        if (!covey_ede_plan(problem, &planner->path)) {
            covey_planner_follow(planner, problem, candidates);
            break;
        }
        covey_candidates_add(candidates, covey_path_action(&planner->path));
        add_sidesteps(problem, planner->path.items[0], candidates);
        break;
    }
}

bool covey_planner_ranks(const covey_plan_settings *settings)
{
    return settings->strategy != COVEY_STRATEGY_SEARCH;
}
