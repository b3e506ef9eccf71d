/* The tracing kernels, written once in vector types and compiled for each instruction set. The including file defines
 * LANES, TARGET, `uint64_t equal_bytes(const uint8_t bytes[64], uint8_t value)` and
 * `void set_bytes(uint8_t bytes[64], uint64_t bits)`, which writes COVEY_SOLID for each bit that is set and 0
 * otherwise. Each operation mirrors one in ray.h, in the same order, so the results are identical. */
#pragma once

#include <string.h>

#include "sensor/lanes.h"
#include "sensor/trace.h"

typedef struct {
    words next, period, step;
} axis_lanes;

typedef struct {
    axis_lanes x, y, z;
    words address;
    lane_set alive;
} ray_lanes;

INLINE floats choose(ints condition, floats yes, floats no)
{
    return (floats)((condition & (ints)yes) | (~condition & (ints)no));
}

INLINE floats lesser(floats a, floats b)
{
    return choose(a < b, a, b);
}

/* How many cells the rays from `first` cover along an axis. */
INLINE floats extent(const covey_aim *aim, int axis, const covey_sensor *sensor, size_t first)
{
    floats x, y, z;
    memcpy(&x, sensor->x + first, sizeof x);
    memcpy(&y, sensor->y + first, sizeof y);
    memcpy(&z, sensor->z + first, sizeof z);
    return aim->stretch[axis][0] * x + aim->stretch[axis][1] * y + aim->stretch[axis][2] * z;
}

TARGET static void measure(const covey_aim *aim, const covey_sensor *sensor, float low[3], float high[3])
{
    for (int axis = 0; axis < 3; axis++) {
        floats least = {0}, most = {0};
        for (size_t first = 0; first < sensor->count; first += LANES) {
            floats cells = extent(aim, axis, sensor, first);
            least = lesser(cells, least);
            most = choose(cells > most, cells, most);
        }
        low[axis] = high[axis] = 0;
        for (int lane = 0; lane < LANES; lane++) {
            low[axis] = COVEY_MIN(low[axis], least[lane]);
            high[axis] = COVEY_MAX(high[axis], most[lane]);
        }
    }
}

INLINE axis_lanes start_axis(const covey_aim *aim, int axis, const covey_sensor *sensor, size_t first, uint32_t bits)
{
    const floats zero = {0}, end = zero + (float)COVEY_RAY_END;
    floats cells = extent(aim, axis, sensor, first), size = (floats)((ints)cells & INT32_MAX);
    ints back = cells < 0, parallel = size < COVEY_RAY_PARALLEL;
    floats period = end / choose(parallel, zero + 1, size);
    floats next =
        choose(parallel, end, period * choose(back, zero + aim->offset[axis], zero + (1 - aim->offset[axis])));
    /* Adding -bits carries through the gaps between an axis's bits; adding -1 borrows through them. */
    return (axis_lanes){(words) __builtin_convertvector(lesser(next, end), ints),
                        (words) __builtin_convertvector(lesser(period, end), ints), (words)back | (0 - bits)};
}

INLINE ray_lanes start(const covey_aim *aim, const covey_sensor *sensor, size_t first, const covey_window *window)
{
    const words zero = {0};
    return (ray_lanes){start_axis(aim, 0, sensor, first, window->axes[0]),
                       start_axis(aim, 1, sensor, first, window->axes[1]),
                       start_axis(aim, 2, sensor, first, window->axes[2]), zero + window->start, after(zero + 1, zero)};
}

/* Writes where the rays are, and steps them. */
INLINE void advance(ray_lanes *rays, const uint32_t axes[3], uint32_t *row)
{
    const words zero = {0};
    words here = only(rays->alive, rays->address), x = rays->x.next, y = rays->y.next, z = rays->z.next;
    memcpy(row, &here, sizeof here);
    lane_set x_y = after(x, y), x_z = after(x, z), y_z = after(y, z);
    lane_set on_x = ~(x_y | x_z), on_y = x_y & ~y_z, on_z = x_z & y_z;
    /* Times stay under 2^31 while a ray lives, so it has ended when all three have the bit of COVEY_RAY_END. */
    rays->alive &= after(~(x & y & z) & COVEY_RAY_END, zero);
    rays->x.next = add_in(on_x, x, rays->x.period);
    rays->y.next = add_in(on_y, y, rays->y.period);
    rays->z.next = add_in(on_z, z, rays->z.period);
    words bits = only(on_x, zero + axes[0]) | only(on_y, zero + axes[1]) | only(on_z, zero + axes[2]);
    words step = only(on_x, rays->x.step) | only(on_y, rays->y.step) | only(on_z, rays->z.step);
    rays->address = (rays->address & ~bits) | (((rays->address & bits) + step) & bits);
}

/* Moves the rays' clocks on, so that they reach COVEY_RAY_END at their own ends. */
INLINE void shorten(ray_lanes *rays, const int32_t *ends)
{
    words early;
    memcpy(&early, ends, sizeof early);
    early = COVEY_RAY_END - early;
    axis_lanes *axes[] = {&rays->x, &rays->y, &rays->z};
    for (int i = 0; i < 3; i++) {
        words next = axes[i]->next + early, over = (words)(next > COVEY_RAY_END);
        axes[i]->next = (over & COVEY_RAY_END) | (~over & next);
    }
}

TARGET static void trace(const covey_aim *aim, const covey_sensor *sensor, size_t first, const int32_t *ends,
                         const covey_window *window, covey_trace_row *rows, size_t most_rows)
{
    const uint32_t axes[3] = {window->axes[0], window->axes[1], window->axes[2]};
    /* Two vectors at a time: a step waits on the one before it, and the second vector fills the wait. */
    for (size_t lane = 0; lane < COVEY_PACKET; lane += 2 * LANES) {
        ray_lanes a = start(aim, sensor, first + lane, window), b = start(aim, sensor, first + lane + LANES, window);
        if (ends) {
            shorten(&a, ends + lane);
            shorten(&b, ends + lane + LANES);
        }
        size_t row = 0;
        for (; row + 1 < most_rows && (row % 4 || any(a.alive | b.alive)); row++) {
            advance(&a, axes, rows[row] + lane);
            advance(&b, axes, rows[row] + lane + LANES);
        }
        memset(rows[row] + lane, 0, 2 * sizeof(words));
    }
}

TARGET static void match(const uint8_t (*cells)[64], const uint32_t *positions, uint64_t *masks, size_t count)
{
    for (size_t i = 0; i < count; i++)
        masks[i] &= equal_bytes(cells[positions[i]], COVEY_SEEN);
}

TARGET static void spread(uint8_t (*cells)[64], const uint64_t *solid, size_t count)
{
    for (size_t i = 0; i < count; i++)
        set_bytes(cells[i], solid[i]);
}
