/* Fig. 3 of Tabib et al.: one robot in one room under each objective, for the same time of flight. */
#include <stdio.h>

#include "bench.h"
#include "coordinator/atlas.h"
#include "support/team.h"

enum {
    SEEDS = 10
};

#define SECONDS 40.0
#define ROOM "--world thermal-office --bounds 0,0,0,7,6.4,2.5 --start 6,5,1.2 --robots 1 --until 1"

/* Nats, as means over the seeds. */
typedef struct {
    double spatial, thermal;
} learnt;

/* A step in which the robot stands still takes as long as a move would. */
static void fly(covey_team *team, const covey_plan_settings *plan)
{
    covey_team_run_steps(team, 0);
    covey_pose pose = covey_bot_pose(covey_team_bot(team, 0));
    double seconds = 0;
    for (int step = 1; seconds < SECONDS && !covey_team_outcome(team)[0]; step++) {
        covey_team_run_steps(team, step);
        covey_pose next = covey_bot_pose(covey_team_bot(team, 0));
        seconds += fmax(covey_plan_seconds(plan, pose, next), plan->step / plan->speed);
        pose = next;
    }
}

static covey_status measure(const char *objective, learnt *mean, covey_error *error)
{
    *mean = (learnt){0};
    for (int seed = 1; seed <= SEEDS; seed++) {
        char flags[256];
        snprintf(flags, sizeof flags, ROOM " --objective %s --seed %d", objective, seed);
        covey_mission mission;
        covey_team *team;
        COVEY_TRY(covey_team_mission(flags, &mission, error));
        COVEY_TRY(covey_team_create(&mission, COVEY_AGENT_SEARCHES, &team, error));
        fly(team, &mission.plan);
        const covey_atlas *atlas = covey_coordinator_atlas(covey_host_coordinator(covey_team_host(team)));
        covey_census known = covey_map_count(covey_atlas_map(atlas));
        double each = covey_beam_cell_make(mission.objective.prior, 1).entropy;
        mean->spatial += each * (double)(known.free + known.occupied) / SEEDS;
        mean->thermal -= covey_heat_entropy(covey_atlas_heat(atlas)) / SEEDS;
        covey_team_destroy(team);
    }
    return COVEY_OK;
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    learnt csqmi, naive, cmi;
    COVEY_TRY(measure("csqmi", &csqmi, error));
    COVEY_TRY(measure("mi-mi", &naive, error));
    COVEY_TRY(measure("cmi", &cmi, error));
    const covey_bench_row rows[] = {
        {"thermal information, csqmi", "nats", csqmi.thermal, "cmi", cmi.thermal, 1.2},
        {"thermal information, mi-mi", "nats", naive.thermal, "cmi", cmi.thermal, 1},
        {"spatial information, csqmi", "nats", csqmi.spatial, "cmi", cmi.spatial, 0.9},
        {"spatial information, mi-mi", "nats", naive.spatial, "cmi", cmi.spatial},
    };
    for (size_t i = 0; i < COVEY_COUNT(rows); i++)
        covey_bench_report(bench, rows[i]);
    return COVEY_OK;
}

const covey_benchmark covey_thermal_benchmark = {"thermal", "What csqmi, mi-mi and cmi learn in equal time", run,
                                                 .lengthy = true};
