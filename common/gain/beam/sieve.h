/* An even subset of a camera's rays, for cameras that are much finer than the grid. */
#pragma once

#include "sensor/sensor.h"

typedef struct {
    size_t count; /* of the rays that are kept */
    size_t first, across, column_stride, row_stride;
} covey_sieve;

/* Keeps every nth row and column, about the image's centre, for the greatest n that leaves neighbours no more than
 * `spacing` metres apart at the end of their range. Keeps all the rays of a lidar. */
covey_sieve covey_sieve_make(const covey_sensor_spec *spec, double spacing);

/* The sensor's index of the ith ray that is kept. */
static inline size_t covey_sieve_ray(const covey_sieve *sieve, size_t i)
{
    if (sieve->column_stride == 1 && sieve->row_stride == sieve->across)
        return i;
    return sieve->first + i / sieve->across * sieve->row_stride + i % sieve->across * sieve->column_stride;
}
