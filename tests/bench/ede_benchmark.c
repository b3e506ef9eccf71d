/* Tables I and II of Vallvé and Andrade-Cetto: one robot with a drifting pose, under three strategies. */
#include "base/text.h"
#include "bench.h"
#include "support/patrol.h"

enum {
    SEEDS = 5,
    PAPER_STEPS = 200,
    MOST_STEPS = 5000
};

/* 1/2 ln((2 pi e)^3 |Sigma_0|). Path entropy is reported above this floor, so that a ratio of two means something. */
#define START_ENTROPY (1.5 * log(2 * M_PI * M_E) + log(0.1 * 0.1 * 0.09))

typedef struct {
    double seconds, steps, path_entropy, loops; /* to 90% coverage */
    double map_entropy;                         /* after the paper's number of steps */
} means;

static means measure(const covey_world *world, covey_strategy strategy)
{
    means mean = {0};
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        covey_patrol_settings settings = {covey_plan_defaults(), "lidar2d", 1, 0.9, MOST_STEPS, seed, true};
        settings.plan.strategy = strategy;
        double began = covey_bench_thread_seconds();
        covey_patrol_result result = covey_test_patrol(world, &settings);
        mean.seconds += (covey_bench_thread_seconds() - began) / SEEDS;
        mean.steps += (double)result.steps / SEEDS;
        mean.path_entropy += (result.path_entropy - START_ENTROPY) / SEEDS;
        mean.loops += (double)result.loops / SEEDS;
        settings.most_steps = PAPER_STEPS;
        mean.map_entropy += covey_test_patrol(world, &settings).map_entropy / SEEDS;
    }
    return mean;
}

static void compare(covey_bench *bench, const char *world, const char *strategy, means ours, means frontier,
                    double budget)
{
    covey_bench_row rows[] = {
        {"run", "s", ours.seconds, "limit", budget, 1},
        {"steps to 90%", "steps", ours.steps, "frontier", frontier.steps},
        {"path entropy above the start's", "nats", ours.path_entropy, "frontier", frontier.path_entropy},
        {"loops closed", "loops", ours.loops, "frontier", frontier.loops},
        {"map entropy at step 200", "nats", ours.map_entropy, "frontier", frontier.map_entropy},
    };
    for (size_t i = 0; i < COVEY_COUNT(rows); i++) {
        char *name = covey_format("%s, %s: %s", world, strategy, rows[i].name);
        rows[i].name = name;
        covey_bench_report(bench, rows[i]);
        free(name);
    }
}

static covey_status run_world(covey_bench *bench, const char *name, const char *file, covey_error *error)
{
    char *path = covey_bench_data(bench, file);
    if (!path)
        return COVEY_OK;
    covey_world world;
    covey_status status = covey_world_open(path, COVEY_UNKNOWN_AUTO, 0.1, &world, error);
    free(path);
    COVEY_TRY(status);
    means frontier = measure(&world, COVEY_STRATEGY_FRONTIER);
    compare(bench, name, "ede-gradient", measure(&world, COVEY_STRATEGY_EDE_GRADIENT), frontier, 10);
    compare(bench, name, "ede-rrt", measure(&world, COVEY_STRATEGY_EDE_RRT), frontier, 60);
    covey_world_close(&world);
    return COVEY_OK;
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    COVEY_TRY(run_world(bench, "cave", "maps2d/stage/cave.yaml", error));
    return run_world(bench, "fr079", "maps2d/freiburg/fr079.yaml", error);
}

const covey_benchmark covey_ede_benchmark = {"ede", "The entropy-decrease strategies beside the frontier strategy", run,
                                             .lengthy = true};
