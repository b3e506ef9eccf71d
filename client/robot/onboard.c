#include "robot/onboard.h"

struct covey_onboard {
    covey_planner *planner;
    covey_claims *claims;
    covey_evaluator *evaluator;
    uint64_t purpose;                     /* the mission that the evaluator is for */
    covey_rig rigs[COVEY_MOST_DECISIONS]; /* teammates', as of the last round */
    COVEY_ARRAY(covey_decision) decisions;
};

covey_onboard *covey_onboard_create(void)
{
    covey_onboard *onboard = covey_alloc(1, sizeof *onboard);
    onboard->planner = covey_planner_create();
    onboard->claims = covey_claims_create(covey_simd_best());
    return onboard;
}

void covey_onboard_destroy(covey_onboard *onboard)
{
    if (!onboard)
        return;
    for (size_t i = 0; i < COVEY_MOST_DECISIONS; i++)
        covey_rig_release(&onboard->rigs[i]);
    covey_planner_destroy(onboard->planner);
    covey_claims_destroy(onboard->claims);
    covey_evaluator_destroy(onboard->evaluator);
    free(onboard->decisions.items);
    free(onboard);
}

double covey_searcher_reach(const covey_searcher *searcher)
{
    return covey_rig_range(&searcher->rig) + covey_planner_reach(&searcher->plan);
}

static void prepare_evaluator(covey_onboard *onboard, const covey_searcher *searcher, const covey_round *round)
{
    if (!onboard->evaluator || onboard->purpose != searcher->mission) {
        covey_evaluator_destroy(onboard->evaluator);
        onboard->evaluator = covey_evaluator_create(&searcher->objective, covey_simd_best());
        onboard->purpose = searcher->mission;
    }
    covey_evaluator_set_regions(onboard->evaluator, round->regions.items, round->regions.count);
}

static void claim_decisions(covey_onboard *onboard, const covey_map *map, const covey_round *round)
{
    for (size_t i = 0; i < round->rigs.count; i++) {
        covey_sensor_list sensors = round->rigs.items[i];
        if (onboard->rigs[i].id != covey_rig_id(sensors.items, sensors.count)) {
            covey_rig_release(&onboard->rigs[i]);
            covey_rig_init(&onboard->rigs[i], sensors.items, sensors.count);
        }
    }
    covey_claims_clear(onboard->claims);
    onboard->decisions.count = 0;
    COVEY_EACH (decision, round->decisions) {
        const covey_rig *rig = &onboard->rigs[decision->rig];
        covey_evaluator_claim(onboard->evaluator, map, rig, onboard->claims, decision->action);
        COVEY_PUSH(onboard->decisions, (covey_decision){decision->action, rig});
    }
}

void covey_onboard_plan(covey_onboard *onboard, const covey_searcher *searcher, const covey_map *map,
                        const covey_round *round, double effort, covey_candidates *candidates)
{
    prepare_evaluator(onboard, searcher, round);
    claim_decisions(onboard, map, round);
    covey_plan_settings settings = searcher->plan;
    settings.samples = (int)ceil(effort * settings.samples);
    covey_problem problem = {
        .settings = &settings,
        .space = {map, searcher->radius, round->zones.items, round->zones.count},
        .rig = &searcher->rig,
        .pose = round->pose,
        .evaluator = onboard->evaluator,
        .claims = onboard->claims,
        .decisions = onboard->decisions.items,
        .decision_count = onboard->decisions.count,
        .guidance = round->guidance,
        .teammates = round->teammates.items,
        .teammate_count = round->teammates.count,
        .stride = searcher->stride,
        .previous = covey_path_action(&searcher->previous),
        .seed = covey_problem_seed(searcher->objective.seed, round->epoch, searcher->id),
        .compression = searcher->compression,
        .neighbours = round->neighbours.items,
        .neighbour_count = round->neighbours.count,
    };
    covey_planner_propose(onboard->planner, &problem, candidates);
}
