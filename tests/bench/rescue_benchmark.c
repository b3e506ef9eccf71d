/* Whole searches of thermal-office by four robots: when every body has been found, and what is reported at the end. */
#include <stdio.h>

#include "bench.h"
#include "support/rescue.h"

enum {
    SEEDS = 3
};

static void report(covey_bench *bench, int seed, const char *what, covey_bench_row row)
{
    char name[64];
    snprintf(name, sizeof name, "seed %d, %s", seed, what);
    row.name = name;
    covey_bench_report(bench, row);
}

static void search(covey_bench *bench, int seed, covey_team *team, const covey_warmth *truth)
{
    covey_rescue rescue = {0};
    int steps = 0, settled = 0;
    while (!covey_team_outcome(team)[0]) {
        covey_team_run_steps(team, ++steps);
        rescue = covey_rescue_judge(team, truth);
        settled = rescue.found == rescue.bodies && !rescue.ghosts ? settled : steps + 1;
    }
    report(bench, seed, "right from", (covey_bench_row){NULL, "steps", settled, "the mission's end", steps, 1});
    report(
        bench, seed, "bodies there, and ghosts",
        (covey_bench_row){NULL, "bodies", (double)(rescue.bodies + rescue.ghosts), "found", (double)rescue.found, 1});
    report(bench, seed, "worst position",
           (covey_bench_row){NULL, "m", rescue.worst, "limit", COVEY_RESCUE_TOLERANCE, 1});
}

static covey_status run_seed(covey_bench *bench, int seed, covey_error *error)
{
    char flags[128];
    snprintf(flags, sizeof flags, "--world thermal-office --objective cmi --robots 4 --seed %d", seed);
    covey_mission mission;
    covey_stage stage;
    covey_team *team = NULL;
    COVEY_TRY(covey_team_mission(flags, &mission, error));
    covey_status status = covey_stage_open(&stage, &mission, error);
    if (status == COVEY_OK)
        status = covey_team_create(&mission, COVEY_AGENT_SEARCHES, &team, error);
    if (status == COVEY_OK)
        search(bench, seed, team, &stage.world.warmth);
    covey_team_destroy(team);
    covey_stage_close(&stage);
    return status;
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    for (int seed = 1; seed <= SEEDS; seed++)
        COVEY_TRY(run_seed(bench, seed, error));
    return COVEY_OK;
}

const covey_benchmark covey_rescue_benchmark = {"rescue", "Finding every warm body in thermal-office", run,
                                                .lengthy = true};
