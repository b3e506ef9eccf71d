#include "base/random.h"
#include "formats/g2o.h"
#include "slam/marginals.h"
#include "support/check.h"

static covey_transform jolt(covey_random *random, int n, covey_transform pose, double size)
{
    double change[COVEY_SPATIAL_AXES];
    for (int i = 0; i < n; i++)
        change[i] = size * covey_random_normal(random);
    return covey_motion_nudge(n, pose, change);
}

static void add_link(covey_graph *graph, covey_random *random, uint32_t from, uint32_t to, double noise)
{
    int n = covey_axes(graph->planar);
    covey_matrix mix = {0}, one = covey_matrix_deviations(n, 1, 1), least = covey_matrix_deviations(n, 10, 10);
    for (int i = 0; i < n * n; i++)
        mix.at[i] = 5 * covey_random_normal(random);
    mix = covey_matrix_sandwich(n, &mix, &one, &mix);
    covey_transform between = covey_motion_between(graph->nodes.items[from].pose, graph->nodes.items[to].pose);
    COVEY_PUSH(graph->links, (covey_link){from, to, to != from + 1, jolt(random, n, between, noise),
                                          covey_matrix_sum(n, &mix, &least)});
}

/* A random walk at its true poses, with closures in either direction. */
static covey_graph random_graph(covey_random *random, bool planar, uint32_t count, uint32_t closures, double noise)
{
    covey_graph graph = {planar};
    covey_transform pose = COVEY_IDENTITY;
    for (uint32_t i = 0; i < count; i++) {
        pose = jolt(random, covey_axes(planar), pose, 1);
        COVEY_PUSH(graph.nodes, (covey_node){i, pose});
        if (i)
            add_link(&graph, random, i - 1, i, noise);
    }
    for (uint32_t i = 0; i < closures; i++) {
        uint32_t from = covey_random_below(random, count);
        add_link(&graph, random, from, (from + 1 + covey_random_below(random, count - 1)) % count, noise);
    }
    return graph;
}

static double worst_distance(const covey_graph *a, const covey_graph *b)
{
    double worst = 0;
    for (size_t i = 0; i < a->nodes.count; i++)
        worst = fmax(worst, covey_vec3_distance(a->nodes.items[i].pose.position, b->nodes.items[i].pose.position));
    return worst;
}

/* Column `axis` of a link's Jacobian by one node, by central differences. */
static void differentiate(const covey_graph *graph, const covey_link *link, uint32_t node, int axis, double *slope)
{
    int n = covey_axes(graph->planar);
    double errors[2][COVEY_SPATIAL_AXES], step = 1e-6;
    for (int side = 0; side < 2; side++) {
        double change[COVEY_SPATIAL_AXES] = {0};
        change[axis] = side ? step : -step;
        covey_transform from = graph->nodes.items[link->from].pose, to = graph->nodes.items[link->to].pose;
        covey_motion_error(n, node == link->from ? covey_motion_nudge(n, from, change) : from,
                           node == link->to ? covey_motion_nudge(n, to, change) : to, link->measured, errors[side]);
    }
    for (int i = 0; i < n; i++)
        slope[i] = (errors[1][i] - errors[0][i]) / (2 * step);
}

/* Gauss-Jordan elimination in place, with no pivoting: the matrix is positive definite. */
static void invert_dense(double *a, int size)
{
    for (int k = 0; k < size; k++) {
        double pivot = a[k * size + k];
        a[k * size + k] = 1;
        for (int j = 0; j < size; j++)
            a[k * size + j] /= pivot;
        for (int i = 0; i < size; i++) {
            double share = i == k ? 0 : a[i * size + k];
            a[i * size + k] -= share;
            for (int j = 0; j < size; j++)
                a[i * size + j] -= share * a[k * size + j];
        }
    }
}

/* Of all the nodes but the first. */
static double *dense_covariance(const covey_graph *graph)
{
    int n = covey_axes(graph->planar), size = n * (int)(graph->nodes.count - 1);
    double *dense = covey_alloc((size_t)size * size, sizeof *dense);
    double(*slopes)[COVEY_SPATIAL_AXES] = covey_alloc(size, sizeof *slopes);
    COVEY_EACH (link, graph->links) {
        for (int i = 0; i < size; i++)
            differentiate(graph, link, 1 + i / n, i % n, slopes[i]);
        for (int i = 0; i < size * size; i++)
            for (int k = 0; k < n * n; k++)
                dense[i] += slopes[i / size][k / n] * link->information.at[k] * slopes[i % size][k % n];
    }
    free(slopes);
    invert_dense(dense, size);
    return dense;
}

START_TEST(marginals_equal_a_dense_inverse)
{
    covey_random random = {1};
    for (int trial = 0; trial < 6; trial++) {
        covey_graph graph = random_graph(&random, trial % 2, 14, 2 * trial, 0.1);
        int n = covey_axes(graph.planar), size = 13 * n;
        double *dense = dense_covariance(&graph), worst = 0;
        covey_marginals *marginals = covey_marginals_create(&graph);
        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++) {
                covey_matrix block = covey_marginals_block(marginals, 1 + j / n, 1 + i / n);
                worst = fmax(worst, fabs(block.at[j % n * n + i % n] - dense[j * size + i]));
            }
        ck_assert_double_lt(worst, 1e-7);
        covey_marginals_destroy(marginals);
        covey_graph_release(&graph);
        free(dense);
    }
}
END_TEST

