/* The entropy of a map (Vallvé and Andrade-Cetto, eq. 2): each cell's, in nats, times its area or volume in metres.
 *
 * An unknown cell has ln 2. Those within the map's bounds count or, along an axis with no bounds, those within the box
 * around its blocks. */
#pragma once

#include "map/map.h"

/* Remembers each block's share, so that asking again costs only the blocks that have changed. */
typedef struct covey_entropy covey_entropy;

/* Borrows the map, which must not be cropped. `certain` promises that no cell is ever between unknown and certain. */
covey_entropy *covey_entropy_create(const covey_map *map, bool certain);
void covey_entropy_destroy(covey_entropy *entropy);

double covey_entropy_measure(covey_entropy *entropy);
