/* The information surface: what a noiseless beam from each cell of a map would learn, averaged over directions. */
#pragma once

#include "map/map.h"

enum {
    COVEY_SURFACE_MOST_CELLS = 1 << 25 /* about 5800 x 5800 */
};

/* Returns nats per beam for each cell of `slice`, x counting fastest; the caller frees it. The slice is one layer of
 * at most COVEY_SURFACE_MOST_CELLS. Beams stay in it, at angles 2 pi i / directions from the grid's x axis, and end
 * after an occupied cell or at the slice's edge. Each starts within its cell, though not always at the centre. */
float *covey_surface_noiseless(const covey_map *map, covey_span slice, double prior, int directions);
