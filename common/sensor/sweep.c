#include "sensor/sweep.h"

#include <string.h>

enum {
    MOST_WINDOW_BITS = 23
};

void covey_sweep_begin(covey_sweep *sweep)
{
    covey_index_clear(&sweep->index);
    sweep->bricks.count = 0;
}

void covey_sweep_release(covey_sweep *sweep)
{
    covey_index_release(&sweep->index);
    free(sweep->bricks.items);
    free(sweep->rows.items);
    free(sweep->stamps.items);
    free(sweep->positions.items);
    free(sweep->masks.items);
}

static covey_swept_brick *brick_at(covey_sweep *sweep, covey_cell brick)
{
    uint32_t at = covey_index_intern(&sweep->index, covey_cell_key(brick), sweep->bricks.count);
    if (at == sweep->bricks.count)
        COVEY_PUSH(sweep->bricks, (covey_swept_brick){brick, 0, 0});
    return &sweep->bricks.items[at];
}

void covey_sweep_ray(covey_sweep *sweep, const covey_frame *frame, covey_ray ray, int32_t end, covey_ending ending)
{
    const int shift = covey_frame_shift(frame);
    for (bool goes_on = ending != COVEY_END_SILENT; goes_on && covey_span_contains(frame->bounds, ray.cell);) {
        covey_swept_brick *brick = brick_at(sweep, covey_cell_parent(ray.cell, shift));
        uint64_t bit = (uint64_t)1 << covey_cell_slot(ray.cell, shift);
        goes_on = covey_ray_advance(&ray, end);
        if (goes_on || ending == COVEY_END_OPEN)
            brick->missed |= bit;
        else if (ending == COVEY_END_WALL)
            brick->hit |= bit;
    }
}

static covey_cell brick_of(const covey_window *window, uint32_t position)
{
    uint32_t x = position & ((1U << window->bits[0]) - 1), rest = position >> window->bits[0];
    uint32_t y = rest & ((1U << window->bits[1]) - 1), z = rest >> window->bits[1];
    return covey_cell_add(window->corner, (covey_cell){(int32_t)x, (int32_t)y, (int32_t)z});
}

/* Stamps the cells that one traced ray missed, and adds the one that it hit. */
static void stamp_ray(covey_sweep *sweep, const covey_window *window, const uint32_t *step, covey_ending ending)
{
    uint8_t *restrict stamps = sweep->stamps.items[0];
    uint32_t last = *step;
    for (uint32_t next; (next = *(step += COVEY_PACKET)); last = next)
        stamps[last] = COVEY_SEEN;
    if (ending == COVEY_END_OPEN)
        stamps[last] = COVEY_SEEN;
    else if (ending == COVEY_END_WALL)
        brick_at(sweep, brick_of(window, last >> 6))->hit |= (uint64_t)1 << (last & 63);
}

static void gather_stamps(covey_sweep *sweep, const covey_window *window, covey_span bricks)
{
    sweep->positions.count = sweep->masks.count = 0;
    COVEY_EACH_CELL (brick, bricks) {
        COVEY_PUSH(sweep->positions, covey_window_position(window, brick));
        COVEY_PUSH(sweep->masks, UINT64_MAX);
    }
    sweep->tracer->match((const uint8_t(*)[64])sweep->stamps.items, sweep->positions.items, sweep->masks.items,
                         sweep->masks.count);
    for (size_t i = 0; i < sweep->masks.count; i++) {
        if (!sweep->masks.items[i])
            continue;
        brick_at(sweep, brick_of(window, sweep->positions.items[i]))->missed |= sweep->masks.items[i];
        memset(sweep->stamps.items[sweep->positions.items[i]], 0, sizeof *sweep->stamps.items);
    }
}

void covey_sweep_sensor(covey_sweep *sweep, const covey_frame *frame, const covey_aim *aim, const covey_sensor *sensor,
                        const int32_t *ends, const uint8_t *endings)
{
    covey_span span = covey_tracer_span(sweep->tracer, frame, aim, sensor);
    covey_window window;
    int size = covey_window_make(&window, span, aim->cell, covey_frame_shift(frame));
    if (size > MOST_WINDOW_BITS) {
        for (size_t i = 0; i < sensor->count; i++)
            covey_sweep_ray(sweep, frame, covey_ray_of(aim, sensor, i), ends[i], endings[i]);
        return;
    }
    size_t bricks = (size_t)1 << (size - 6);
    if (bricks > sweep->stamps.count) {
        COVEY_RESIZE(sweep->stamps, bricks);
        memset(sweep->stamps.items, 0, bricks * sizeof *sweep->stamps.items);
    }
    COVEY_RESIZE(sweep->rows, covey_trace_rows(span, aim->cell));
    for (size_t first = 0; first < sensor->count; first += COVEY_PACKET) {
        sweep->tracer->trace(aim, sensor, first, ends + first, &window, sweep->rows.items, sweep->rows.count);
        for (size_t lane = 0; lane < COVEY_MIN(sensor->count - first, COVEY_PACKET); lane++)
            if (endings[first + lane] != COVEY_END_SILENT)
                stamp_ray(sweep, &window, sweep->rows.items[0] + lane, endings[first + lane]);
    }
    gather_stamps(sweep, &window, covey_span_parents(span, covey_frame_shift(frame)));
}
