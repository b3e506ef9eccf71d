/* Map files, told apart by their extension in any letter case: ROS maps (.yaml, .yml), OctoMap trees (.bt, .ot) and
 * point clouds (.pcd). Errors begin with the file's path. docs/maps.md has the rules and limits of each format. */
#pragma once

#include "map/map.h"

#define COVEY_CLOUD_RESOLUTION 0.1 /* metres: the usual cell size for a cloud */

bool covey_map_has_extension(const char *path);

/* Makes a map that the caller destroys; on failure, NULL.
 *
 * Cells are COVEY_FREE, COVEY_OCCUPIED or unknown; only a ROS map in scale or raw mode has values between. A ROS map
 * is planar, and bounded by its image. The others are 3D, with origin 0, and bounded by their known cells if they have
 * any. A cloud gives only occupied cells, `cloud_resolution` metres wide. */
covey_status covey_map_load(const char *path, double cloud_resolution, covey_map **map, covey_error *error);

/* Writes atomically whether each cell is free, occupied or unknown. A ROS map's image goes beside it, as a .pgm. */
covey_status covey_map_save(const covey_map *map, const char *path, covey_error *error);
