#include "gain/query.h"

double covey_view_work(const covey_rig *rig, double resolution, const covey_objective_settings *settings)
{
    double work = 0;
    for (size_t i = 0; i < rig->count; i++)
        work += (double)rig->sensors[i].count * (1 + sqrt(3) * rig->sensors[i].spec.range / resolution);
    return settings && covey_objective_get(settings) == &covey_noiseless_mi ? work * ceil(settings->worlds / 64.0)
                                                                            : work;
}

covey_status covey_work_check(size_t views, const covey_rig *rig, double resolution,
                              const covey_objective_settings *settings, covey_error *error)
{
    double most = floor(COVEY_MOST_WORK / covey_view_work(rig, resolution, settings));
    if ((double)views > most)
        return covey_reject(error,
                            "%zu poses are too many for one request with this sensor and objective; the most is %.0f",
                            views, most);
    return COVEY_OK;
}

void covey_query_answer(const covey_query *query, double *gains)
{
    covey_evaluator *evaluator = covey_evaluator_create(&query->settings, covey_simd_best());
    covey_claims *claims = covey_claims_create(covey_simd_best());
    covey_evaluator_set_regions(evaluator, query->regions, query->region_count);
    for (size_t i = 0; i < query->given_count; i++)
        covey_evaluator_claim(evaluator, query->map, query->rig, claims, query->given[i]);
    for (size_t i = 0; i < query->action_count; i++)
        gains[i] = covey_evaluator_gain(evaluator, query->map, query->rig, claims, query->actions[i]);
    covey_claims_destroy(claims);
    covey_evaluator_destroy(evaluator);
}