START_TEST(the_motion_between_nodes_has_the_covariance_of_the_links_between)
{
    covey_random random = {2};
    for (int planar = 0; planar < 2; planar++) {
        covey_graph graph = random_graph(&random, planar, 12, 0, 0);
        int n = covey_axes(planar);
        covey_motion chained = {COVEY_IDENTITY};
        for (int i = 4; i < 9; i++) {
            covey_motion step = {graph.links.items[i].measured};
            ck_assert(covey_matrix_invert(n, &graph.links.items[i].information, &step.covariance));
            chained = covey_motion_chain(n, &chained, &step);
        }
        chained = covey_motion_reverse(n, &chained);
        covey_marginals *marginals = covey_marginals_create(&graph);
        covey_motion between = covey_marginals_between(marginals, 9, 4);
        for (int i = 0; i < n * n; i++)
            ck_assert_double_eq_tol(between.covariance.at[i], chained.covariance.at[i], 1e-9);
        ck_assert_double_eq_tol(covey_information_gain(n, &between.covariance, &between.covariance), n * M_LN2 / 2,
                                1e-9);
        covey_marginals_destroy(marginals);
        covey_graph_release(&graph);
    }
}
END_TEST

START_TEST(any_guess_reaches_the_optimum)
{
    covey_random random = {3};
    covey_error error;
    for (int trial = 0; trial < 8; trial++) {
        covey_graph truth = random_graph(&random, trial % 2, 150, 40, 0.03), graph = covey_graph_clone(&truth);
        for (size_t i = 1; i < graph.nodes.count; i++)
            graph.nodes.items[i].pose = jolt(&random, covey_axes(graph.planar), COVEY_IDENTITY, trial < 4 ? 0 : 10);
        ck_assert_ok(covey_graph_refine(&truth, &error));
        ck_assert_ok(covey_graph_optimise(&graph, &error));
        ck_assert_double_eq_tol(covey_graph_chi2(&graph) / covey_graph_chi2(&truth), 1, 1e-5);
        ck_assert_double_lt(worst_distance(&graph, &truth), 0.01);
        covey_graph_release(&truth);
        covey_graph_release(&graph);
    }
}
END_TEST

START_TEST(the_robust_loss_ignores_false_closures)
{
    covey_random random = {4};
    covey_error error;
    for (int planar = 0; planar < 2; planar++) {
        covey_graph truth = random_graph(&random, planar, 80, 80, 0.005), graph = covey_graph_clone(&truth);
        for (uint32_t i = 0; i < 8; i++)
            add_link(&graph, &random, 3 * i, 70 - 2 * i, 5);
        covey_graph_chain(&graph);
        graph.robust = 1;
        ck_assert_ok(covey_graph_optimise(&graph, &error));
        ck_assert_double_lt(worst_distance(&graph, &truth), 0.15);
        graph.robust = 0;
        ck_assert_ok(covey_graph_optimise(&graph, &error));
        ck_assert_double_gt(worst_distance(&graph, &truth), 1);
        covey_graph_release(&truth);
        covey_graph_release(&graph);
    }
}
END_TEST

START_TEST(g2o_round_trips)
{
    covey_random random = {5};
    covey_error error;
    for (int planar = 0; planar < 2; planar++) {
        covey_graph graph = random_graph(&random, planar, 20, 10, 0.1), read = {0};
        graph.nodes.items[7].fixed = true;
        graph.nodes.items[19].id = UINT64_MAX;
        ck_assert_ok(covey_g2o_save("graph.g2o", &graph, &error));
        ck_assert_ok(covey_g2o_load(&(const char *){"graph.g2o"}, 1, &read, &error));
        ck_assert(read.planar == planar && read.nodes.items[7].fixed && read.nodes.items[19].id == UINT64_MAX);
        ck_assert_double_eq_tol(covey_graph_chi2(&read), covey_graph_chi2(&graph), 1e-9);
        covey_graph_release(&graph);
        covey_graph_release(&read);
    }
}
END_TEST

START_TEST(a_graph_too_dense_to_factor_is_refused)
{
    covey_random random = {6};
    covey_error error;
    covey_graph graph = random_graph(&random, true, 12000, 36000, 0);
    ck_assert_rejected(covey_graph_optimise(&graph, &error), "too densely linked");
    covey_graph_release(&graph);
}
END_TEST

COVEY_TESTS(marginals_equal_a_dense_inverse, the_motion_between_nodes_has_the_covariance_of_the_links_between,
            any_guess_reaches_the_optimum, the_robust_loss_ignores_false_closures, g2o_round_trips,
            a_graph_too_dense_to_factor_is_refused)
