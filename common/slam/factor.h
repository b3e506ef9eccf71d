/* Sparse Cholesky factorisation, P A P' = L L', of a symmetric matrix of n by n blocks, with n 3 or 6.
 *
 * Working on blocks takes a ninth of the index arithmetic of a scalar factorisation, or less, and keeps each product
 * in registers. The order P is AMD's. Use: clear, add the blocks, decompose, then solve or invert; and so again. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "slam/matrix.h"

typedef struct covey_factor covey_factor;

typedef struct {
    uint32_t row, column;
} covey_pair;

/* For `count` block rows, with blocks on the diagonal and at `pairs`, which may repeat and come either way round.
 * Returns NULL if L would take more than 2 GiB, or 10^11 multiplications to compute. */
covey_factor *covey_factor_create(int n, size_t count, const covey_pair *pairs, size_t pair_count);
void covey_factor_destroy(covey_factor *factor);

void covey_factor_clear(covey_factor *factor);
/* Adds to a block of A, and so to its mirror image. */
void covey_factor_add(covey_factor *factor, covey_pair at, const double *block);

/* Factors A with its diagonal entries multiplied by 1 + damping. False if that is not positive definite. */
bool covey_factor_decompose(covey_factor *factor, double damping);

/* Replaces b, of n * count numbers, with the solution of A x = b. */
void covey_factor_solve(const covey_factor *factor, double *b);

/* Computes those blocks of A's inverse where L is not zero, which include the diagonal and the pairs. */
void covey_factor_invert(covey_factor *factor);
/* Copies out one of them; false for any other block. */
bool covey_factor_inverse(const covey_factor *factor, covey_pair at, double *block);
