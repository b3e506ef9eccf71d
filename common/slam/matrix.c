#include "slam/matrix.h"

#include <math.h>

covey_matrix covey_matrix_deviations(int n, double position, double rotation)
{
    covey_matrix covariance = {0};
    int positions = n == COVEY_PLANAR_AXES ? 2 : 3;
    for (int i = 0; i < n; i++)
        covariance.at[i * n + i] = i < positions ? position * position : rotation * rotation;
    return covariance;
}

covey_matrix covey_matrix_sum(int n, const covey_matrix *a, const covey_matrix *b)
{
    covey_matrix sum = *a;
    for (int i = 0; i < n * n; i++)
        sum.at[i] += b->at[i];
    return sum;
}

COVEY_SPECIALISED covey_matrix sandwich(int n, const covey_matrix *a, const covey_matrix *b, const covey_matrix *c)
{
    covey_matrix left = {0}, product = {0};
    covey_dense_multiply(n, left.at, 1, COVEY_A_B, a->at, b->at);
    covey_dense_multiply(n, product.at, 1, COVEY_A_BT, left.at, c->at);
    return product;
}

covey_matrix covey_matrix_sandwich(int n, const covey_matrix *a, const covey_matrix *b, const covey_matrix *c)
{
    return n == COVEY_PLANAR_AXES ? sandwich(COVEY_PLANAR_AXES, a, b, c) : sandwich(COVEY_SPATIAL_AXES, a, b, c);
}

/* Cholesky's factor, in place, with the reciprocal of each diagonal entry. */
COVEY_SPECIALISED bool take_root(int n, double *a)
{
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++) {
            double rest = a[i * n + j];
            for (int k = 0; k < j; k++)
                rest -= a[i * n + k] * a[j * n + k];
            if (i == j && !(rest > 0 && rest < INFINITY))
                return false;
            a[i * n + j] = i == j ? 1 / sqrt(rest) : rest * a[j * n + j];
        }
    return true;
}

COVEY_SPECIALISED bool invert_root(int n, double *a)
{
    if (!take_root(n, a))
        return false;
    for (int j = 0; j < n; j++)
        for (int i = j + 1; i < n; i++) {
            double sum = 0;
            for (int k = j; k < i; k++)
                sum -= a[i * n + k] * a[k * n + j];
            a[i * n + j] = sum * a[i * n + i];
            a[j * n + i] = 0;
        }
    return true;
}

bool covey_dense_invert_root(int n, double *a)
{
    return n == COVEY_PLANAR_AXES ? invert_root(COVEY_PLANAR_AXES, a) : invert_root(COVEY_SPATIAL_AXES, a);
}

bool covey_matrix_invert(int n, const covey_matrix *a, covey_matrix *inverse)
{
    covey_matrix root = *a;
    if (!covey_dense_invert_root(n, root.at))
        return false;
    *inverse = (covey_matrix){0};
    covey_dense_multiply(n, inverse->at, 1, COVEY_AT_B, root.at, root.at);
    return true;
}

double covey_matrix_log_determinant(int n, const covey_matrix *a)
{
    covey_matrix root = *a;
    if (!covey_dense_invert_root(n, root.at))
        return -INFINITY;
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum -= 2 * log(root.at[i * n + i]);
    return sum;
}
