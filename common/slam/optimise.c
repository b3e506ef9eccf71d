/* Gauss-Newton on the manifold, falling back on Levenberg-Marquardt.
 *
 * Where some links are far stiffer than others, a full step bends them and raises the cost, and the next step puts that
 * right. Damping every rise would crawl along such a valley, so a few rises are borne before going back to the best. */
#include <string.h>

#include "slam/system.h"

enum {
    MOST_STEPS = 200,
    MOST_RISES = 4
};

#define SETTLED 1e-6 /* the relative change of cost at which to stop */
#define NEGLIGIBLE_COST 1e-12
#define LEAST_DAMPING 1e-9
#define MOST_DAMPING 1e6

/* Moves the poses by one step, and returns the new cost: infinite if there is no step. */
static double take_step(covey_system *system, covey_graph *graph, double damping)
{
    covey_system_linearise(system, graph);
    if (!covey_factor_decompose(system->factor, damping))
        return INFINITY;
    covey_factor_solve(system->factor, system->step);
    covey_node *nodes = graph->nodes.items;
    for (size_t i = 0; i < graph->nodes.count; i++)
        if (!system->anchors[i])
            nodes[i].pose = covey_motion_nudge(system->n, nodes[i].pose, system->step + i * system->n);
    return covey_graph_cost(graph);
}

static void descend(covey_system *system, covey_graph *graph)
{
    size_t bytes = graph->nodes.count * sizeof(covey_node);
    covey_node *best = covey_copy(graph->nodes.items, graph->nodes.count, sizeof *best);
    double least = covey_graph_cost(graph), damping = 0;
    bool settled = false;
    for (int step = 0, rises = 0; step < MOST_STEPS && !settled && damping < MOST_DAMPING; step++) {
        double cost = take_step(system, graph, damping);
        settled = fabs(cost - least) <= SETTLED * least + NEGLIGIBLE_COST;
        if (cost < least) {
            memcpy(best, graph->nodes.items, bytes);
            least = cost;
            damping = damping > LEAST_DAMPING ? damping / 10 : 0;
            rises = 0;
        } else if (damping > 0 || !isfinite(cost) || ++rises > MOST_RISES) {
            memcpy(graph->nodes.items, best, bytes);
            damping = fmax(damping * 10, LEAST_DAMPING);
        }
    }
    memcpy(graph->nodes.items, best, bytes);
    free(best);
}

covey_status covey_graph_refine(covey_graph *graph, covey_error *error)
{
    if (!graph->links.count)
        return COVEY_OK;
    covey_system system;
    COVEY_TRY(covey_system_init(&system, graph, covey_axes(graph->planar), error));
    descend(&system, graph);
    covey_system_release(&system);
    return COVEY_OK;
}

covey_status covey_graph_optimise(covey_graph *graph, covey_error *error)
{
    covey_graph fresh = *graph; /* it shares the links */
    fresh.nodes.items = covey_copy(graph->nodes.items, graph->nodes.count, sizeof(covey_node));
    covey_status status = covey_graph_initialise(&fresh, error);
    if (status == COVEY_OK)
        status = covey_graph_refine(&fresh, error);
    if (status == COVEY_OK)
        status = covey_graph_refine(graph, error);
    if (status == COVEY_OK && covey_graph_cost(&fresh) < covey_graph_cost(graph))
        memcpy(graph->nodes.items, fresh.nodes.items, graph->nodes.count * sizeof(covey_node));
    free(fresh.nodes.items);
    return status;
}
