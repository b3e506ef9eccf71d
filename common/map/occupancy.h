/* A map cell as a probability. */
#pragma once

#include "map/map.h"

/* The chance that a cell is occupied: 0 and 1 at the two extremes, and `prior` if it is unknown. */
static inline double covey_cell_occupancy(int8_t value, double prior)
{
    if (value == COVEY_UNKNOWN)
        return prior;
    if (value <= COVEY_FREE || value == COVEY_OCCUPIED)
        return value > 0;
    return 1 / (1 + exp(-COVEY_LOG_ODDS_UNIT * value));
}
