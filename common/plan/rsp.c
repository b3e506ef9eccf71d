#include "plan/rsp.h"

#include <math.h>

#include "base/random.h"

uint32_t covey_rsp_round(uint64_t seed, uint64_t epoch, uint32_t robot, uint32_t rounds)
{
    covey_random random = {covey_hash(covey_hash(seed, epoch), robot)};
    return covey_random_below(&random, rounds);
}

uint32_t covey_rsp_rounds_for(double redundancy, size_t robots, double loss, uint32_t most)
{
    return robots ? (uint32_t)fmax(1, fmin(most, ceil(redundancy / ((double)robots * loss)))) : 1;
}

double covey_bound_ratio(covey_bound bound)
{
    double optimum = fmin(bound.value + bound.marginal, bound.oblivious);
    return optimum > bound.value ? bound.value / optimum : 1;
}
