/* Turning decisions into grants. A robot's stretch, from where it stands to the end of its grant, stays reserved until
 * it reports that it has stopped. Two stretches never come within the separation, so robots cannot meet however fast,
 * slow or silent they are. */
#include "coordinator/state.h"

double covey_grants_reach(const covey_coordinator *c, const covey_robot *robot)
{
    return robot->stride * c->mission.plan.step;
}

static void add_stretch(covey_robot *robot, const covey_robot *other, double keep, double reach)
{
    covey_vec3 here = covey_pose_position(robot->body.pose);
    const covey_path *stretch = &other->stretch;
    for (size_t i = stretch->count > 1; i < stretch->count; i++) {
        covey_capsule leg = {covey_pose_position(stretch->items[i ? i - 1 : 0]), covey_pose_position(stretch->items[i]),
                             keep};
        if (covey_segment_point_distance(leg.from, leg.to, here) <= keep + reach + 1e-3)
            COVEY_PUSH(robot->turn.teammates, leg);
    }
}

void covey_grants_find_teammates(const covey_coordinator *c, covey_robot *robot, double reach)
{
    const covey_plan_settings *plan = &c->mission.plan;
    robot->turn.teammates.count = 0;
    for (size_t i = 0; i < c->robots.count && plan->separation > 0; i++) {
        const covey_robot *other = c->robots.items[i];
        if (other == robot || other->presence == ROBOT_REMOVED || !other->stretch.count)
            continue;
        /* A robot that is larger than the mission's needs that much more room. */
        double keep = plan->separation + c->mission.margin + fmax(0, robot->body.radius - plan->radius) +
                      fmax(0, other->body.radius - plan->radius);
        if (covey_pose_distance(robot->body.pose, other->stretch.items[0]) <=
            keep + reach + covey_grants_reach(c, other) + 1e-3)
            add_stretch(robot, other, keep, reach);
    }
}

size_t covey_grants_possible(const covey_coordinator *c, const covey_problem *problem, covey_action action,
                             covey_pose *path)
{
    covey_pose scratch[COVEY_MOST_STRIDE], from = problem->pose;
    path = path ? path : scratch;
    double left = (double)problem->stride * c->mission.plan.step;
    size_t count = 0;
    while (count < COVEY_MIN(action.count, problem->stride) && left > 1e-9) {
        covey_pose to = action.poses[count];
        double length = covey_pose_distance(from, to);
        if (length > left + 1e-9) /* a waypoint beyond the stride is only approached */
            to = covey_pose_at(covey_vec3_between(covey_pose_position(from), covey_pose_position(to), left / length),
                               to.yaw);
        left -= length;
        from = path[count++] = to;
    }
    return covey_problem_grantable(problem, (covey_action){path, count}, count);
}

/* How strongly each candidate is preferred. */
static double preference(const covey_coordinator *c, const covey_robot *robot, uint32_t index)
{
    const covey_turn *turn = &robot->turn;
    const covey_score *score = &turn->scores.items[index];
    if (index == turn->committed)
        return INFINITY;
    if (c->returning || covey_planner_ranks(&c->mission.plan))
        return -(double)index;
    bool repick = c->mission.repick && c->mission.planner != COVEY_PLANNER_MYOPIC;
    double gain = repick ? covey_claims_gain(c->claims, &score->prospect) : score->gain;
    return covey_plan_value(&c->mission.plan, robot->body.pose, covey_candidates_get(&turn->candidates, index), gain,
                            score->reward);
}

/* The most preferred candidate that can be granted, with its granted steps in `path`. */
static uint32_t choose(const covey_coordinator *c, const covey_robot *robot, covey_pose *path, size_t *steps)
{
    const covey_candidates *candidates = &robot->turn.candidates;
    covey_problem problem = covey_problem_of(c, robot, 0);
    uint32_t best = COVEY_NONE;
    double most = -INFINITY;
    for (uint32_t i = 0; i < covey_candidates_count(candidates); i++) {
        covey_action action = covey_candidates_get(candidates, i);
        double value = preference(c, robot, i);
        if (value > most && (!action.count || covey_grants_possible(c, &problem, action, NULL))) {
            most = value;
            best = i;
        }
    }
    *steps = best == COVEY_NONE ? 0 : covey_grants_possible(c, &problem, covey_candidates_get(candidates, best), path);
    return best;
}

void covey_grants_settle(covey_coordinator *c, covey_robot *robot)
{
    covey_turn *turn = &robot->turn;
    covey_pose path[COVEY_MOST_STRIDE];
    covey_grants_find_teammates(c, robot, covey_grants_reach(c, robot));
    size_t steps;
    turn->chosen = choose(c, robot, path, &steps);
    turn->state = TURN_SETTLED;
    turn->bound = (covey_bound){0};
    robot->decision.count = 0;
    robot->granted = steps;
    if (turn->chosen != COVEY_NONE) {
        const covey_score *score = &turn->scores.items[turn->chosen];
        covey_path_assign(&robot->decision, covey_candidates_get(&turn->candidates, turn->chosen));
        turn->bound.value = covey_claims_gain(c->claims, &score->prospect) + score->reward;
        covey_claims_add(c->claims, &score->prospect);
        covey_rounds_publish(c, robot);
    }
    for (size_t i = 0; i < steps; i++)
        COVEY_PUSH(robot->stretch, path[i]);
    robot->awaited = c->epoch;
    c->totals.robot_iterations++;
    covey_grant grant = {c->epoch,
                         {path, steps},
                         covey_path_action(&robot->decision),
                         c->mission.clock == COVEY_REAL_TIME ? COVEY_GRANT_PERIODS * c->mission.period : 0};
    c->totals.bytes_down += covey_tell(c, robot, &(covey_message){COVEY_GRANT, .grant = grant});
}
