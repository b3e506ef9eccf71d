/* Maps drawn again on the grid that a file format needs. Each function makes a map that the caller destroys. */
#pragma once

#include "map/map.h"

/* The layer of a 3D map at height `z` in the world, as a planar map. Unknown if the map has no such layer. */
covey_map *covey_map_slice(const covey_map *map, double z);

/* The height of the middle layer of a 3D map's known cells. */
double covey_map_middle_height(const covey_map *map);

/* Whether the cells' faces lie at whole multiples of the resolution along the world's axes. */
bool covey_frame_aligned(const covey_frame *frame);

/* The map in 3D with origin 0 and yaw 0. A planar map becomes the layer just above z = 0.
 *
 * An unturned grid moves by at most half a cell along each axis, and keeps every cell. In a turned one, each new cell
 * takes the value under its centre, and is occupied if the centre of an occupied cell lies in it, so that no wall is
 * lost. Cells that land beyond the reach of coordinates are dropped. */
covey_map *covey_map_align(const covey_map *map);
