/* Randomized Sequential Partitions and its bounds (Corah and Michael, sections IV and VI). */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* A robot's round in an epoch, uniform on 0 .. rounds - 1. */
uint32_t covey_rsp_round(uint64_t seed, uint64_t epoch, uint32_t robot, uint32_t rounds);

/* Enough rounds, up to `most`, that each of `robots` loses at most `loss` on average: ceil(W / (n loss)), where W is
 * the sum of the pairwise redundancies. */
uint32_t covey_rsp_rounds_for(double redundancy, size_t robots, double loss, uint32_t most);

/* Sums over the robots, for a team's decisions X. */
typedef struct {
    double value;     /* g(X) */
    double marginal;  /* of max g(x | X) */
    double oblivious; /* of max g(x) */
} covey_bound;

/* A lower bound on g(X) / g(X*): g(X) / min(g(X) + marginal, oblivious). It is 1 when nothing is to be gained. */
double covey_bound_ratio(covey_bound bound);
