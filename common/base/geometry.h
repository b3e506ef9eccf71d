/* Points, poses and rigid transforms, in metres and radians. Frames follow ROS: x forward, y left, z up. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#include "base/memory.h"

typedef struct {
    double x, y, z;
} covey_vec3;

typedef struct {
    covey_vec3 min, max;
} covey_box;

/* An upright pose: what robots plan with. */
typedef struct covey_pose {
    double x, y, z, yaw;
} covey_pose;

typedef COVEY_ARRAY(covey_pose) covey_path;

/* The poses that a robot would take, one per step, with one view at each. Borrows its poses. */
typedef struct covey_action {
    const covey_pose *poses;
    size_t count;
} covey_action;

typedef struct {
    double x, y, z, w;
} covey_quat;

/* A full 3D pose: it takes points from a body's frame to its parent's. */
typedef struct {
    covey_vec3 position;
    covey_quat rotation;
} covey_transform;

#define COVEY_IDENTITY ((covey_transform){.rotation.w = 1})

static inline covey_vec3 covey_vec3_add(covey_vec3 a, covey_vec3 b)
{
    return (covey_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline covey_vec3 covey_vec3_sub(covey_vec3 a, covey_vec3 b)
{
    return (covey_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline covey_vec3 covey_vec3_scale(covey_vec3 a, double factor)
{
    return (covey_vec3){a.x * factor, a.y * factor, a.z * factor};
}

/* a + t (b - a) */
static inline covey_vec3 covey_vec3_between(covey_vec3 a, covey_vec3 b, double t)
{
    return covey_vec3_add(a, covey_vec3_scale(covey_vec3_sub(b, a), t));
}

static inline double covey_vec3_dot(covey_vec3 a, covey_vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline covey_vec3 covey_vec3_cross(covey_vec3 a, covey_vec3 b)
{
    return (covey_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double covey_vec3_length(covey_vec3 a)
{
    return sqrt(covey_vec3_dot(a, a));
}

static inline double covey_vec3_distance(covey_vec3 a, covey_vec3 b)
{
    return covey_vec3_length(covey_vec3_sub(a, b));
}

static inline covey_vec3 covey_pose_position(covey_pose pose)
{
    return (covey_vec3){pose.x, pose.y, pose.z};
}

static inline covey_pose covey_pose_at(covey_vec3 position, double yaw)
{
    return (covey_pose){position.x, position.y, position.z, yaw};
}

static inline double covey_pose_distance(covey_pose a, covey_pose b)
{
    return covey_vec3_distance(covey_pose_position(a), covey_pose_position(b));
}

static inline covey_action covey_path_action(const covey_path *path)
{
    return (covey_action){path->items, path->count};
}

/* Replaces the path's poses with a copy of the action's, which must not lie in the path. */
void covey_path_assign(covey_path *path, covey_action action);

/* The same angle in [-pi, pi]. */
double covey_angle_wrap(double angle);

/* Rotation by roll about x, then pitch about y, then yaw about z. */
covey_quat covey_quat_from_euler(double roll, double pitch, double yaw);
covey_quat covey_quat_multiply(covey_quat a, covey_quat b);
covey_vec3 covey_quat_rotate(covey_quat rotation, covey_vec3 point);

covey_transform covey_transform_from_pose(covey_pose pose);
/* Drops roll and pitch. */
covey_pose covey_transform_pose(covey_transform transform);
covey_transform covey_transform_compose(covey_transform parent, covey_transform child);
covey_transform covey_transform_invert(covey_transform transform);
covey_vec3 covey_transform_apply(covey_transform transform, covey_vec3 point);

/* Least distances from the segment ab: to a point, and to the segment cd. */
double covey_segment_point_distance(covey_vec3 a, covey_vec3 b, covey_vec3 point);
double covey_segment_distance(covey_vec3 a, covey_vec3 b, covey_vec3 c, covey_vec3 d);

/* Whether the segment ab comes within `radius` of the box. Errs toward true, by under 1/10000 of its length. */
bool covey_segment_near_box(covey_vec3 a, covey_vec3 b, covey_box box, double radius);
