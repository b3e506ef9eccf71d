/* A map's colours as seen from above. Floors and ceilings would hide everything, so a 3D map is drawn from what each
 * column holds: how much free space, how much upright surface, and how high its floor is. */
#pragma once

#include "formats/canvas.h"
#include "map/map.h"

#define COVEY_UNKNOWN_COLOUR ((covey_colour){203, 210, 218})
#define COVEY_FREE_COLOUR ((covey_colour){253, 252, 248})
#define COVEY_WALL_COLOUR ((covey_colour){42, 51, 66})
#define COVEY_RAISED_COLOUR ((covey_colour){186, 152, 108})

/* A canvas that the caller releases, with a pixel for each square of `bin` x `bin` columns, from the span's lower
 * corner. Its rows run along the grid's y axis, so the first is the bottom of the picture. The span is not empty. */
covey_canvas covey_overhead_draw(const covey_map *map, covey_span span, int bin);
