/* The cells that one scan passes through and ends in, gathered by brick. Private to this folder. */
#pragma once

#include "base/index.h"
#include "sensor/trace.h"

typedef struct {
    covey_cell brick;
    uint64_t missed, hit; /* a cell may be in both */
} covey_swept_brick;

typedef enum {
    COVEY_END_SILENT, /* the ray says nothing */
    COVEY_END_OPEN,   /* it hit nothing */
    COVEY_END_WALL,
    COVEY_END_BODY, /* it hit something that is no wall, so its last cell is left alone */
} covey_ending;

/* All zeros but for `tracer` is ready for covey_sweep_begin. */
typedef struct {
    const covey_tracer *tracer;
    COVEY_ARRAY(covey_swept_brick) bricks;
    covey_index index;

    COVEY_ARRAY(covey_trace_row) rows;
    COVEY_ARRAY(uint8_t[64]) stamps; /* all zeros between scans */
    COVEY_ARRAY(uint32_t) positions;
    COVEY_ARRAY(uint64_t) masks;
} covey_sweep;

void covey_sweep_begin(covey_sweep *sweep);
void covey_sweep_release(covey_sweep *sweep);

/* Adds one ray, as far as the time `end`. This is the plain twin of the function below. */
void covey_sweep_ray(covey_sweep *sweep, const covey_frame *frame, covey_ray ray, int32_t end, covey_ending ending);

/* Adds all of a sensor's rays. Both arrays are padded to whole packets. Cells outside the bounds may be added too. */
void covey_sweep_sensor(covey_sweep *sweep, const covey_frame *frame, const covey_aim *aim, const covey_sensor *sensor,
                        const int32_t *ends, const uint8_t *endings);
