/* The default planner beside the paper's and beside frontier exploration, in robot-iterations to 90% coverage. */
#include <string.h>

#include "base/pool.h"
#include "bench.h"
#include "support/team.h"

enum {
    SEEDS = 10
};

#define A_QUARTER_FEWER (4.0 / 3)
#define PAPERS_BOXES 890 /* Corah and Michael, section IX */

typedef struct {
    const char *flags;
    double iterations[SEEDS]; /* NaN for a mission that failed */
} trial;

static void run_seed(void *context, size_t seed, size_t worker)
{
    (void)worker;
    trial *t = context;
    char *flags = covey_format("%s --threads 1 --seed %zu", t->flags, seed + 1);
    cJSON *summary = covey_team_summary(flags, &(covey_error){""});
    bool reached = summary && strcmp(cJSON_GetStringValue(cJSON_GetObjectItem(summary, "outcome")), "target") == 0;
    t->iterations[seed] = reached ? cJSON_GetNumberValue(cJSON_GetObjectItem(summary, "robot_iterations")) : NAN;
    cJSON_Delete(summary);
    free(flags);
}

static double mean_iterations(const char *world, const char *team, const char *planner)
{
    char *flags = covey_format("--world %s %s %s", world, team, planner);
    trial t = {flags};
    covey_pool *pool = covey_pool_create(0);
    covey_pool_run(pool, run_seed, &t, SEEDS);
    covey_pool_destroy(pool);
    free(flags);
    double sum = 0;
    for (size_t seed = 0; seed < SEEDS; seed++)
        sum += t.iterations[seed];
    return sum / SEEDS;
}

static double compare(covey_bench *bench, const char *name, const char *world, const char *team, const char *baseline)
{
    double ours = mean_iterations(world, team, "");
    covey_bench_report(bench, (covey_bench_row){name, "iter", ours, baseline, mean_iterations(world, team, baseline),
                                                A_QUARTER_FEWER});
    return ours;
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    (void)error;
    const char *worlds[] = {"boxes", "skylight", "office"};
    const char *maps[] = {"maps2d/freiburg/fr079.yaml", "maps2d/stdr/hospital_section.yaml",
                          "maps2d/aws_house/map.yaml"};
    for (size_t i = 0; i < COVEY_COUNT(maps); i++) {
        char *path = covey_bench_data(bench, maps[i]);
        if (path)
            compare(bench, maps[i], path, "--robots 4", "--strategy frontier");
        free(path);
    }
    for (size_t i = 0; i < COVEY_COUNT(worlds); i++) {
        double ours = compare(bench, worlds[i], worlds[i], "--robots 16 --separation 0", "--preset paper --rounds 6");
        if (i == 0)
            covey_bench_report(bench, (covey_bench_row){worlds[i], "iter", ours, "as published", PAPERS_BOXES, 1});
    }
    return COVEY_OK;
}

const covey_benchmark covey_exploration_benchmark = {"exploration", "Robot-iterations to 90%, as the mean of 10 seeds",
                                                     run, true};
