/* Coarse scan matching: the best of all poses in a window, by correlation with a grid, found by branch and bound.
 *
 * A point scores 1 on a wall, 0 in unseen space, and less than 0 in space that was seen to be empty. */
#pragma once

#include "slam/surface.h"

typedef struct covey_raster covey_raster;

/* The poses within `reach` metres along each axis, and `turn` radians, of a centre. Both may be infinite. */
typedef struct {
    covey_pose centre;
    double reach, turn;
} covey_search_area;

#define COVEY_RASTER_RANGE 10.0 /* metres: returns from farther away are not drawn */

/* Memory grows with the square of the sightings' distance from the origin, which the caller bounds. */
covey_raster *covey_raster_create(const covey_sighting *sightings, size_t count, double cell);
void covey_raster_destroy(covey_raster *raster);

/* Finds the pose of the surface with the highest mean score. False if none is above `least`; or, if `unique`, if a
 * pose well apart from the best scores nearly as high. */
bool covey_raster_search(const covey_raster *raster, const covey_surface *surface, covey_search_area window,
                         double least, bool unique, covey_pose *found);

/* The share of the surfels that lie in empty space. */
double covey_raster_conflict(const covey_raster *raster, const covey_surface *surface, covey_pose pose);
