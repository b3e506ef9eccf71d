/* One robot's planning problem in one round. */
#pragma once

#include "gain/evaluator.h"
#include "plan/candidates.h"
#include "plan/decision.h"
#include "plan/ede/belief.h"
#include "plan/guidance.h"

typedef struct covey_compression covey_compression;

/* What stands in for the map, the rig and the claims on a level of the pyramid. */
typedef struct {
    const covey_map *map;
    const covey_rig *rig;
    const covey_claims *claims;
    double scale; /* from its gains to the base map's */
    int parts;    /* of a cell along each axis. Views are taken from their centres, so that near ones share a cast */
} covey_coarse;

/* The poses from which an action's views are taken there. */
covey_action covey_coarse_views(const covey_coarse *coarse, covey_action action, covey_pose views[COVEY_MOST_POSES]);

/* Borrows everything. */
typedef struct {
    const covey_plan_settings *settings;
    covey_space space;
    const covey_rig *rig;
    covey_pose pose;
    covey_evaluator *evaluator;
    const covey_claims *claims;      /* the decisions of earlier rounds */
    const covey_decision *decisions; /* the same, to be claimed again on a coarse map */
    size_t decision_count;
    covey_guidance guidance;
    const covey_capsule *teammates; /* what the granted steps must keep out of */
    size_t teammate_count;
    size_t stride;         /* how many steps will be granted */
    covey_action previous; /* what is left of the robot's last decision */
    uint64_t seed;
    covey_compression *compression; /* the robot's own; NULL searches the base map, whatever the settings */
    const covey_coarse *coarse;     /* NULL, but for covey_compression_apply */
    const covey_vec3 *neighbours;   /* where the nearest teammates are */
    size_t neighbour_count;
    /* For the ede strategies alone. */
    const covey_belief *belief; /* NULL if poses are trusted */
    int fruitless;              /* epochs since the robot last saw a cell that was unknown; see covey_ede_may_roam */
} covey_problem;

/* The same on the robot and on the coordinator, so that it does not matter which of them searches. */
uint64_t covey_problem_seed(uint64_t mission_seed, uint64_t epoch, uint32_t robot);

/* Given the earlier decisions, in the base map's unit. */
double covey_problem_gain(const covey_problem *problem, covey_action action);

/* covey_plan_value of that gain and the distance reward. */
double covey_problem_value(const covey_problem *problem, covey_action action);

/* Whether step number `index` of an action is clear. Teammates matter only to the steps that will be granted. */
bool covey_problem_allows(const covey_problem *problem, covey_pose from, covey_pose to, size_t index);

/* How many of the action's first steps, up to `most`, could be granted. */
size_t covey_problem_grantable(const covey_problem *problem, covey_action action, size_t most);
