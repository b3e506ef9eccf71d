#include "plan/ede/ede.h"

enum {
    PATIENCE = 200 /* fruitless epochs */
};

static bool is_ede(const covey_plan_settings *settings)
{
    return settings->strategy == COVEY_STRATEGY_EDE_GRADIENT || settings->strategy == COVEY_STRATEGY_EDE_RRT;
}

covey_status covey_ede_check(const covey_plan_settings *settings, const covey_frame *frame, covey_error *error)
{
    if (is_ede(settings) && !frame->planar)
        return covey_reject(error, "the strategies ede-gradient and ede-rrt need a 2D map, and this one is 3D; "
                                   "use --strategy search or frontier");
    return COVEY_OK;
}

bool covey_ede_may_roam(const covey_plan_settings *settings, int fruitless)
{
    return is_ede(settings) && fruitless < PATIENCE;
}

bool covey_ede_plan(const covey_problem *problem, covey_path *path)
{
    covey_path_assign(path, problem->previous);
    return covey_ede_may_roam(problem->settings, problem->fruitless) && path->count &&
           covey_problem_grantable(problem, problem->previous, path->count) == path->count;
}
