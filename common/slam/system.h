/* Linear least squares with a graph's pattern: a block of unknowns for each node, and a term for each link.
 * The anchors' unknowns are held at zero. */
#pragma once

#include "slam/factor.h"
#include "slam/graph.h"

typedef struct {
    int n; /* the size of a block */
    size_t count;
    bool *anchors;
    covey_factor *factor; /* J' W J */
    double *step;         /* -J' W e, until it is solved for */
} covey_system;

/* Fails, with nothing to release, if the graph is too densely linked. */
covey_status covey_system_init(covey_system *system, const covey_graph *graph, int n, covey_error *error);
void covey_system_release(covey_system *system);

void covey_system_clear(covey_system *system);
/* Adds the term |e + J_from x_from + J_to x_to|^2, weighted by scale * weight. */
void covey_system_add(covey_system *system, const covey_link *link, const covey_residual *residual,
                      const covey_matrix *weight, double scale);

/* Clears the system, and adds each link's error about the present poses. */
void covey_system_linearise(covey_system *system, const covey_graph *graph);
