/* Proposes candidates for one robot, by the mission's strategy. Robots run it on board; the coordinator runs it for
 * those that ask. */
#pragma once

#include "plan/problem.h"

/* Scratch space for one thread. It may serve many robots in turn. */
typedef struct covey_planner covey_planner;

covey_planner *covey_planner_create(void);
void covey_planner_destroy(covey_planner *planner);

/* Overwrites `candidates`, best first. The result depends only on the problem, and on the level that its compression
 * last chose. */
void covey_planner_propose(covey_planner *planner, const covey_problem *problem, covey_candidates *candidates);

/* The same for a robot that only follows its guidance: the route, and then steps aside in case a teammate is on it. */
void covey_planner_follow(covey_planner *planner, const covey_problem *problem, covey_candidates *candidates);

/* How far from the robot an action may end, in metres. A replica must hold that much, and the sensors' range beyond. */
double covey_planner_reach(const covey_plan_settings *settings);

/* Whether the strategy's candidates come in an order that should be kept, whatever their gains. */
bool covey_planner_ranks(const covey_plan_settings *settings);
