/* Weights that the user gives to parts of the world. */
#pragma once

#include "gain/patch.h"
#include "map/frame.h"

enum {
    COVEY_MOST_REGIONS = 256
};

/* Multiplies the worth of the cells whose centres are in the box. Where regions overlap, the last one counts. */
typedef struct {
    covey_box box;
    double weight;
} covey_region;

/* Weights the patches from `first` on, splitting those that straddle a region's edge. */
void covey_regions_apply(const covey_region *regions, size_t count, const covey_frame *frame,
                         covey_footprint *footprint, size_t first);
