/* Whole missions with the noise of Vallvé and Andrade-Cetto: a team's error beside that of odometry, and their Tables I
 * and II for one robot. */
#include <stdio.h>

#include "base/text.h"
#include "bench.h"
#include "support/team.h"

enum {
    TEAM_SEEDS = 3,
    PAPER_STEPS = 200
};

#define PAPER "--robots 1 --match-distance 1 --match-angle 0.35 --max-steps 5000"

/* Means over the seeds, but for the failures and collisions, which are sums. */
typedef struct {
    double seconds, steps, failures, collisions;
    double trajectory_error, odometry_error, path_entropy, loops;
    double early_map_entropy, early_path_entropy, early_loops; /* after the paper's number of steps */
} means;

typedef struct {
    const char *name, *file;
    int seeds;     /* as in the paper */
    double budget; /* seconds for a run of one robot */
} site;

/* Path entropy is reported above that of Sigma_0, so that a ratio of two means something. */
static double excess_entropy(const covey_team *team)
{
    covey_matrix start =
        covey_matrix_deviations(COVEY_PLANAR_AXES, COVEY_START_POSITION_NOISE, COVEY_START_ROTATION_NOISE);
    return covey_team_figure(team, "path_entropy") -
           (COVEY_PLANAR_AXES * log(2 * M_PI * M_E) + covey_matrix_log_determinant(COVEY_PLANAR_AXES, &start)) / 2;
}

static void add_run(covey_team *team, double weight, means *mean)
{
    double began = covey_bench_thread_seconds();
    covey_team_run_steps(team, PAPER_STEPS);
    mean->early_map_entropy += weight * covey_team_figure(team, "map_entropy");
    mean->early_path_entropy += weight * excess_entropy(team);
    mean->early_loops += weight * covey_team_figure(team, "loops_closed");
    covey_team_run(team, INFINITY);
    mean->seconds += weight * (covey_bench_thread_seconds() - began);
    mean->failures += covey_team_figure(team, "coverage") < 0.9 ||
                      !covey_coordinator_replicas_match(covey_host_coordinator(covey_team_host(team)));
    mean->steps += weight * covey_team_figure(team, "steps");
    mean->collisions += covey_team_figure(team, "collisions");
    mean->trajectory_error += weight * covey_team_figure(team, "trajectory_error");
    mean->odometry_error += weight * covey_team_figure(team, "odometry_error");
    mean->path_entropy += weight * excess_entropy(team);
    mean->loops += weight * covey_team_figure(team, "loops_closed");
}

static covey_status measure(covey_mission mission, int seeds, means *mean, covey_error *error)
{
    *mean = (means){0};
    for (int seed = 1; seed <= seeds; seed++) {
        covey_team *team;
        mission.objective.seed = (uint64_t)seed;
        COVEY_TRY(covey_team_create(&mission, COVEY_AGENT_SEARCHES, &team, error));
        add_run(team, 1.0 / seeds, mean);
        covey_team_destroy(team);
    }
    return COVEY_OK;
}

static void report(covey_bench *bench, const char *world, const char *who, covey_bench_row *rows, size_t count)
{
    for (covey_bench_row *row = rows; row < rows + count; row++) {
        char *name = covey_format("%s, %s: %s", world, who, row->name);
        row->name = name;
        covey_bench_report(bench, *row);
        free(name);
    }
}

static covey_status read_mission(const char *flags, const char *path, covey_mission *mission, covey_error *error)
{
    COVEY_TRY(covey_team_mission(flags, mission, error));
    snprintf(mission->world, sizeof mission->world, "%s", path);
    return COVEY_OK;
}

static covey_status run_team(covey_bench *bench, const site *where, const char *path, covey_error *error)
{
    covey_mission mission;
    means m;
    COVEY_TRY(read_mission("--noise paper --threads 1 --robots 4 --max-steps 2000", path, &mission, error));
    COVEY_TRY(measure(mission, TEAM_SEEDS, &m, error));
    covey_bench_row rows[] = {
        {"trajectory error", "m", m.trajectory_error, "odometry", m.odometry_error, 3},
        {"runs", "runs", TEAM_SEEDS, "at 90% with equal replicas", TEAM_SEEDS - m.failures, 1},
        {"steps to 90%", "steps", m.steps, "limit", mission.max_steps},
        {"collisions", "in all", m.collisions, "limit", 0},
    };
    report(bench, where->name, "4 robots", rows, COVEY_COUNT(rows));
    return COVEY_OK;
}

static void compare(covey_bench *bench, const site *where, const char *strategy, means m, means frontier)
{
    covey_bench_row rows[] = {
        {"run to 90%", "s", m.seconds, "limit", where->budget, 1},
        {"runs", "runs", where->seeds, "at 90% with equal replicas", where->seeds - m.failures, 1},
        {"steps to 90%", "steps", m.steps, "frontier", frontier.steps},
        {"trajectory error", "m", m.trajectory_error, "frontier", frontier.trajectory_error},
        {"excess path entropy", "nats", m.path_entropy, "frontier", frontier.path_entropy},
        {"loops closed", "loops", m.loops, "frontier", frontier.loops},
        {"map entropy at step 200", "nats", m.early_map_entropy, "frontier", frontier.early_map_entropy},
        {"excess path entropy at step 200", "nats", m.early_path_entropy, "frontier", frontier.early_path_entropy},
        {"loops closed at step 200", "loops", m.early_loops, "frontier", frontier.early_loops},
    };
    report(bench, where->name, strategy, rows, COVEY_COUNT(rows));
}

static covey_status run_paper(covey_bench *bench, const site *where, const char *path, covey_error *error)
{
    static const struct {
        const char *name;
        covey_strategy strategy;
    } rivals[] = {{"frontier", COVEY_STRATEGY_FRONTIER},
                  {"ede-gradient", COVEY_STRATEGY_EDE_GRADIENT},
                  {"ede-rrt", COVEY_STRATEGY_EDE_RRT}};
    covey_mission mission;
    means results[COVEY_COUNT(rivals)];
    COVEY_TRY(read_mission("--noise paper --threads 1 " PAPER, path, &mission, error));
    for (size_t i = 0; i < COVEY_COUNT(rivals); i++) {
        mission.plan.strategy = rivals[i].strategy;
        COVEY_TRY(measure(mission, where->seeds, &results[i], error));
        compare(bench, where, rivals[i].name, results[i], results[0]);
    }
    return COVEY_OK;
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    static const site sites[] = {{"cave", "maps2d/stage/cave.yaml", 5, 10},
                                 {"fr079", "maps2d/freiburg/fr079.yaml", 3, 60}};
    covey_status status = COVEY_OK;
    for (const site *where = sites; where < sites + COVEY_COUNT(sites) && status == COVEY_OK; where++) {
        char *path = covey_bench_data(bench, where->file);
        status = path ? run_team(bench, where, path, error) : COVEY_OK;
        status = path && status == COVEY_OK ? run_paper(bench, where, path, error) : status;
        free(path);
    }
    return status;
}

const covey_benchmark covey_drift_benchmark = {"drift", "Missions with noisy robots: SLAM, and the strategies", run,
                                               .lengthy = true};
