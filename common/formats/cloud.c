#include "formats/cloud.h"

#include "base/file.h"
#include "base/index.h"

#define ON_A_FACE 1e-3 /* cells */

void covey_cloud_add(covey_cloud *cloud, covey_vec3 point, const double *extras)
{
    COVEY_PUSH(*cloud, point.x);
    COVEY_PUSH(*cloud, point.y);
    COVEY_PUSH(*cloud, point.z);
    for (size_t i = 0; i < cloud->extras; i++)
        COVEY_PUSH(*cloud, extras ? extras[i] : NAN);
}

covey_cell covey_cloud_cell(const covey_frame *frame, covey_vec3 point)
{
    covey_vec3 nudge = {ON_A_FACE, ON_A_FACE, ON_A_FACE};
    return covey_grid_cell(covey_vec3_add(covey_frame_to_grid(frame, point), nudge));
}

static covey_status check_fit(const covey_cloud *cloud, const covey_frame *frame, size_t most_bytes,
                              covey_index *blocks, covey_error *error)
{
    for (size_t i = 0; i < covey_cloud_size(cloud); i++) {
        covey_vec3 point = covey_cloud_point(cloud, i);
        covey_cell cell = covey_cloud_cell(frame, point);
        if (!covey_span_contains(frame->bounds, cell))
            return covey_reject(error,
                                "the point (%g, %g, %g) is past the limit of %g m across or %g m up from zero; "
                                "move the cloud or use a coarser resolution",
                                point.x, point.y, point.z, COVEY_REACH_XY * frame->resolution,
                                COVEY_REACH_Z * frame->resolution);
        covey_index_intern(blocks, covey_cell_key(covey_cell_parent(cell, 2 * covey_frame_shift(frame))), 0);
        if (blocks->count > most_bytes / sizeof(covey_block))
            return covey_reject(error, "at %g m the map would pass the limit of %zu MiB; use a coarser resolution",
                                frame->resolution, most_bytes / COVEY_MIB);
    }
    return COVEY_OK;
}

covey_status covey_cloud_to_map(const covey_cloud *cloud, double resolution, size_t most_bytes, covey_map **map,
                                covey_error *error)
{
    *map = NULL;
    covey_frame frame = covey_frame_make(resolution, false);
    COVEY_TRY(covey_frame_check(&frame, error));
    covey_index blocks = {0};
    covey_status status = check_fit(cloud, &frame, most_bytes, &blocks, error);
    covey_index_release(&blocks);
    COVEY_TRY(status);
    *map = covey_map_create(&frame);
    for (size_t i = 0; i < covey_cloud_size(cloud); i++)
        covey_map_set(*map, covey_cloud_cell(&frame, covey_cloud_point(cloud, i)), COVEY_OCCUPIED);
    return COVEY_OK;
}

covey_cloud covey_cloud_from_map(const covey_map *map)
{
    const covey_frame *frame = covey_map_frame(map);
    int shift = covey_frame_shift(frame);
    covey_cloud cloud = {0};
    for (size_t i = 0; i < covey_map_block_count(map); i++) {
        const covey_block *block = covey_map_block(map, i);
        for (unsigned slot = 0; slot < 64; slot++)
            COVEY_EACH_BIT (bit, block->occupied[slot]) {
                covey_cell cell = covey_cell_child(covey_cell_child(block->at, slot, shift), bit, shift);
                covey_cloud_add(&cloud, covey_frame_centre(frame, cell), NULL);
            }
    }
    return cloud;
}
