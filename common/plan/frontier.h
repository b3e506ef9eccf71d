/* Frontiers (Yamauchi): connected groups of unknown cells that touch free ones. Finding them reads the whole map. */
#pragma once

#include "map/map.h"

typedef struct covey_frontiers covey_frontiers;

typedef struct {
    double size;        /* metres: its length in 2D, and the root of its area in 3D */
    covey_vec3 nearest; /* its cell nearest to the point asked about */
} covey_frontier;

covey_frontiers *covey_frontiers_find(const covey_map *map);
void covey_frontiers_destroy(covey_frontiers *frontiers);

size_t covey_frontiers_cell_count(const covey_frontiers *frontiers);
double covey_frontiers_largest(const covey_frontiers *frontiers);

/* The largest frontier with a cell within `radius` of the point and in its sight; of size 0 if there is none. */
covey_frontier covey_frontiers_near(const covey_frontiers *frontiers, covey_vec3 point, double radius);
