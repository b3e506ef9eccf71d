/* Where robots start in a world that comes from a file. */
#pragma once

#include "map/map.h"

/* Chooses a roomy cell in the largest space that a robot can get around in, indoors if the world has an indoors.
 *
 * `stored` is the map as the file has it, with bounds that fit a world. Its unknown cells count as free if
 * `unknown_is_free`, but its own free cells are preferred. Returns false if nothing is free. */
bool covey_start_choose(const covey_map *stored, bool unknown_is_free, covey_cell *start);
