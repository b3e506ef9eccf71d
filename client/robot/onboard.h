/* Planning on the robot: turns a Round and a replica into candidates. */
#pragma once

#include "plan/planner.h"
#include "wire/message.h"

/* Scratch space and caches for one thread. Robots of one mission that run in one process may share it. */
typedef struct covey_onboard covey_onboard;

covey_onboard *covey_onboard_create(void);
void covey_onboard_destroy(covey_onboard *onboard);

/* What a robot brings to a search, and keeps between them. */
typedef struct {
    covey_objective_settings objective;
    covey_plan_settings plan;
    uint64_t mission;
    uint32_t id;
    covey_rig rig;
    double radius;
    size_t stride;
    covey_path previous; /* what is left of its last decision */
    covey_compression *compression;
} covey_searcher;

/* Overwrites `candidates`. `effort` is the share of the mission's samples to take. The result depends only on the
 * arguments. */
void covey_onboard_plan(covey_onboard *onboard, const covey_searcher *searcher, const covey_map *map,
                        const covey_round *round, double effort, covey_candidates *candidates);

/* The radius of replica that holds all that a search can see. */
double covey_searcher_reach(const covey_searcher *searcher);
