#include "sensor/trace.h"

const covey_tracer *covey_tracer_for(covey_simd simd)
{
#ifdef __x86_64__
    if (simd != COVEY_SIMD_PORTABLE)
        return simd == COVEY_SIMD_AVX512 ? &covey_tracer_avx512 : &covey_tracer_avx2;
#endif
    (void)simd;
    return &covey_tracer_portable;
}

covey_span covey_tracer_span(const covey_tracer *tracer, const covey_frame *frame, const covey_aim *aim,
                             const covey_sensor *sensor)
{
    float low[3], high[3];
    tracer->measure(aim, sensor, low, high);
    int32_t min[3] = {0}, max[3] = {0};
    for (int axis = 0; axis < (frame->planar ? 2 : 3); axis++) {
        float slack = 0.01F + 1e-3F * (high[axis] - low[axis]); /* for rounding in the ray's times */
        min[axis] = (int32_t)floorf(aim->offset[axis] + low[axis] - slack);
        max[axis] = (int32_t)(aim->offset[axis] + high[axis] + slack);
    }
    return (covey_span){covey_cell_add(aim->cell, (covey_cell){min[0], min[1], min[2]}),
                        covey_cell_add(aim->cell, (covey_cell){max[0], max[1], max[2]})};
}

size_t covey_trace_rows(covey_span span, covey_cell sensor)
{
    return (size_t)(COVEY_MAX(span.max.x - sensor.x, sensor.x - span.min.x) +
                    COVEY_MAX(span.max.y - sensor.y, sensor.y - span.min.y) +
                    COVEY_MAX(span.max.z - sensor.z, sensor.z - span.min.z) + 2);
}

static int bits_for(int32_t greatest)
{
    return greatest > 0 ? 32 - __builtin_clz((uint32_t)greatest) : 0;
}

int covey_window_make(covey_window *window, covey_span span, covey_cell sensor, int shift)
{
    covey_span bricks = covey_span_parents(span, shift);
    bricks.min.x--; /* keeps position 0 clear of real cells */
    *window = (covey_window){bricks.min,
                             {bits_for(bricks.max.x - bricks.min.x), bits_for(bricks.max.y - bricks.min.y),
                              bits_for(bricks.max.z - bricks.min.z)}};
    int size = 6 + window->bits[0] + window->bits[1] + window->bits[2];
    if (size > 31)
        return size;
    for (int axis = 0, used = 6; axis < 3; used += window->bits[axis++]) {
        uint32_t within_brick = (((1U << shift) - 1) << (axis * shift)) & 63;
        window->axes[axis] = within_brick | ((1U << window->bits[axis]) - 1) << used;
    }
    window->start =
        covey_window_position(window, covey_cell_parent(sensor, shift)) << 6 | covey_cell_slot(sensor, shift);
    return size;
}
