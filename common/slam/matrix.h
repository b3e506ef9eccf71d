/* The small square matrices of pose estimation: n is 3 in the plane and 6 in space. */
#pragma once

#include <stdbool.h>

enum {
    COVEY_PLANAR_AXES = 3, /* x, y, yaw */
    COVEY_SPATIAL_AXES = 6 /* x, y, z, then rotation about each */
};

/* Row after row with no gaps: entry (i, j) is at[i * n + j]. */
typedef struct {
    double at[COVEY_SPATIAL_AXES * COVEY_SPATIAL_AXES];
} covey_matrix;

static inline int covey_axes(bool planar)
{
    return planar ? COVEY_PLANAR_AXES : COVEY_SPATIAL_AXES;
}

/* The covariance of independent errors with these deviations, in metres and radians. */
covey_matrix covey_matrix_deviations(int n, double position, double rotation);

covey_matrix covey_matrix_sum(int n, const covey_matrix *a, const covey_matrix *b);

/* A B C' */
covey_matrix covey_matrix_sandwich(int n, const covey_matrix *a, const covey_matrix *b, const covey_matrix *c);

/* These read the lower triangle of a symmetric matrix. If it is not positive definite they give false, or -infinity.
 * The result may take the place of the argument. */
bool covey_matrix_invert(int n, const covey_matrix *a, covey_matrix *inverse);
double covey_matrix_log_determinant(int n, const covey_matrix *a);

/* Replaces A = L L' with the inverse of L. */
bool covey_dense_invert_root(int n, double *a);

/* A function to be compiled once for each constant n that it is called with. */
#define COVEY_SPECIALISED static inline __attribute__((always_inline))

/* Which factors of a product are transposed. */
typedef enum {
    COVEY_A_B,
    COVEY_AT_B,
    COVEY_A_BT
} covey_product;

/* sum += scale A B */
COVEY_SPECIALISED void covey_dense_multiply(int n, double *__restrict sum, double scale, covey_product form,
                                            const double *__restrict a, const double *__restrict b)
{
#pragma GCC unroll 6
    for (int i = 0; i < n; i++)
#pragma GCC unroll 6
        for (int j = 0; j < n; j++) {
            double dot = -0.0; /* the zero whose addition the compiler may drop */
#pragma GCC unroll 6
            for (int k = 0; k < n; k++)
                dot += a[form == COVEY_AT_B ? k * n + i : i * n + k] * b[form == COVEY_A_BT ? j * n + k : k * n + j];
            sum[i * n + j] += scale * dot;
        }
}

/* sum += scale A x, for a vector x */
COVEY_SPECIALISED void covey_dense_apply(int n, double *__restrict sum, double scale, covey_product form,
                                         const double *__restrict a, const double *__restrict x)
{
#pragma GCC unroll 6
    for (int i = 0; i < n; i++) {
        double dot = -0.0;
#pragma GCC unroll 6
        for (int k = 0; k < n; k++)
            dot += a[form == COVEY_AT_B ? k * n + i : i * n + k] * x[k];
        sum[i] += scale * dot;
    }
}

COVEY_SPECIALISED void covey_dense_transpose(int n, double *__restrict transposed, const double *__restrict a)
{
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            transposed[j * n + i] = a[i * n + j];
}

/* x' A x */
COVEY_SPECIALISED double covey_dense_quadratic(int n, const double *a, const double *x)
{
    double sum = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            sum += x[i] * a[i * n + j] * x[j];
    return sum;
}
