/* Conditional gains asked for once, as by `covey gain`, and the limit on what any one request may cost. */
#pragma once

#include "gain/evaluator.h"

/* In steps of a ray through a cell, of which a core takes about a billion in a second. */
#define COVEY_MOST_VIEW_WORK 4e7
#define COVEY_MOST_WORK 1e9

/* The most that one view can cost. */
double covey_view_work(const covey_rig *rig, double resolution, const covey_objective_settings *settings);

/* Refuses this many views if they could cost more than COVEY_MOST_WORK. */
covey_status covey_work_check(size_t views, const covey_rig *rig, double resolution,
                              const covey_objective_settings *settings, covey_error *error);

typedef struct {
    const covey_map *map;
    const covey_rig *rig;
    covey_objective_settings settings;
    const covey_region *regions;
    size_t region_count;
    const covey_action *given, *actions;
    size_t given_count, action_count;
} covey_query;

/* Writes the gain of each action, given all the others that are `given`. Poses must be finite. */
void covey_query_answer(const covey_query *query, double *gains);
