/* Whether a round robot fits. Distances are to the nearest point of a cell, not to its centre. */
#pragma once

#include "map/map.h"

/* Whether every cell within `radius` of the segment is inside the bounds and known to be free. */
bool covey_map_clear(const covey_map *map, covey_vec3 from, covey_vec3 to, double radius);

/* The same, but a cell that is already too near at `from` is excused if the move comes no nearer to it. A robot beside
 * which a wall has appeared can so back away. */
bool covey_map_passable(const covey_map *map, covey_vec3 from, covey_vec3 to, double radius);
