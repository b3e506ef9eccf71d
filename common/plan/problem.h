/* One robot's planning problem in one round. */
#pragma once

#include "gain/evaluator.h"
#include "plan/candidates.h"
#include "plan/ede/belief.h"
#include "plan/guidance.h"

/* Borrows everything. The value of an action is its gain given `claims`, plus its distance reward. */
typedef struct {
    const covey_plan_settings *settings;
    covey_space space;
    const covey_rig *rig;
    covey_pose pose;
    covey_evaluator *evaluator;
    const covey_claims *claims; /* the decisions of earlier rounds */
    covey_guidance guidance;
    const covey_capsule *teammates; /* what the granted steps must keep out of */
    size_t teammate_count;
    size_t stride;         /* how many steps will be granted */
    covey_action previous; /* what is left of the robot's last decision */
    uint64_t seed;
    /* For the ede strategies alone. */
    const covey_belief *belief; /* NULL if poses are trusted */
    int fruitless;              /* epochs since the robot last saw a cell that was unknown; see covey_ede_may_roam */
} covey_problem;

double covey_problem_value(const covey_problem *problem, covey_action action);

/* How many of the action's first steps, up to `most`, could be granted. */
size_t covey_problem_grantable(const covey_problem *problem, covey_action action, size_t most);
