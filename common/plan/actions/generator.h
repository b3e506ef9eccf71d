/* The action generators other than the tree search. See docs/actions.md. */
#pragma once

#include "plan/problem.h"

/* Scratch space for one thread. */
typedef struct covey_generator covey_generator;

covey_generator *covey_generator_create(void);
void covey_generator_destroy(covey_generator *generator);

/* The most steps in an action. It is the horizon, but for generators that need more. */
size_t covey_generator_horizon(const covey_plan_settings *settings);

/* Appends the best few actions of the kind that the settings name, best first. The result depends only on the problem,
 * its seed included. */
void covey_generator_propose(covey_generator *generator, const covey_problem *problem, covey_candidates *candidates);

/* The same for a robot that only follows its guidance: gains do not count. */
void covey_generator_follow(covey_generator *generator, const covey_problem *problem, covey_candidates *candidates);
