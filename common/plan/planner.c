#include "plan/planner.h"

#include "plan/actions/generator.h"
#include "plan/compression.h"
#include "plan/ede/ede.h"
#include "plan/mcts.h"

enum {
    SIDESTEPS = 8
};

struct covey_planner {
    covey_mcts *mcts;
    covey_generator *generator;
    covey_path path;
};

covey_planner *covey_planner_create(void)
{
    covey_planner *planner = covey_alloc(1, sizeof *planner);
    planner->mcts = covey_mcts_create();
    planner->generator = covey_generator_create();
    return planner;
}

void covey_planner_destroy(covey_planner *planner)
{
    if (!planner)
        return;
    covey_mcts_destroy(planner->mcts);
    covey_generator_destroy(planner->generator);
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

static covey_action route_of(covey_planner *planner, const covey_problem *problem)
{
    size_t steps = COVEY_MAX((size_t)problem->settings->horizon, problem->stride);
    covey_guidance_follow(&problem->guidance, &problem->space, problem->settings, problem->pose, steps, &planner->path);
    return covey_path_action(&planner->path);
}

void covey_planner_follow(covey_planner *planner, const covey_problem *problem, covey_candidates *candidates)
{
    covey_candidates_clear(candidates);
    covey_action route = route_of(planner, problem);
    if (!route.count)
        return;
    if (problem->settings->actions == COVEY_ACTIONS_ARCS || problem->settings->actions == COVEY_ACTIONS_RRT) {
        covey_generator_follow(planner->generator, problem, candidates); /* they cannot move sideways */
        return;
    }
    covey_candidates_add(candidates, route);
    add_sidesteps(problem, planner->path.items[0], candidates);
}

/* A coarse map can promise views through walls that it has lost. The route is then added to what was found, so that
 * the coordinator, whose gains are exact, has something better to pick. The whole of it would win by length alone. */
static void search(covey_planner *planner, const covey_problem *base, covey_candidates *candidates)
{
    covey_problem problem = covey_compression_apply(base);
    if (problem.settings->actions != COVEY_ACTIONS_MCTS) {
        covey_generator_propose(planner->generator, &problem, candidates);
        return;
    }
    covey_mcts_search(planner->mcts, &problem, candidates);
    covey_action route = problem.coarse ? route_of(planner, &problem) : (covey_action){0};
    route.count = COVEY_MIN(route.count, COVEY_MAX(2 * (size_t)problem.settings->lookahead, problem.stride));
    if (route.count &&
        covey_problem_grantable(&problem, route, problem.stride) == COVEY_MIN(route.count, problem.stride) &&
        candidates->poses.count + route.count <= COVEY_MOST_POSES_IN_ALL)
        covey_candidates_add(candidates, route);
}

void covey_planner_propose(covey_planner *planner, const covey_problem *problem, covey_candidates *candidates)
{
    covey_candidates_clear(candidates);
    switch (problem->settings->strategy) {
    case COVEY_STRATEGY_SEARCH:
        search(planner, problem, candidates);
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

double covey_planner_reach(const covey_plan_settings *settings)
{
    return settings->step * (double)covey_generator_horizon(settings);
}

bool covey_planner_ranks(const covey_plan_settings *settings)
{
    return settings->strategy != COVEY_STRATEGY_SEARCH;
}
