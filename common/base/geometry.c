#include "base/geometry.h"

#include <string.h>

enum {
    BISECTIONS = 14
};

void covey_path_assign(covey_path *path, covey_action action)
{
    COVEY_RESIZE(*path, action.count);
    if (action.count)
        memcpy(path->items, action.poses, action.count * sizeof *action.poses);
}

double covey_angle_wrap(double angle)
{
    return fabs(angle) <= M_PI ? angle : remainder(angle, 2 * M_PI);
}

covey_quat covey_quat_from_euler(double roll, double pitch, double yaw)
{
    covey_quat about_x = {sin(roll / 2), 0, 0, cos(roll / 2)};
    covey_quat about_y = {0, sin(pitch / 2), 0, cos(pitch / 2)};
    covey_quat about_z = {0, 0, sin(yaw / 2), cos(yaw / 2)};
    return covey_quat_multiply(about_z, covey_quat_multiply(about_y, about_x));
}

covey_quat covey_quat_multiply(covey_quat a, covey_quat b)
{
    return (covey_quat){a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y, a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
                        a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w, a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z};
}

covey_vec3 covey_quat_rotate(covey_quat rotation, covey_vec3 point)
{
    covey_vec3 axis = {rotation.x, rotation.y, rotation.z};
    covey_vec3 twice = covey_vec3_scale(covey_vec3_cross(axis, point), 2);
    return covey_vec3_add(point, covey_vec3_add(covey_vec3_scale(twice, rotation.w), covey_vec3_cross(axis, twice)));
}

covey_transform covey_transform_from_pose(covey_pose pose)
{
    return (covey_transform){covey_pose_position(pose), {0, 0, sin(pose.yaw / 2), cos(pose.yaw / 2)}};
}

covey_pose covey_transform_pose(covey_transform transform)
{
    covey_vec3 forward = covey_quat_rotate(transform.rotation, (covey_vec3){1, 0, 0});
    return covey_pose_at(transform.position, atan2(forward.y, forward.x));
}

covey_transform covey_transform_compose(covey_transform parent, covey_transform child)
{
    return (covey_transform){covey_transform_apply(parent, child.position),
                             covey_quat_multiply(parent.rotation, child.rotation)};
}

covey_transform covey_transform_invert(covey_transform transform)
{
    covey_quat q = transform.rotation, inverse = {-q.x, -q.y, -q.z, q.w};
    return (covey_transform){covey_vec3_scale(covey_quat_rotate(inverse, transform.position), -1), inverse};
}

covey_vec3 covey_transform_apply(covey_transform transform, covey_vec3 point)
{
    return covey_vec3_add(transform.position, covey_quat_rotate(transform.rotation, point));
}

/* The t in [0, 1] at which a + t (b - a) is nearest to the point. */
static double nearest_on_segment(covey_vec3 a, covey_vec3 b, covey_vec3 point)
{
    covey_vec3 along = covey_vec3_sub(b, a);
    double squared = covey_vec3_dot(along, along);
    double t = squared > 0 ? covey_vec3_dot(covey_vec3_sub(point, a), along) / squared : 0;
    return COVEY_CLAMP(t, 0, 1);
}

double covey_segment_point_distance(covey_vec3 a, covey_vec3 b, covey_vec3 point)
{
    return covey_vec3_distance(covey_vec3_between(a, b, nearest_on_segment(a, b, point)), point);
}

double covey_segment_distance(covey_vec3 a, covey_vec3 b, covey_vec3 c, covey_vec3 d)
{
    /* The least distance is at an end of one segment, or on the common normal of their lines. */
    double least = fmin(fmin(covey_segment_point_distance(a, b, c), covey_segment_point_distance(a, b, d)),
                        fmin(covey_segment_point_distance(c, d, a), covey_segment_point_distance(c, d, b)));
    covey_vec3 v = covey_vec3_sub(d, c), normal = covey_vec3_cross(covey_vec3_sub(b, a), v);
    double squared = covey_vec3_dot(normal, normal);
    if (squared < 1e-24)
        return least;
    double t = covey_vec3_dot(covey_vec3_cross(covey_vec3_sub(c, a), v), normal) / squared;
    return fmin(least, covey_segment_point_distance(c, d, covey_vec3_between(a, b, COVEY_CLAMP(t, 0, 1))));
}

/* The vector to a point from the nearest point of the box. */
static covey_vec3 offset_from_box(covey_box box, covey_vec3 p)
{
    return (covey_vec3){p.x - COVEY_CLAMP(p.x, box.min.x, box.max.x), p.y - COVEY_CLAMP(p.y, box.min.y, box.max.y),
                        p.z - COVEY_CLAMP(p.z, box.min.z, box.max.z)};
}

bool covey_segment_near_box(covey_vec3 a, covey_vec3 b, covey_box box, double radius)
{
    /* The distance is convex along the segment: bisect on its slope, until the tangent proves it too large. */
    covey_vec3 along = covey_vec3_sub(b, a);
    double low = 0, high = 1, t = nearest_on_segment(a, b, covey_vec3_between(box.min, box.max, 0.5));
    for (int i = 0; i <= BISECTIONS; i++) {
        covey_vec3 offset = offset_from_box(box, covey_vec3_between(a, b, t));
        double distance = covey_vec3_length(offset);
        if (distance <= radius)
            return true;
        double slope = covey_vec3_dot(offset, along) / distance;
        *(slope > 0 ? &high : &low) = t;
        if (distance - fabs(slope) * (high - low) > radius)
            return false;
        t = (low + high) / 2;
    }
    return true;
}
