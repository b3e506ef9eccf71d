/* How good an epoch's decisions were. The objective g is the gain plus the distance reward, as the robots maximise. */
#include "coordinator/state.h"

/* The best value that a fresh search finds, given `claims`. */
static double search_for_best(const covey_coordinator *c, const covey_robot *robot, const covey_claims *claims,
                              size_t worker)
{
    covey_worker *w = &c->workers[worker];
    covey_problem problem = covey_problem_of(c, robot, worker);
    problem.claims = claims;
    problem.compression = NULL;
    problem.seed = covey_mix(problem.seed);
    problem.previous = (covey_action){0};
    covey_planner_propose(w->planner, &problem, &w->candidates);
    if (!covey_candidates_count(&w->candidates))
        return 0;
    covey_action best = covey_candidates_get(&w->candidates, 0);
    return covey_evaluator_gain(w->evaluator, c->map, problem.rig, claims, best) +
           covey_guidance_reward(&problem.guidance, best);
}

static double best_value(const covey_coordinator *c, const covey_robot *robot, const covey_claims *claims,
                         size_t worker)
{
    double best = c->mission.bound == COVEY_BOUND_SEARCH ? search_for_best(c, robot, claims, worker) : 0;
    for (size_t i = 0; i < covey_candidates_count(&robot->turn.candidates); i++) {
        const covey_score *score = &robot->turn.scores.items[i];
        best = fmax(best, covey_claims_gain(claims, &score->prospect) + score->reward);
    }
    return best;
}

static void bound_robot(void *context, size_t index, size_t worker)
{
    const covey_coordinator *c = context;
    covey_robot *robot = c->robots.items[index];
    if (robot->turn.state != TURN_SETTLED)
        return;
    robot->turn.bound.marginal = best_value(c, robot, c->claims, worker);
    robot->turn.bound.oblivious = best_value(c, robot, c->no_claims, worker);
}

static bool has_chosen(const covey_robot *robot)
{
    return robot->turn.state == TURN_SETTLED && robot->turn.chosen != COVEY_NONE;
}

/* The greatest g(x) - g(x | y) over one robot's candidates x, where `claims` holds y. */
static double redundancy_with(const covey_coordinator *c, const covey_robot *robot, const covey_claims *claims)
{
    double most = 0;
    for (size_t i = 0; i < covey_candidates_count(&robot->turn.candidates); i++) {
        const covey_prospect *x = &robot->turn.scores.items[i].prospect;
        most = fmax(most, covey_claims_gain(c->no_claims, x) - covey_claims_gain(claims, x));
    }
    return most;
}

/* W, with each pair's maximum taken over one robot's candidates and the other's decision. */
static double total_redundancy(const covey_coordinator *c)
{
    covey_claims *claims = covey_claims_create(covey_simd_best());
    double total = 0, reach = 2 * covey_planner_reach(&c->mission.plan);
    for (size_t i = 0; i < c->robots.count; i++) {
        const covey_robot *a = c->robots.items[i];
        if (!has_chosen(a))
            continue;
        covey_claims_clear(claims);
        covey_claims_add(claims, &a->turn.scores.items[a->turn.chosen].prospect);
        for (size_t j = i + 1; j < c->robots.count; j++) {
            const covey_robot *b = c->robots.items[j];
            if (has_chosen(b) && covey_pose_distance(a->body.pose, b->body.pose) <
                                     reach + covey_rig_range(&a->body.rig) + covey_rig_range(&b->body.rig))
                total += redundancy_with(c, b, claims);
        }
    }
    covey_claims_destroy(claims);
    return total;
}

void covey_quality_measure(covey_coordinator *c)
{
    covey_pool_run(c->pool, bound_robot, c, c->robots.count);
    covey_bound team = {0};
    size_t settled = 0;
    COVEY_EACH (robot, c->robots) {
        const covey_turn *turn = &(*robot)->turn;
        if (turn->state != TURN_SETTLED)
            continue;
        team.value += turn->bound.value;
        team.marginal += turn->bound.marginal;
        team.oblivious += turn->bound.oblivious;
        settled++;
    }
    if (!settled)
        return;
    c->totals.planned++;
    c->totals.last_bound = covey_bound_ratio(team);
    c->totals.bound += c->totals.last_bound;
    c->totals.planning_seconds += c->now - c->began;
    if (c->mission.loss > 0)
        c->redundancy = total_redundancy(c);
}
