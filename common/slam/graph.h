/* A pose graph in SE(2) or SE(3), and its optimisation. Errors and covariances are as in motion.h. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "slam/motion.h"

/* How far from the origin a pose or a measurement may lie, in metres. It leaves room for UTM coordinates. */
#define COVEY_GRAPH_REACH 1e9

typedef struct {
    uint64_t id; /* its name in files */
    covey_transform pose;
    bool fixed;
} covey_node;

typedef struct {
    uint32_t from, to; /* positions among the nodes; never equal */
    bool closure;      /* it closes a loop and may be false, so the robust loss applies */
    covey_transform measured;
    covey_matrix information; /* positive definite */
} covey_link;

/* All zeros is an empty graph in SE(3). Each connected component is anchored by its fixed nodes or, if it has none, by
 * its first node. */
typedef struct {
    bool planar;
    /* The chi-squared past which a closure loses weight, by dynamic covariance scaling; 0 for plain least squares. */
    double robust;
    COVEY_ARRAY(covey_node) nodes;
    COVEY_ARRAY(covey_link) links;
} covey_graph;

covey_graph covey_graph_clone(const covey_graph *graph);
void covey_graph_release(covey_graph *graph);

/* e' Omega e for one link, and its sum over all, with no robust loss. */
double covey_link_chi2(const covey_graph *graph, const covey_link *link);
double covey_graph_chi2(const covey_graph *graph);
/* What optimisation lowers: the same sum under the robust loss. */
double covey_graph_cost(const covey_graph *graph);
/* The loss's slope for a link with this chi-squared: 1, falling to 0 as a closure is ignored. */
double covey_link_weight(const covey_graph *graph, const covey_link *link, double chi2);

/* For each node, whether it is an anchor. The caller frees the result. `components` may be NULL. */
bool *covey_graph_anchors(const covey_graph *graph, size_t *components);

/* Places every node but the anchors by following links from them, through closures only where there is no other way. */
void covey_graph_chain(covey_graph *graph);

/* The three below fail, with COVEY_E_INPUT and the poses as they were, if the graph is too densely linked to factor. */

/* Replaces the poses, but for the anchors, with an estimate that does not depend on them. */
covey_status covey_graph_initialise(covey_graph *graph, covey_error *error);
/* Descends from the present poses to the nearest minimum of the cost. The cost never rises. */
covey_status covey_graph_refine(covey_graph *graph, covey_error *error);
/* Refines both the present poses and the independent estimate, and keeps the better. */
covey_status covey_graph_optimise(covey_graph *graph, covey_error *error);
