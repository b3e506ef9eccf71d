#include "slam/system.h"

#include <string.h>

covey_status covey_system_init(covey_system *system, const covey_graph *graph, int n, covey_error *error)
{
    bool *anchors = covey_graph_anchors(graph, NULL);
    COVEY_ARRAY(covey_pair) pairs = {0};
    COVEY_EACH (link, graph->links)
        if (!anchors[link->from] && !anchors[link->to])
            COVEY_PUSH(pairs, (covey_pair){link->from, link->to});
    size_t count = graph->nodes.count;
    covey_factor *factor = covey_factor_create(n, count, pairs.items, pairs.count);
    free(pairs.items);
    if (!factor) {
        free(anchors);
        return covey_reject(error, "the graph is too densely linked to solve in 2 GiB and 10^11 multiplications a "
                                   "step; thin out its loop closures");
    }
    *system = (covey_system){n, count, anchors, factor, covey_alloc(count * n, sizeof(double))};
    return COVEY_OK;
}

void covey_system_release(covey_system *system)
{
    free(system->anchors);
    covey_factor_destroy(system->factor);
    free(system->step);
}

void covey_system_clear(covey_system *system)
{
    covey_matrix identity = covey_matrix_deviations(system->n, 1, 1);
    covey_factor_clear(system->factor);
    memset(system->step, 0, system->count * system->n * sizeof *system->step);
    for (uint32_t i = 0; i < system->count; i++)
        if (system->anchors[i])
            covey_factor_add(system->factor, (covey_pair){i, i}, identity.at);
}

COVEY_SPECIALISED void add_term(int n, covey_system *system, const covey_link *link, const covey_residual *residual,
                                const covey_matrix *weight, double scale)
{
    const uint32_t nodes[] = {link->from, link->to};
    const double *jacobians[] = {residual->by_from.at, residual->by_to.at};
    covey_matrix weighted, block;
    for (int a = 0; a < 2; a++) {
        if (system->anchors[nodes[a]])
            continue;
        memset(weighted.at, 0, sizeof(double) * n * n);
        covey_dense_multiply(n, weighted.at, scale, COVEY_AT_B, jacobians[a], weight->at);
        covey_dense_apply(n, system->step + nodes[a] * n, -1, COVEY_A_B, weighted.at, residual->error);
        for (int b = a; b < 2 && !system->anchors[nodes[b]]; b++) {
            memset(block.at, 0, sizeof(double) * n * n);
            covey_dense_multiply(n, block.at, 1, COVEY_A_B, weighted.at, jacobians[b]);
            covey_factor_add(system->factor, (covey_pair){nodes[a], nodes[b]}, block.at);
        }
    }
}

void covey_system_add(covey_system *system, const covey_link *link, const covey_residual *residual,
                      const covey_matrix *weight, double scale)
{
    if (system->n == COVEY_PLANAR_AXES)
        add_term(COVEY_PLANAR_AXES, system, link, residual, weight, scale);
    else
        add_term(COVEY_SPATIAL_AXES, system, link, residual, weight, scale);
}

void covey_system_linearise(covey_system *system, const covey_graph *graph)
{
    const covey_node *nodes = graph->nodes.items;
    covey_residual residual = {0};
    covey_system_clear(system);
    COVEY_EACH (link, graph->links) {
        covey_motion_linearise(system->n, nodes[link->from].pose, nodes[link->to].pose, link->measured, &residual);
        double chi2 = graph->robust > 0 ? covey_dense_quadratic(system->n, link->information.at, residual.error) : 0;
        covey_system_add(system, link, &residual, &link->information, covey_link_weight(graph, link, chi2));
    }
}
