#include "map/frame.h"

#define FARTHEST_ORIGIN 1e8 /* metres: room for UTM and Earth-centred coordinates */

static covey_span reach(bool planar)
{
    int32_t height = planar ? 0 : COVEY_REACH_Z;
    return (covey_span){{-COVEY_REACH_XY, -COVEY_REACH_XY, -height}, {COVEY_REACH_XY, COVEY_REACH_XY, height}};
}

covey_frame covey_frame_make(double resolution, bool planar)
{
    return (covey_frame){.resolution = resolution, .planar = planar, .bounds = reach(planar)};
}

bool covey_frame_bounded(const covey_frame *frame)
{
    return frame->bounds.min.x > -COVEY_REACH_XY;
}

bool covey_frame_equal(const covey_frame *a, const covey_frame *b)
{
    return a->resolution == b->resolution && covey_vec3_distance(a->origin, b->origin) == 0 && a->yaw == b->yaw &&
           a->planar == b->planar && covey_cell_equal(a->bounds.min, b->bounds.min) &&
           covey_cell_equal(a->bounds.max, b->bounds.max);
}

covey_status covey_frame_check(const covey_frame *frame, covey_error *error)
{
    if (!(frame->resolution >= COVEY_FINEST_RESOLUTION && frame->resolution <= COVEY_COARSEST_RESOLUTION))
        return covey_reject(error, "the resolution is %g; it must be from %g to %g m", frame->resolution,
                            COVEY_FINEST_RESOLUTION, COVEY_COARSEST_RESOLUTION);
    if (!(covey_vec3_length(frame->origin) <= FARTHEST_ORIGIN) || !isfinite(frame->yaw))
        return covey_reject(error, "the origin must be finite, and within %g m of zero", FARTHEST_ORIGIN);
    covey_span limit = reach(frame->planar);
    if (covey_span_empty(frame->bounds) || !covey_span_contains(limit, frame->bounds.min) ||
        !covey_span_contains(limit, frame->bounds.max))
        return covey_reject(error, "the bounds are empty, or reach past %d cells across or %d up from the origin",
                            limit.max.x, limit.max.z);
    return COVEY_OK;
}

static covey_vec3 turn(covey_vec3 p, double angle)
{
    if (angle == 0)
        return p;
    double c = cos(angle), s = sin(angle);
    return (covey_vec3){c * p.x - s * p.y, s * p.x + c * p.y, p.z};
}

covey_vec3 covey_frame_to_grid(const covey_frame *frame, covey_vec3 point)
{
    covey_vec3 p = turn(covey_vec3_sub(point, frame->origin), -frame->yaw);
    double cells = 1 / frame->resolution;
    return (covey_vec3){p.x * cells, p.y * cells, frame->planar ? 0.5 : p.z * cells};
}

covey_vec3 covey_frame_to_world(const covey_frame *frame, covey_vec3 grid)
{
    covey_vec3 p = covey_vec3_add(frame->origin, turn(covey_vec3_scale(grid, frame->resolution), frame->yaw));
    return (covey_vec3){p.x, p.y, frame->planar ? 0 : p.z};
}

static int32_t floor_within(double value, int32_t limit)
{
    if (!(value > -limit && value < limit))
        return value > 0 ? limit : -limit;
    int32_t whole = (int32_t)value;
    return whole - (value < whole);
}

covey_cell covey_grid_cell(covey_vec3 grid)
{
    return (covey_cell){floor_within(grid.x, COVEY_REACH_XY + 1), floor_within(grid.y, COVEY_REACH_XY + 1),
                        floor_within(grid.z, COVEY_REACH_Z + 1)};
}

covey_cell covey_frame_cell(const covey_frame *frame, covey_vec3 point)
{
    return covey_grid_cell(covey_frame_to_grid(frame, point));
}

covey_vec3 covey_frame_centre(const covey_frame *frame, covey_cell cell)
{
    return covey_frame_to_world(frame, (covey_vec3){cell.x + 0.5, cell.y + 0.5, cell.z + 0.5});
}

covey_span covey_frame_span(const covey_frame *frame, covey_box box)
{
    covey_span span = COVEY_EMPTY_SPAN;
    for (int corner = 0; corner < 8; corner++) {
        covey_vec3 p = {corner & 1 ? box.max.x : box.min.x, corner & 2 ? box.max.y : box.min.y,
                        corner & 4 ? box.max.z : box.min.z};
        covey_cell cell = covey_frame_cell(frame, p);
        span = covey_span_join(span, (covey_span){cell, cell});
    }
    return covey_span_intersect(span, frame->bounds);
}

covey_span covey_frame_around(const covey_frame *frame, covey_vec3 point, double radius)
{
    double cells = radius / frame->resolution;
    covey_vec3 centre = covey_frame_to_grid(frame, point), half = {cells, cells, cells};
    covey_span span = {covey_grid_cell(covey_vec3_sub(centre, half)), covey_grid_cell(covey_vec3_add(centre, half))};
    return covey_span_intersect(span, frame->bounds);
}

static covey_cell lower(covey_cell a, covey_cell b)
{
    return (covey_cell){COVEY_MIN(a.x, b.x), COVEY_MIN(a.y, b.y), COVEY_MIN(a.z, b.z)};
}

static covey_cell upper(covey_cell a, covey_cell b)
{
    return (covey_cell){COVEY_MAX(a.x, b.x), COVEY_MAX(a.y, b.y), COVEY_MAX(a.z, b.z)};
}

covey_span covey_span_intersect(covey_span a, covey_span b)
{
    covey_span both = {upper(a.min, b.min), lower(a.max, b.max)};
    return covey_span_empty(both) ? COVEY_EMPTY_SPAN : both;
}

covey_span covey_span_join(covey_span a, covey_span b)
{
    if (covey_span_empty(a) || covey_span_empty(b))
        return covey_span_empty(a) ? b : a;
    return (covey_span){lower(a.min, b.min), upper(a.max, b.max)};
}

uint64_t covey_span_volume(covey_span span)
{
    if (covey_span_empty(span))
        return 0;
    return ((uint64_t)span.max.x - (uint64_t)span.min.x + 1) * ((uint64_t)span.max.y - (uint64_t)span.min.y + 1) *
           ((uint64_t)span.max.z - (uint64_t)span.min.z + 1);
}

/* Bits `unit * first` up to `unit * (last + 1)`, with `first` and `last` cut to 0 .. width - 1. */
static uint64_t run_of_bits(int32_t first, int32_t last, int width, int unit)
{
    first = COVEY_MAX(first, 0);
    last = COVEY_MIN(last, width - 1);
    return first > last ? 0 : (UINT64_MAX << (first * unit)) & (UINT64_MAX >> (64 - (last + 1) * unit));
}

uint64_t covey_span_mask(covey_span span, covey_cell brick, int shift)
{
    /* Multiplying repeats one row's bits in every row, and one layer's in every layer. */
    bool planar = shift == 3;
    uint64_t each_row = planar ? UINT64_C(0x0101010101010101) : UINT64_C(0x1111111111111111);
    uint64_t each_layer = planar ? 1 : UINT64_C(0x0001000100010001);
    int width = 1 << shift;
    covey_cell corner = covey_cell_child(brick, 0, shift);
    return run_of_bits(span.min.x - corner.x, span.max.x - corner.x, width, 1) * each_row &
           run_of_bits(span.min.y - corner.y, span.max.y - corner.y, width, width) * each_layer &
           run_of_bits(span.min.z - corner.z, span.max.z - corner.z, planar ? 1 : width, width * width);
}
