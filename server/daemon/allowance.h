/* A token bucket. All zeros is a full one. */
#pragma once

#include <math.h>

typedef struct {
    double used, at;
} covey_allowance;

/* How much is in use at `now`, when it drains at `rate` a second. */
static inline double covey_allowance_used(covey_allowance *allowance, double now, double rate)
{
    *allowance = (covey_allowance){fmax(0, allowance->used - rate * (now - allowance->at)), now};
    return allowance->used;
}
