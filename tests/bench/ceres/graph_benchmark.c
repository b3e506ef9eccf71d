/* Both solvers go from the chordal estimate to the same optimum, set-up included. Ceres is given the faster of its two
 * trust region methods on each graph. */
#include <string.h>

#include "baseline.h"
#include "bench.h"
#include "formats/g2o.h"

#define SAME_OPTIMUM 1e-3
#define PLANAR_TARGET 2

typedef enum {
    OURS,
    LEVENBERG_MARQUARDT,
    DOGLEG
} method;

typedef struct {
    const covey_graph *start;
    covey_graph graph;
    method method;
} trial;

static void solve(void *context)
{
    trial *t = context;
    memcpy(t->graph.nodes.items, t->start->nodes.items, t->start->nodes.count * sizeof(covey_node));
    if (t->method == OURS)
        covey_graph_refine(&t->graph, NULL);
    else
        covey_ceres_refine(&t->graph, t->method == DOGLEG);
}

static double measure(const covey_graph *start, method how, double *chi2)
{
    trial t = {start, covey_graph_clone(start), how};
    double seconds = covey_bench_time(solve, &t);
    *chi2 = covey_graph_chi2(&t.graph);
    covey_graph_release(&t.graph);
    return seconds;
}

static covey_status compare(covey_bench *bench, const char *name, const covey_graph *start, covey_error *error)
{
    double optimum, ours = measure(start, OURS, &optimum), theirs = INFINITY;
    for (method how = LEVENBERG_MARQUARDT; how <= DOGLEG; how++) {
        double chi2, seconds = measure(start, how, &chi2);
        if (chi2 < optimum * (1 - SAME_OPTIMUM))
            return covey_fail(error, "%s: we stopped at chi2 %g, but Ceres reached %g", name, optimum, chi2);
        if (chi2 <= optimum * (1 + SAME_OPTIMUM))
            theirs = fmin(theirs, seconds);
    }
    if (isinf(theirs)) {
        char *reason = covey_format("%s: Ceres did not reach the optimum in 200 steps", name);
        covey_bench_skip(bench, reason);
        free(reason);
    } else {
        covey_bench_report(bench, (covey_bench_row){name, "ms", 1e3 * ours, "Ceres, sparse Cholesky", 1e3 * theirs,
                                                    start->planar ? PLANAR_TARGET : 0});
    }
    return COVEY_OK;
}

static covey_status run_file(covey_bench *bench, const char *name, covey_error *error)
{
    char *path = covey_bench_data(bench, name);
    if (!path)
        return COVEY_OK;
    covey_graph graph = {0};
    covey_status status = covey_g2o_load(&(const char *){path}, 1, &graph, error);
    if (status == COVEY_OK)
        status = covey_graph_initialise(&graph, error);
    if (status == COVEY_OK)
        status = compare(bench, strrchr(name, '/') + 1, &graph, error);
    covey_graph_release(&graph);
    free(path);
    return status;
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    static const char *const names[] = {
        "graphs/2d/CSAIL.g2o",       "graphs/2d/FR079.g2o", "graphs/2d/M3500.g2o",          "graphs/2d/city10000.g2o",
        "graphs/2d/input_INTEL.g2o", "graphs/2d/intel.g2o", "graphs/3d/parking-garage.g2o", "graphs/3d/sphere2500.g2o"};
    for (size_t i = 0; i < COVEY_COUNT(names); i++)
        COVEY_TRY(run_file(bench, names[i], error));
    return COVEY_OK;
}

const covey_benchmark covey_graph_benchmark = {"graph", "Pose graph optimisation, beside Ceres", run};
