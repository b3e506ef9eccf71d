/* How much a level of the pyramid still says about the base map: the first term of Nelson's Information Bottleneck. */
#pragma once

#include "map/map.h"

/* The occupancies that the free and occupied cells of a coarse level stand for. Certainty would make the term zero. */
#define COVEY_COARSE_FREE 0.12
#define COVEY_COARSE_OCCUPIED 0.97

/* A block of base cells, by the two products that its CSQMI depends on. {1, 1} is a block of no cells. */
typedef struct {
    double empty; /* a = prod (1 - o_i) */
    double share; /* a^2 / prod (o_i^2 + (1 - o_i)^2), which stays in range where its divisor underflows */
} covey_group;

covey_group covey_group_of(double occupancy);
covey_group covey_group_join(covey_group a, covey_group b);

/* CSQMI, in nats, between a block and a coarse cell that is occupied with chance `coarse`, in (0, 1). `weight`, in
 * [0, 1], scales the chance that a block with an occupied cell becomes an empty coarse cell; it is raised as far as a
 * joint distribution needs. */
double covey_group_information(covey_group block, double coarse, double weight);

/* The sum of that over the cells of `coarse` that cover `cells` of the base. Level 0 is the base against itself. */
double covey_level_redundancy(const covey_map *base, const covey_map *coarse, int level, covey_span cells, double prior,
                              double weight);

/* In bits per cell, from 0 to 1; 0 for no cells. */
double covey_mean_entropy(const covey_map *map, covey_span cells, double prior);
