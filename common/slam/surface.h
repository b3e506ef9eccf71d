/* What planar scans are matched as: points on walls, with the way that each faces. */
#pragma once

#include "base/geometry.h"

#define COVEY_MATCH_RANGE 25.0 /* metres: returns from farther away are not matched */

typedef struct {
    float x, y;
} covey_point2;

/* The normal is of unit length and toward the sensor; or zero, where the scan shows no line. */
typedef struct {
    covey_point2 at, normal;
} covey_surfel;

/* All zeros is empty; release with free(surface.items). */
typedef COVEY_ARRAY(covey_surfel) covey_surface;

/* A surface, and the pose from which it was seen. Borrows the surface. */
typedef struct {
    const covey_surface *surface;
    covey_pose pose;
} covey_sighting;

/* A planar pose, made ready to move many points. */
typedef struct {
    float x, y, cos, sin;
} covey_placer;

static inline covey_placer covey_placer_make(covey_pose pose)
{
    return (covey_placer){(float)pose.x, (float)pose.y, (float)cos(pose.yaw), (float)sin(pose.yaw)};
}

static inline covey_point2 covey_placer_turn(covey_placer placer, covey_point2 p)
{
    return (covey_point2){placer.cos * p.x - placer.sin * p.y, placer.sin * p.x + placer.cos * p.y};
}

static inline covey_point2 covey_placer_move(covey_placer placer, covey_point2 p)
{
    covey_point2 turned = covey_placer_turn(placer, p);
    return (covey_point2){turned.x + placer.x, turned.y + placer.y};
}

static inline float covey_point2_dot(covey_point2 a, covey_point2 b)
{
    return a.x * b.x + a.y * b.y;
}

static inline covey_point2 covey_point2_sub(covey_point2 a, covey_point2 b)
{
    return (covey_point2){a.x - b.x, a.y - b.y};
}

/* From returns in the order of the sweep. Those that are not finite, or are out of range, are left out. */
covey_surface covey_surface_from_scan(const covey_point2 *points, size_t count);

/* The sightings' surfels within `range` of the origin, keeping the first in each square of side `spacing`. */
covey_surface covey_surface_merge(const covey_sighting *sightings, size_t count, double spacing, double range);
