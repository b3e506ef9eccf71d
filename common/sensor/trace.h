/* Traces packets of rays through a window on the grid, without looking at the map.
 *
 * A window is a box of bricks with a power of two along each side. A cell's *address* in it is 64 times its brick's
 * position plus its bit. Each axis so owns a set of address bits, and a step along it is an addition within them.
 * Address 0 is never a real cell: it stands for every step past the end of a ray. */
#pragma once

#include "base/simd.h"
#include "sensor/ray.h"

typedef struct {
    covey_cell corner; /* the brick at position 0 */
    int bits[3];       /* log2 of the bricks along each axis */
    uint32_t axes[3];  /* the address bits of each axis */
    uint32_t start;    /* the address of the sensor's cell */
} covey_window;

typedef uint32_t covey_trace_row[COVEY_PACKET];

/* What a window holds for a cell, in a byte. It is 0 otherwise. */
enum {
    COVEY_SEEN = 1,
    COVEY_SOLID = 0xff
};

typedef struct {
    /* The least and greatest extent of the rays on each axis, in cells from the sensor. */
    void (*measure)(const covey_aim *aim, const covey_sensor *sensor, float low[3], float high[3]);
    /* Writes the addresses of rays `first` onward, a row for each step and then one of zeros. A ray stops at its time
     * in `ends`, if that is not NULL, or once it has taken `most_rows` - 1 steps. Addresses outside the window wrap
     * around. */
    void (*trace)(const covey_aim *aim, const covey_sensor *sensor, size_t first, const int32_t ends[COVEY_PACKET],
                  const covey_window *window, covey_trace_row *rows, size_t most_rows);
    /* Overwrites `count` bricks: the cells in solid[i] are solid, and the rest not yet seen. */
    void (*spread)(uint8_t (*cells)[64], const uint64_t *solid, size_t count);
    /* For each of `count` bricks, keeps in masks[i] the cells that are seen in cells[positions[i]]. */
    void (*match)(const uint8_t (*cells)[64], const uint32_t *positions, uint64_t *masks, size_t count);
} covey_tracer;

extern const covey_tracer covey_tracer_portable, covey_tracer_avx2, covey_tracer_avx512;

const covey_tracer *covey_tracer_for(covey_simd simd);

/* Holds every cell that the sensor's rays can touch. */
covey_span covey_tracer_span(const covey_tracer *tracer, const covey_frame *frame, const covey_aim *aim,
                             const covey_sensor *sensor);

/* Enough rows for any ray from the sensor's cell that stays within the span. */
size_t covey_trace_rows(covey_span span, covey_cell sensor);

/* Lays a window over the cells in `span`, which holds the sensor's cell. Returns log2 of its size in cells; the
 * addresses are filled in only if that is at most 31. */
int covey_window_make(covey_window *window, covey_span span, covey_cell sensor, int shift);

static inline uint32_t covey_window_position(const covey_window *window, covey_cell brick)
{
    uint32_t x = (uint32_t)(brick.x - window->corner.x), y = (uint32_t)(brick.y - window->corner.y);
    return x | (y | (uint32_t)(brick.z - window->corner.z) << window->bits[1]) << window->bits[0];
}
