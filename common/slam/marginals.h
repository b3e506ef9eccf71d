/* The covariance of a graph's poses about their present values, each in its own frame, with no dense inverse.
 * An anchor's covariance is zero. */
#pragma once

#include "slam/graph.h"

typedef struct covey_marginals covey_marginals;

/* Borrows the graph, and is stale once that changes. Costs about two steps of optimisation.
 * Returns NULL if the graph cannot be factored. */
covey_marginals *covey_marginals_create(const covey_graph *graph);
void covey_marginals_destroy(covey_marginals *marginals);

/* The block of the covariance at two nodes; the marginal if they are the same. That of one node or of two linked nodes
 * is a look-up. Any other solves for the whole of `column` and keeps it, so vary `row` fastest. */
covey_matrix covey_marginals_block(covey_marginals *marginals, uint32_t row, uint32_t column);

/* The pose of `to` as seen from `from`, with the covariance that their joint marginal gives it. Vary `from` fastest. */
covey_motion covey_marginals_between(covey_marginals *marginals, uint32_t from, uint32_t to);

/* The nats to be gained by measuring, with this noise, a motion that has this covariance: 1/2 ln(|S| / |noise|), where
 * S is the sum of the two. */
double covey_information_gain(int n, const covey_matrix *covariance, const covey_matrix *noise);
