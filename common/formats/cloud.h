/* Point clouds, and the maps that they stand for. */
#pragma once

#include "map/map.h"

/* A table with a row for each point: x, y and z in metres, then any extra fields. Release with free(cloud.items). */
typedef struct {
    double *items;
    size_t count, capacity; /* in values, not rows, so that the macros of COVEY_ARRAY apply */
    size_t extras;
} covey_cloud;

enum {
    COVEY_CLOUD_AXES = 3
};

static inline size_t covey_cloud_columns(const covey_cloud *cloud)
{
    return COVEY_CLOUD_AXES + cloud->extras;
}

static inline size_t covey_cloud_size(const covey_cloud *cloud)
{
    return cloud->count / covey_cloud_columns(cloud);
}

static inline covey_vec3 covey_cloud_point(const covey_cloud *cloud, size_t index)
{
    const double *row = cloud->items + index * covey_cloud_columns(cloud);
    return (covey_vec3){row[0], row[1], row[2]};
}

static inline const double *covey_cloud_extras(const covey_cloud *cloud, size_t index)
{
    return cloud->items + index * covey_cloud_columns(cloud) + COVEY_CLOUD_AXES;
}

/* If `extras` is NULL, the extra fields are NaN. */
void covey_cloud_add(covey_cloud *cloud, covey_vec3 point, const double *extras);

/* The cell that a cloud's point belongs to. One within 1/1000 of a cell below a face counts as on it: otherwise
 * rounding would scatter points sampled at the map's resolution to both sides, and leave holes in walls. */
covey_cell covey_cloud_cell(const covey_frame *frame, covey_vec3 point);

/* Makes an unbounded 3D map with origin 0, occupied where there are points. One that would need more than `most_bytes`
 * of memory is refused before it is made. The caller adds the place to an error. */
covey_status covey_cloud_to_map(const covey_cloud *cloud, double resolution, size_t most_bytes, covey_map **map,
                                covey_error *error);

/* The centres of the occupied cells. */
covey_cloud covey_cloud_from_map(const covey_map *map);
