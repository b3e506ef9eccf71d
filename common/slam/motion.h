/* Calculus on rigid motions, in SE(2) and SE(3). A planar motion is a transform that turns about z and keeps z at 0.
 *
 * A small change to a pose, and so its covariance, is in the pose's own frame: a shift, then a rotation vector. */
#pragma once

#include "base/geometry.h"
#include "slam/matrix.h"

/* A motion and how well it is known. */
typedef struct {
    covey_transform mean;
    covey_matrix covariance;
} covey_motion;

/* How far the motion between two poses is from a measurement, with its derivatives by each pose. */
typedef struct {
    double error[COVEY_SPATIAL_AXES];
    covey_matrix by_from, by_to;
} covey_residual;

/* Pose `to` as seen from pose `from`. */
covey_transform covey_motion_between(covey_transform from, covey_transform to);
/* Composition that keeps the quaternion of unit length, however long the chain. */
covey_transform covey_motion_then(covey_transform first, covey_transform second);
covey_quat covey_quat_normalise(covey_quat q);
/* The rotation's angle, from 0 to pi. */
double covey_motion_angle(covey_transform motion);
covey_matrix covey_motion_rotation(covey_quat rotation); /* 3 by 3 */

/* The pose after a small change of n numbers. */
covey_transform covey_motion_nudge(int n, covey_transform pose, const double *change);

/* The error is g2o's, the coordinates of measured^-1 from^-1 to; but in space the quaternion's vector is doubled, to be
 * in radians. */
void covey_motion_error(int n, covey_transform from, covey_transform to, covey_transform measured, double *error);
void covey_motion_linearise(int n, covey_transform from, covey_transform to, covey_transform measured,
                            covey_residual *residual);

/* One motion and then another, with independent errors; and a motion backwards. Both are to first order. */
covey_motion covey_motion_chain(int n, const covey_motion *first, const covey_motion *second);
covey_motion covey_motion_reverse(int n, const covey_motion *motion);
