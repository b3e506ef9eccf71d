/* Exploration by dense entropy decrease (Vallvé and Andrade-Cetto): the strategies ede-gradient and ede-rrt. */
#pragma once

#include "plan/problem.h"

bool covey_ede_chosen(const covey_plan_settings *settings);

/* Refuses these strategies on a map that is not planar. Any other strategy passes. */
covey_status covey_ede_check(const covey_plan_settings *settings, const covey_frame *frame, covey_error *error);

/* Whether a robot that has seen nothing new for `fruitless` epochs may still pick its own goals. Past that it follows
 * its guidance until it does, so a mission ends. False for every other strategy.
 *
 * Its way need not be the guide's. So while this holds and the robot moves, tell the guide that it has `learned`;
 * otherwise the guide takes the trip for a stall, and gives up goals that could be reached. */
bool covey_ede_may_roam(const covey_plan_settings *settings, int fruitless);

/* Overwrites `path` with the steps to the robot's goal, at most COVEY_MOST_POSES: what is left of `previous` while that
 * is still good, and otherwise a new plan. Returns false if the robot should follow its guidance instead. */
bool covey_ede_plan(const covey_problem *problem, covey_path *path);
