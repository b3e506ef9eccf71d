/* What the default search takes an action to be worth. It differs from the exact gain in three ways.
 *
 * It is wary of unknown cells beside walls. Past the first few steps, a view stands in for all that are near it, so
 * that they share a cast. And it favours what is remote from the team: a mission lasts until its farthest part is seen,
 * and whoever comes behind will see the near part anyway. A brick at distances d_i from the robots has the weight
 *
 *     (sum over i of exp((range - d_i) / softness)) ^ -eagerness
 *
 * where the eagerness grows with the number of neighbours, from 0 for none. */
#pragma once

#include "base/index.h"
#include "plan/problem.h"

/* All zeros, then covey_appraiser_begin for each problem. */
typedef struct {
    const covey_problem *problem;
    bool wary;
    covey_index bricks, places;
    COVEY_ARRAY(float) weights; /* by brick */
    covey_path stand_ins;       /* by place */
    covey_prospect prospect;
} covey_appraiser;

void covey_appraiser_begin(covey_appraiser *appraiser, const covey_problem *problem);
void covey_appraiser_release(covey_appraiser *appraiser);

/* In place of covey_problem_value, for at most COVEY_MOST_POSES poses. */
double covey_appraise(covey_appraiser *appraiser, covey_action action);
