/* A set of cells within a span, kept as a dense array of brick masks, so that floods and erosions take 64 cells at a
 * time. Regions made over the same span share their indices. */
#pragma once

#include "map/map.h"

typedef struct {
    uint64_t *masks;
    size_t count;
    covey_span bricks; /* with an empty brick beyond each face, so that no step needs a bounds check */
    size_t strides[3]; /* from a brick to its neighbour along x, y and z */
    int axes, shift;
} covey_region;

/* Some cells of the brick at an index. */
typedef struct {
    size_t index;
    uint64_t mask;
} covey_piece;

typedef COVEY_ARRAY(covey_piece) covey_pieces;

/* The map's free cells, or its occupied ones, within a span that is not empty. Release with free(region.masks). */
covey_region covey_region_read(const covey_map *map, covey_span span, bool occupied);
covey_region covey_region_clone(const covey_region *region);

size_t covey_region_index(const covey_region *region, covey_cell brick);
covey_cell covey_region_brick(const covey_region *region, size_t index);

/* Keeps only the cells that are also in `filter`, unless that would leave none. Returns whether it did. */
bool covey_region_prefer(covey_region *region, const covey_region *filter);

/* Keeps only the cells whose whole 3 x 3 (x 3) neighbourhood is in the region. */
void covey_region_erode(covey_region *region);

/* Replaces the region by the cells that have some of it on both sides, along x and along y. */
void covey_region_enclose(covey_region *region);

/* Moves the cells that are face-connected to `seed` out of the region, and into `taken` in place of what was there. */
void covey_region_take(covey_region *region, covey_piece seed, covey_pieces *taken);
