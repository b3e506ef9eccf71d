/* Range readings: taking them in a simulated world, and drawing them into a map. */
#pragma once

#include "map/map.h"
#include "sensor/sensor.h"

/* What one sensor read at one moment. Borrows its arrays. */
typedef struct {
    /* Metres along each of the sensor's rays, or none. +Inf, or anything past the range, means that nothing was hit.
     * NaN, -Inf, 0 and readings nearer than the least range say nothing. */
    const float *ranges;
    size_t range_count;
    /* Returns that follow no pattern: x, y, z in the sensor's frame. Those past the range clear as far as it. */
    const float *points;
    size_t point_count;
} covey_scan;

typedef struct {
    double hit, miss;      /* the occupancy that one reading implies; 1 and 0 for a sensor that is never wrong */
    bool no_return_clears; /* whether a ray that hit nothing clears to the range */
} covey_sensor_model;

#define COVEY_EXACT_SENSOR ((covey_sensor_model){1, 0, true})

/* Where a body was, or may have been: within `radius` of the segment. */
typedef struct {
    covey_vec3 from, to;
    double radius;
} covey_capsule;

/* Scratch space for one thread. */
typedef struct covey_integrator covey_integrator;

covey_integrator *covey_integrator_create(covey_sensor_model model);
void covey_integrator_destroy(covey_integrator *integrator);

/* Draws a scan taken with the sensor at `place`. Each cell is updated once, and a hit beats a miss. A return from
 * inside one of the `bodies` (teammates) clears up to it and leaves no wall. */
void covey_integrate(covey_integrator *integrator, covey_map *map, const covey_sensor *sensor, covey_transform place,
                     const covey_scan *scan, const covey_capsule *bodies, size_t body_count);

/* Marks as free the unknown cells that a sphere touches. */
void covey_integrate_sphere(covey_map *map, covey_vec3 centre, double radius);

/* Writes one range for each ray, such that integrating them reproduces the world's cells exactly. */
void covey_scan_simulate(const covey_map *world, const covey_sensor *sensor, covey_transform place, float *ranges);
