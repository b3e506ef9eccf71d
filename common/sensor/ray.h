/* One ray's walk through the grid (Amanatides and Woo), in integers so that every processor visits the same cells.
 * This is the plain twin of the kernels in trace_kernel.h. */
#pragma once

#include "map/frame.h"
#include "sensor/sensor.h"

/* Time along a ray runs from 0 at the sensor to this at the end of its range. */
#define COVEY_RAY_END (1 << 30)

/* A ray that crosses less than this share of a cell on some axis never steps along it. */
#define COVEY_RAY_PARALLEL 1e-6F

/* A sensor's place in the grid: what all its rays share. */
typedef struct {
    covey_cell cell;
    float offset[3];     /* within that cell, from 0 to 1 */
    float stretch[3][3]; /* takes a unit direction in the sensor's frame to the whole ray, in cells */
} covey_aim;

covey_aim covey_aim_make(const covey_frame *frame, covey_transform sensor, double range);

typedef struct {
    int32_t next, period; /* the time of the next crossing, and between crossings */
    int32_t step;         /* 1 or -1 */
} covey_ray_axis;

typedef struct {
    covey_cell cell;
    covey_ray_axis x, y, z;
} covey_ray;

static inline covey_ray_axis covey_ray_axis_make(const covey_aim *aim, int axis, float x, float y, float z)
{
    const float *row = aim->stretch[axis];
    float cells = row[0] * x + row[1] * y + row[2] * z;
    if (fabsf(cells) < COVEY_RAY_PARALLEL)
        return (covey_ray_axis){COVEY_RAY_END, COVEY_RAY_END, 1};
    float period = (float)COVEY_RAY_END / fabsf(cells);
    float next = period * (cells < 0 ? aim->offset[axis] : 1 - aim->offset[axis]);
    return (covey_ray_axis){(int32_t)COVEY_MIN(next, (float)COVEY_RAY_END),
                            (int32_t)COVEY_MIN(period, (float)COVEY_RAY_END), cells < 0 ? -1 : 1};
}

/* A ray in the sensor's own cell, along a unit direction in the sensor's frame. */
static inline covey_ray covey_ray_make(const covey_aim *aim, float x, float y, float z)
{
    return (covey_ray){aim->cell, covey_ray_axis_make(aim, 0, x, y, z), covey_ray_axis_make(aim, 1, x, y, z),
                       covey_ray_axis_make(aim, 2, x, y, z)};
}

static inline covey_ray covey_ray_of(const covey_aim *aim, const covey_sensor *sensor, size_t index)
{
    return covey_ray_make(aim, sensor->x[index], sensor->y[index], sensor->z[index]);
}

/* The time at which the ray leaves its present cell. */
static inline int32_t covey_ray_exit(const covey_ray *ray)
{
    int32_t sideways = COVEY_MIN(ray->x.next, ray->y.next);
    return COVEY_MIN(sideways, ray->z.next);
}

/* Moves to the next cell, unless the ray leaves this one at or after `end`, which is at most COVEY_RAY_END. */
static inline bool covey_ray_advance(covey_ray *ray, int32_t end)
{
    int32_t exit = covey_ray_exit(ray);
    if (exit >= end)
        return false;
    /* Masks, because the axis is as good as random to a branch predictor. */
    int32_t x = -(ray->x.next == exit), y = -(ray->y.next == exit) & ~x, z = ~(x | y);
    ray->cell = covey_cell_add(ray->cell, (covey_cell){ray->x.step & x, ray->y.step & y, ray->z.step & z});
    ray->x.next += ray->x.period & x;
    ray->y.next += ray->y.period & y;
    ray->z.next += ray->z.period & z;
    return true;
}
