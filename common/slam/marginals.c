#include "slam/marginals.h"

#include <string.h>

#include "base/index.h"
#include "slam/system.h"

struct covey_marginals {
    const covey_graph *graph;
    covey_system system;
    uint32_t solved; /* the node whose columns of the covariance are in `columns`, end to end */
    double *columns;
};

/* Rounding can make a very stiff graph indefinite. The least damping that cures it changes the result little. */
static bool decompose(covey_system *system, const covey_graph *graph)
{
    static const double dampings[] = {0, 1e-14, 1e-11, 1e-8};
    for (size_t i = 0; i < COVEY_COUNT(dampings); i++) {
        covey_system_linearise(system, graph);
        if (covey_factor_decompose(system->factor, dampings[i]))
            return true;
    }
    return false;
}

covey_marginals *covey_marginals_create(const covey_graph *graph)
{
    covey_system system;
    if (covey_system_init(&system, graph, covey_axes(graph->planar), NULL) != COVEY_OK)
        return NULL;
    if (!decompose(&system, graph)) {
        covey_system_release(&system);
        return NULL;
    }
    covey_factor_invert(system.factor);
    covey_marginals marginals = {graph, system, COVEY_NONE,
                                 covey_alloc(system.count * system.n * system.n, sizeof(double))};
    return covey_copy(&marginals, 1, sizeof marginals);
}

void covey_marginals_destroy(covey_marginals *marginals)
{
    if (!marginals)
        return;
    covey_system_release(&marginals->system);
    free(marginals->columns);
    free(marginals);
}

static void solve_columns(covey_marginals *marginals, uint32_t node)
{
    size_t n = marginals->system.n, length = marginals->system.count * n;
    memset(marginals->columns, 0, n * length * sizeof(double));
    for (size_t j = 0; j < n; j++) {
        marginals->columns[j * length + node * n + j] = 1;
        covey_factor_solve(marginals->system.factor, marginals->columns + j * length);
    }
    marginals->solved = node;
}

covey_matrix covey_marginals_block(covey_marginals *marginals, uint32_t row, uint32_t column)
{
    const covey_system *system = &marginals->system;
    covey_matrix block = {0};
    if (system->anchors[row] || system->anchors[column] ||
        covey_factor_inverse(system->factor, (covey_pair){row, column}, block.at))
        return block;
    if (marginals->solved != column)
        solve_columns(marginals, column);
    size_t n = system->n;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            block.at[i * n + j] = marginals->columns[(j * system->count + row) * n + i];
    return block;
}

/* [J_from J_to] [S_ff S_ft; S_ft' S_tt] [J_from J_to]' */
covey_motion covey_marginals_between(covey_marginals *marginals, uint32_t from, uint32_t to)
{
    int n = marginals->system.n;
    const covey_node *nodes = marginals->graph->nodes.items;
    covey_motion motion = {covey_motion_between(nodes[from].pose, nodes[to].pose)};
    covey_residual residual = {0};
    covey_motion_linearise(n, nodes[from].pose, nodes[to].pose, motion.mean, &residual);
    covey_matrix first = covey_marginals_block(marginals, from, from), last = covey_marginals_block(marginals, to, to);
    covey_matrix cross = covey_marginals_block(marginals, from, to);
    first = covey_matrix_sandwich(n, &residual.by_from, &first, &residual.by_from);
    last = covey_matrix_sandwich(n, &residual.by_to, &last, &residual.by_to);
    cross = covey_matrix_sandwich(n, &residual.by_from, &cross, &residual.by_to);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            motion.covariance.at[i * n + j] =
                first.at[i * n + j] + last.at[i * n + j] + cross.at[i * n + j] + cross.at[j * n + i];
    return motion;
}

double covey_information_gain(int n, const covey_matrix *covariance, const covey_matrix *noise)
{
    covey_matrix innovation = covey_matrix_sum(n, covariance, noise);
    return fmax(0, (covey_matrix_log_determinant(n, &innovation) - covey_matrix_log_determinant(n, noise)) / 2);
}
