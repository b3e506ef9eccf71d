#include "slam/motion.h"

#include <string.h>

static covey_quat conjugate(covey_quat q)
{
    return (covey_quat){-q.x, -q.y, -q.z, q.w};
}

/* Of the two quaternions for a rotation, the one that goes the short way. */
static covey_quat shortest(covey_quat q)
{
    return q.w < 0 ? (covey_quat){-q.x, -q.y, -q.z, -q.w} : q;
}

covey_quat covey_quat_normalise(covey_quat q)
{
    double scale = 1 / sqrt(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
    return (covey_quat){q.x * scale, q.y * scale, q.z * scale, q.w * scale};
}

covey_transform covey_motion_between(covey_transform from, covey_transform to)
{
    covey_quat back = conjugate(from.rotation);
    return (covey_transform){covey_quat_rotate(back, covey_vec3_sub(to.position, from.position)),
                             covey_quat_multiply(back, to.rotation)};
}

covey_transform covey_motion_then(covey_transform first, covey_transform second)
{
    covey_transform both = covey_transform_compose(first, second);
    both.rotation = covey_quat_normalise(both.rotation);
    return both;
}

double covey_motion_angle(covey_transform motion)
{
    covey_quat q = motion.rotation;
    return 2 * atan2(covey_vec3_length((covey_vec3){q.x, q.y, q.z}), fabs(q.w));
}

covey_matrix covey_motion_rotation(covey_quat q)
{
    return (covey_matrix){{1 - 2 * (q.y * q.y + q.z * q.z), 2 * (q.x * q.y - q.z * q.w), 2 * (q.x * q.z + q.y * q.w),
                           2 * (q.x * q.y + q.z * q.w), 1 - 2 * (q.x * q.x + q.z * q.z), 2 * (q.y * q.z - q.x * q.w),
                           2 * (q.x * q.z - q.y * q.w), 2 * (q.y * q.z + q.x * q.w), 1 - 2 * (q.x * q.x + q.y * q.y)}};
}

covey_transform covey_motion_nudge(int n, covey_transform pose, const double *change)
{
    if (n == COVEY_PLANAR_AXES)
        return covey_motion_then(pose, covey_transform_from_pose((covey_pose){change[0], change[1], 0, change[2]}));
    covey_quat turn = {change[3] / 2, change[4] / 2, change[5] / 2, 1};
    return covey_motion_then(pose, (covey_transform){{change[0], change[1], change[2]}, turn});
}

/* A planar motion, with its rotation both as a quaternion and as a cosine and sine. */
typedef struct {
    double x, y, z, w, cos, sin;
} flat;

static inline flat make_flat(double x, double y, double z, double w)
{
    return (flat){x, y, z, w, w * w - z * z, 2 * w * z};
}

static inline flat flatten(const covey_transform *motion)
{
    return make_flat(motion->position.x, motion->position.y, motion->rotation.z, motion->rotation.w);
}

static inline flat flat_between(flat a, flat b)
{
    double x = b.x - a.x, y = b.y - a.y;
    return make_flat(a.cos * x + a.sin * y, a.cos * y - a.sin * x, a.w * b.z - a.z * b.w, a.w * b.w + a.z * b.z);
}

static void flat_coordinates(flat e, double *error)
{
    error[0] = e.x;
    error[1] = e.y;
    error[2] = e.w ? 2 * atan(e.z / e.w) : M_PI;
}

static void spatial_coordinates(covey_transform e, double *error)
{
    covey_quat q = shortest(e.rotation);
    memcpy(error, (double[]){e.position.x, e.position.y, e.position.z, 2 * q.x, 2 * q.y, 2 * q.z}, sizeof(double[6]));
}

void covey_motion_error(int n, covey_transform from, covey_transform to, covey_transform measured, double *error)
{
    if (n == COVEY_PLANAR_AXES)
        flat_coordinates(flat_between(flatten(&measured), flat_between(flatten(&from), flatten(&to))), error);
    else
        spatial_coordinates(covey_motion_between(measured, covey_motion_between(from, to)), error);
}

static void linearise_flat(flat d, flat z, covey_residual *residual)
{
    flat e = flat_between(z, d);
    flat_coordinates(e, residual->error);
    double by_from[] = {-z.cos, -z.sin, z.cos * d.y - z.sin * d.x, z.sin, -z.cos, -z.sin * d.y - z.cos * d.x, 0, 0, -1};
    double by_to[] = {e.cos, -e.sin, 0, e.sin, e.cos, 0, 0, 0, 1};
    memcpy(residual->by_from.at, by_from, sizeof by_from);
    memcpy(residual->by_to.at, by_to, sizeof by_to);
}

/* w I + [v]x, the matrix of u -> w u + v x u. */
static covey_matrix cross_matrix(double w, covey_vec3 v)
{
    return (covey_matrix){{w, -v.z, v.y, v.z, w, -v.x, -v.y, v.x, w}};
}

/* Sets the 3 by 3 corner of a 6 by 6 matrix that begins at (row, column) to scale A B. */
static void set_corner(covey_matrix *whole, int row, int column, double scale, covey_matrix a, covey_matrix b)
{
    double corner[9] = {0};
    covey_dense_multiply(3, corner, scale, COVEY_A_B, a.at, b.at);
    for (int i = 0; i < 3; i++)
        memcpy(&whole->at[(row + i) * COVEY_SPATIAL_AXES + column], &corner[3 * i], sizeof(double[3]));
}

/* With D = from^-1 to, E = Z^-1 D and Q = w I + [v]x for E's quaternion:
 * by `to`, [R_E 0; 0 Q]; by `from`, [-R_Z' R_Z' [t_D]x; 0 -Q R_D']. */
static void linearise_spatial(covey_transform d, covey_transform z, covey_residual *residual)
{
    covey_transform e = covey_motion_between(z, d);
    covey_quat q = shortest(e.rotation);
    covey_matrix one = cross_matrix(1, (covey_vec3){0}), spin = cross_matrix(q.w, (covey_vec3){q.x, q.y, q.z});
    covey_matrix back = covey_motion_rotation(conjugate(z.rotation));
    *residual = (covey_residual){0};
    spatial_coordinates(e, residual->error);
    set_corner(&residual->by_to, 0, 0, 1, covey_motion_rotation(q), one);
    set_corner(&residual->by_to, 3, 3, 1, spin, one);
    set_corner(&residual->by_from, 0, 0, -1, back, one);
    set_corner(&residual->by_from, 0, 3, 1, back, cross_matrix(0, d.position));
    set_corner(&residual->by_from, 3, 3, -1, spin, covey_motion_rotation(conjugate(d.rotation)));
}

void covey_motion_linearise(int n, covey_transform from, covey_transform to, covey_transform measured,
                            covey_residual *residual)
{
    if (n == COVEY_PLANAR_AXES)
        linearise_flat(flat_between(flatten(&from), flatten(&to)), flatten(&measured), residual);
    else
        linearise_spatial(covey_motion_between(from, to), measured, residual);
}

/* The covariance that a pose's error gives to a pose fixed to it at `offset`. */
static covey_matrix carry(int n, const covey_matrix *covariance, covey_transform offset)
{
    covey_residual residual = {0};
    covey_motion_linearise(n, COVEY_IDENTITY, offset, offset, &residual);
    return covey_matrix_sandwich(n, &residual.by_from, covariance, &residual.by_from);
}

covey_motion covey_motion_chain(int n, const covey_motion *first, const covey_motion *second)
{
    covey_matrix carried = carry(n, &first->covariance, second->mean);
    return (covey_motion){covey_motion_then(first->mean, second->mean),
                          covey_matrix_sum(n, &carried, &second->covariance)};
}

covey_motion covey_motion_reverse(int n, const covey_motion *motion)
{
    covey_transform back = covey_transform_invert(motion->mean);
    return (covey_motion){back, carry(n, &motion->covariance, back)};
}
