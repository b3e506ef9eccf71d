#include "formats/regrid.h"

#define ALIGNED_WITHIN 1e-3 /* cells */

static covey_span block_cells(const covey_map *map, size_t index)
{
    int shift = covey_frame_shift(covey_map_frame(map));
    covey_cell at = covey_map_block(map, index)->at;
    return (covey_span){covey_cell_child(covey_cell_child(at, 0, shift), 0, shift),
                        covey_cell_child(covey_cell_child(at, 63, shift), 63, shift)};
}

covey_map *covey_map_slice(const covey_map *map, double z)
{
    covey_frame frame = *covey_map_frame(map);
    covey_span layer = frame.bounds;
    layer.min.z = layer.max.z = covey_frame_cell(&frame, (covey_vec3){.z = z}).z;
    frame.planar = true;
    frame.origin.z = frame.bounds.min.z = frame.bounds.max.z = 0;
    covey_map *slice = covey_map_create(&frame);
    covey_reader reader = covey_map_reader(map);
    for (size_t i = 0; i < covey_map_block_count(map); i++) {
        covey_span cells = covey_span_intersect(block_cells(map, i), layer);
        COVEY_EACH_CELL (cell, cells)
            covey_map_set(slice, (covey_cell){cell.x, cell.y, 0}, covey_reader_get(&reader, cell));
    }
    return slice;
}

double covey_map_middle_height(const covey_map *map)
{
    covey_span extent = covey_map_census(map).extent;
    return covey_frame_centre(covey_map_frame(map), (covey_cell){.z = (extent.min.z + extent.max.z) >> 1}).z;
}

/* The origin, in cells. */
static covey_vec3 offset_of(const covey_frame *frame)
{
    return covey_vec3_scale(covey_frame_to_world(frame, (covey_vec3){0}), 1 / frame->resolution);
}

bool covey_frame_aligned(const covey_frame *frame)
{
    covey_vec3 offset = offset_of(frame), whole = {round(offset.x), round(offset.y), round(offset.z)};
    return frame->yaw == 0 && covey_vec3_distance(offset, whole) < ALIGNED_WITHIN;
}

/* Carries each cell of at least `least` to the cell that holds its centre. */
static void carry_cells(const covey_map *map, const covey_frame *from, int least, covey_map *aligned)
{
    covey_reader reader = covey_map_reader(map);
    for (size_t i = 0; i < covey_map_block_count(map); i++) {
        covey_span cells = block_cells(map, i);
        COVEY_EACH_CELL (cell, cells) {
            int8_t value = covey_reader_get(&reader, cell);
            if (value != COVEY_UNKNOWN && value >= least)
                covey_map_set(aligned, covey_frame_cell(covey_map_frame(aligned), covey_frame_centre(from, cell)),
                              value);
        }
    }
}

/* The cells of the aligned grid `to` whose centres may lie in the cells of `from`. */
static covey_span cover(const covey_frame *from, covey_span cells, const covey_frame *to)
{
    covey_span span = COVEY_EMPTY_SPAN;
    for (int corner = 0; corner < 4; corner++) {
        covey_vec3 grid = {corner & 1 ? cells.max.x + 1 : cells.min.x, corner & 2 ? cells.max.y + 1 : cells.min.y,
                           (corner & 1 ? cells.max.z : cells.min.z) + 0.5};
        covey_cell cell = covey_frame_cell(to, covey_frame_to_world(from, grid));
        span = covey_span_join(span, (covey_span){cell, cell});
    }
    return span;
}

static void sample_cells(const covey_map *map, const covey_frame *from, covey_map *aligned)
{
    const covey_frame *to = covey_map_frame(aligned);
    for (size_t i = 0; i < covey_map_block_count(map); i++) {
        covey_span cells = cover(from, block_cells(map, i), to);
        COVEY_EACH_CELL (cell, cells)
            covey_map_set(aligned, cell, covey_map_get(map, covey_frame_cell(from, covey_frame_centre(to, cell))));
    }
}

covey_map *covey_map_align(const covey_map *map)
{
    covey_frame from = *covey_map_frame(map), to = covey_frame_make(from.resolution, false);
    /* Rounding the origin once keeps neighbours apart, even when centres fall exactly on the new faces. */
    covey_vec3 offset = offset_of(&from);
    if (from.yaw == 0)
        offset = (covey_vec3){round(offset.x), round(offset.y), offset.z};
    offset.z = round(offset.z);
    from.origin = covey_vec3_scale(offset, from.resolution);
    covey_map *aligned = covey_map_create(&to);
    if (from.yaw != 0)
        sample_cells(map, &from, aligned);
    carry_cells(map, &from, from.yaw == 0 ? COVEY_FREE : 1, aligned);
    return aligned;
}
