/* Coarser copies of a map, by Nelson's Principle of Relevant Information.
 *
 * A cell of level n covers 2^n base cells along each axis. With S the sum of their log-odds, it is unknown if S is 0 or
 * ln eta, free if S is below ln eta, and otherwise occupied. A thin wall can vanish: never check collisions here. */
#pragma once

#include "map/map.h"

/* The thesis's value. Less keeps more cells occupied. */
#define COVEY_PYRAMID_ETA 0.2

typedef struct covey_pyramid covey_pyramid;

/* The level at which a cell is a whole block of the base map: 6 in 2D, 4 in 3D. */
int covey_pyramid_most_levels(const covey_frame *frame);

/* An empty pyramid, with levels 1 to `levels`, for base maps in this frame. `eta` is in (0, 1]. */
covey_pyramid *covey_pyramid_create(const covey_frame *frame, int levels, double eta);
void covey_pyramid_destroy(covey_pyramid *pyramid);

/* Makes the levels those of `base`, and returns how many of its blocks had changed, come or gone. It goes by block
 * digests, so it may be called at any time, and with any map on the same grid. A call that changes anything is a new
 * version of every level. */
size_t covey_pyramid_update(covey_pyramid *pyramid, const covey_map *base);

int covey_pyramid_levels(const covey_pyramid *pyramid);

/* Level 1 or above. The map is the pyramid's, and stays at one address. Its bounds are the base's, rounded outward. */
const covey_map *covey_pyramid_level(const covey_pyramid *pyramid, int level);
