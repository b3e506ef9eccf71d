/* What the thermal terms add to the cost of a view that is not in the cache, along a team's way into thermal-office. */
#include "base/text.h"
#include "bench.h"
#include "coordinator/atlas.h"
#include "gain/evaluator.h"
#include "support/team.h"

enum {
    STEPS = 16,
    ROBOTS = 2,
    HEADINGS = 3
};

#define MISSION "--world thermal-office --objective cmi --robots 2 --search-samples 4"

typedef struct {
    const covey_map *map;
    const covey_rig *rig;
    covey_path poses;
    covey_evaluator *evaluator;
    covey_claims *claims;
} tour;

static void score_tour(void *context)
{
    tour *t = context;
    covey_evaluator_forget(t->evaluator);
    COVEY_EACH (pose, t->poses)
        covey_evaluator_gain(t->evaluator, t->map, t->rig, t->claims, (covey_action){pose, 1});
}

static double microseconds(tour *t, const char *objective, double ray_spacing)
{
    covey_objective_settings settings = covey_objective_defaults();
    settings.objective = covey_text_find(objective, covey_objective_names);
    settings.ray_spacing = ray_spacing;
    t->evaluator = covey_evaluator_create(&settings, covey_simd_best());
    double seconds = covey_bench_time(score_tour, t);
    covey_evaluator_destroy(t->evaluator);
    return 1e6 * seconds / (double)t->poses.count;
}

static void compare(covey_bench *bench, tour *t, const char *name, double ray_spacing)
{
    covey_bench_report(bench, (covey_bench_row){name, "us", microseconds(t, "cmi", ray_spacing), "csqmi",
                                                microseconds(t, "csqmi", ray_spacing), 0.5});
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    covey_mission mission;
    covey_team *team;
    COVEY_TRY(covey_team_mission(MISSION, &mission, error));
    COVEY_TRY(covey_team_create(&mission, COVEY_AGENT_SEARCHES, &team, error));
    tour t = {.claims = covey_claims_create(covey_simd_best())};
    for (int step = 1; step <= STEPS; step++) {
        covey_team_run_steps(team, step);
        covey_pose pose = covey_bot_pose(covey_team_bot(team, step % ROBOTS));
        for (int i = 0; i < HEADINGS; i++)
            COVEY_PUSH(t.poses, covey_pose_at(covey_pose_position(pose), pose.yaw + 2 * M_PI * i / HEADINGS));
    }
    t.map = covey_atlas_map(covey_coordinator_atlas(covey_host_coordinator(covey_team_host(team))));
    t.rig = &covey_agent_searcher(covey_bot_agent(covey_team_bot(team, 0)))->rig;
    compare(bench, &t, "cmi, every ray", 0);
    compare(bench, &t, "cmi, rays 3 cells apart", 3);
    free(t.poses.items);
    covey_claims_destroy(t.claims);
    covey_team_destroy(team);
    return COVEY_OK;
}

const covey_benchmark covey_thermal_views_benchmark = {"thermal-views", "One view under cmi, beside its depth term",
                                                       run};
