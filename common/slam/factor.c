#include "slam/factor.h"

#include <amd.h>
#include <assert.h>
#include <string.h>

#include "base/index.h"
#include "base/memory.h"

#define MOST_BYTES 0x1p31
#define MOST_MULTIPLICATIONS 1e11

/* Sorted lists of indices, end to end: list j is items[starts[j]] up to items[starts[j + 1]]. */
typedef struct {
    int *starts, *items;
} lists;

struct covey_factor {
    int n, count;
    int *order, *place; /* the block row of A at each place in the elimination, and the reverse */
    lists columns;      /* the rows of each column of L, beginning with the diagonal */
    lists rows;         /* the columns of each row, without the diagonal */
    double *blocks;     /* in the order of `columns`; once decomposed, those on the diagonal are inverted */
    double *inverse;    /* in the same order */
};

static void release_lists(lists *these)
{
    free(these->starts);
    free(these->items);
}

/* Lists, for each index, the lists that hold it, after the index itself if `diagonal`. */
static lists transpose(const lists *given, int count, bool diagonal)
{
    int total = given->starts[count];
    lists turned = {covey_alloc(count + 2, sizeof(int)), covey_alloc((size_t)total + count, sizeof(int))};
    int *next = turned.starts + 1;
    for (int p = 0; p < total; p++)
        next[given->items[p] + 1]++;
    for (int j = 0; j < count; j++)
        next[j + 1] += next[j] + diagonal;
    for (int j = 0; j < count; j++) {
        if (diagonal)
            turned.items[next[j]++] = j;
        for (int p = given->starts[j]; p < given->starts[j + 1]; p++)
            turned.items[next[given->items[p]]++] = j;
    }
    return turned;
}

/* Each block row's neighbours, unsorted. */
static lists list_neighbours(int count, const covey_pair *pairs, size_t pair_count)
{
    lists neighbours = {covey_alloc(count + 2, sizeof(int)), covey_alloc(2 * pair_count, sizeof(int))};
    int *next = neighbours.starts + 1;
    for (size_t i = 0; i < pair_count; i++) {
        next[pairs[i].row + 1]++;
        next[pairs[i].column + 1]++;
    }
    for (int j = 0; j < count; j++)
        next[j + 1] += next[j];
    for (size_t i = 0; i < pair_count; i++) {
        neighbours.items[next[pairs[i].row]++] = (int)pairs[i].column;
        neighbours.items[next[pairs[i].column]++] = (int)pairs[i].row;
    }
    return neighbours;
}

static bool choose_order(covey_factor *factor, const lists *neighbours)
{
    double info[AMD_INFO], n = factor->n;
    if (amd_order(factor->count, neighbours->starts, neighbours->items, factor->order, NULL, info) < AMD_OK)
        return false;
    for (int j = 0; j < factor->count; j++)
        factor->place[factor->order[j]] = j;
    return (info[AMD_LNZ] + factor->count) * n * n * sizeof(double) <= MOST_BYTES &&
           info[AMD_NMULTSUBS_LDL] * n * n * n <= MOST_MULTIPLICATIONS;
}

/* Row i of L holds the paths up the elimination tree from each of i's earlier neighbours. */
static lists list_rows(const covey_factor *factor, const lists *neighbours)
{
    int *starts = covey_alloc(factor->count + 1, sizeof(int));
    int *parent = covey_alloc(factor->count, sizeof(int)), *seen = covey_alloc(factor->count, sizeof(int));
    COVEY_ARRAY(int) items = {0};
    COVEY_RESERVE(items, factor->count);
    for (int i = 0; i < factor->count; i++) {
        seen[i] = i;
        for (int p = neighbours->starts[factor->order[i]]; p < neighbours->starts[factor->order[i] + 1]; p++)
            for (int k = factor->place[neighbours->items[p]]; k < i && seen[k] != i; k = parent[k]) {
                parent[k] = parent[k] ? parent[k] : i;
                seen[k] = i;
                COVEY_PUSH(items, k);
            }
        starts[i + 1] = (int)items.count;
    }
    free(parent);
    free(seen);
    return (lists){starts, items.items};
}

static size_t block_bytes(const covey_factor *factor)
{
    return sizeof(double) * factor->n * factor->n;
}

covey_factor *covey_factor_create(int n, size_t count, const covey_pair *pairs, size_t pair_count)
{
    covey_factor *factor = covey_alloc(1, sizeof *factor);
    *factor = (covey_factor){n, (int)count, covey_alloc(count, sizeof(int)), covey_alloc(count, sizeof(int))};
    lists neighbours = list_neighbours(factor->count, pairs, pair_count);
    if (choose_order(factor, &neighbours)) {
        factor->rows = list_rows(factor, &neighbours);
        factor->columns = transpose(&factor->rows, factor->count, true);
        factor->blocks = covey_alloc(factor->columns.starts[count], block_bytes(factor));
    } else {
        covey_factor_destroy(factor);
        factor = NULL;
    }
    release_lists(&neighbours);
    return factor;
}

void covey_factor_destroy(covey_factor *factor)
{
    if (!factor)
        return;
    free(factor->order);
    free(factor->place);
    release_lists(&factor->columns);
    release_lists(&factor->rows);
    free(factor->blocks);
    free(factor->inverse);
    free(factor);
}

void covey_factor_clear(covey_factor *factor)
{
    memset(factor->blocks, 0, factor->columns.starts[factor->count] * block_bytes(factor));
}

/* The position of a block, or of its mirror image, among those of L; or COVEY_NONE. */
static size_t locate(const covey_factor *factor, covey_pair at, bool *mirrored)
{
    int i = factor->place[at.row], j = factor->place[at.column];
    int row = COVEY_MAX(i, j), column = COVEY_MIN(i, j), low = factor->columns.starts[column];
    *mirrored = i < j;
    for (int high = i == j ? low : factor->columns.starts[column + 1] - 1; low < high;) {
        int middle = low + (high - low) / 2;
        if (factor->columns.items[middle] < row)
            low = middle + 1;
        else
            high = middle;
    }
    return factor->columns.items[low] == row ? (size_t)low : COVEY_NONE;
}

void covey_factor_add(covey_factor *factor, covey_pair at, const double *block)
{
    bool mirrored;
    size_t position = locate(factor, at, &mirrored), n = factor->n;
    assert(position != COVEY_NONE);
    double *sum = factor->blocks + position * n * n;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            sum[i * n + j] += block[mirrored ? j * n + i : i * n + j];
}

/* L_ij = (A_ij - sum over k < j of L_ik L_jk') L_jj^-T. `next[k]` is the first block of column k not above row j. */
COVEY_SPECIALISED bool decompose_column(int n, covey_factor *factor, int j, int *next, int *position)
{
    const int *starts = factor->columns.starts, *rows = factor->columns.items;
    const size_t size = (size_t)n * n;
    double *blocks = factor->blocks, *diagonal = blocks + starts[j] * size;
    covey_matrix held;
    for (int p = starts[j]; p < starts[j + 1]; p++)
        position[rows[p]] = p;
    for (int r = factor->rows.starts[j]; r < factor->rows.starts[j + 1]; r++) {
        int k = factor->rows.items[r], first = next[k]++, end = starts[k + 1];
        covey_dense_transpose(n, held.at, blocks + first * size);
        for (int p = first; p < end; p++)
            covey_dense_multiply(n, blocks + position[rows[p]] * size, -1, COVEY_A_B, blocks + p * size, held.at);
    }
    if (!covey_dense_invert_root(n, diagonal))
        return false;
    next[j] = starts[j] + 1;
    for (int p = next[j]; p < starts[j + 1]; p++) {
        memcpy(held.at, blocks + p * size, size * sizeof(double));
        memset(blocks + p * size, 0, size * sizeof(double));
        covey_dense_multiply(n, blocks + p * size, 1, COVEY_A_BT, held.at, diagonal);
    }
    return true;
}

bool covey_factor_decompose(covey_factor *factor, double damping)
{
    int n = factor->n, *next = covey_alloc(factor->count, sizeof(int));
    int *position = covey_alloc(factor->count, sizeof(int));
    bool definite = true;
    for (int j = 0; definite && j < factor->count; j++) {
        for (int i = 0; i < n; i++)
            factor->blocks[((size_t)factor->columns.starts[j] * n + i) * n + i] *= 1 + damping;
        definite = n == COVEY_PLANAR_AXES ? decompose_column(COVEY_PLANAR_AXES, factor, j, next, position)
                                          : decompose_column(COVEY_SPATIAL_AXES, factor, j, next, position);
    }
    free(next);
    free(position);
    return definite;
}

/* L y = b, then L' x = y. */
COVEY_SPECIALISED void solve(int n, const covey_factor *factor, double *b)
{
    const int *starts = factor->columns.starts, *rows = factor->columns.items, *order = factor->order;
    const size_t size = (size_t)n * n;
    for (int j = 0; j < factor->count; j++) {
        double y[COVEY_SPATIAL_AXES] = {0};
        covey_dense_apply(n, y, 1, COVEY_A_B, factor->blocks + starts[j] * size, b + order[j] * n);
        memcpy(b + order[j] * n, y, n * sizeof *y);
        for (int p = starts[j] + 1; p < starts[j + 1]; p++)
            covey_dense_apply(n, b + order[rows[p]] * n, -1, COVEY_A_B, factor->blocks + p * size, y);
    }
    for (int j = factor->count - 1; j >= 0; j--) {
        double y[COVEY_SPATIAL_AXES];
        memcpy(y, b + order[j] * n, n * sizeof *y);
        for (int p = starts[j] + 1; p < starts[j + 1]; p++)
            covey_dense_apply(n, y, -1, COVEY_AT_B, factor->blocks + p * size, b + order[rows[p]] * n);
        memset(b + order[j] * n, 0, n * sizeof *y);
        covey_dense_apply(n, b + order[j] * n, 1, COVEY_AT_B, factor->blocks + starts[j] * size, y);
    }
}

void covey_factor_solve(const covey_factor *factor, double *b)
{
    if (factor->n == COVEY_PLANAR_AXES)
        solve(COVEY_PLANAR_AXES, factor, b);
    else
        solve(COVEY_SPATIAL_AXES, factor, b);
}

/* Takahashi's recurrence, from Z L = L^-T: Z_ij = ([i = j] L_jj^-T - sum over k > j of Z_ik L_kj) L_jj^-1.
 * Any two rows of column j meet in a later column of L, so every Z_ik that it needs is already known. */
COVEY_SPECIALISED void invert_column(int n, covey_factor *factor, int j)
{
    const int *starts = factor->columns.starts, *rows = factor->columns.items, first = starts[j], end = starts[j + 1];
    const size_t size = (size_t)n * n;
    const double *l = factor->blocks;
    double *z = factor->inverse;
    for (int k = first + 1; k < end; k++)
        for (int i = k, ik = starts[rows[k]]; i < end; i++) {
            while (rows[ik] != rows[i])
                ik++;
            covey_dense_multiply(n, z + i * size, -1, COVEY_A_B, z + ik * size, l + k * size);
            if (i != k)
                covey_dense_multiply(n, z + k * size, -1, COVEY_AT_B, z + ik * size, l + i * size);
        }
    covey_dense_transpose(n, z + first * size, l + first * size);
    for (int i = end - 1; i >= first; i--) {
        covey_matrix sum;
        memcpy(sum.at, z + i * size, size * sizeof *z);
        memset(z + i * size, 0, size * sizeof *z);
        covey_dense_multiply(n, z + i * size, 1, COVEY_A_B, sum.at, l + first * size);
        if (i != first)
            covey_dense_multiply(n, z + first * size, -1, COVEY_AT_B, z + i * size, l + i * size);
    }
}

void covey_factor_invert(covey_factor *factor)
{
    free(factor->inverse);
    factor->inverse = covey_alloc(factor->columns.starts[factor->count], block_bytes(factor));
    for (int j = factor->count - 1; j >= 0; j--)
        if (factor->n == COVEY_PLANAR_AXES)
            invert_column(COVEY_PLANAR_AXES, factor, j);
        else
            invert_column(COVEY_SPATIAL_AXES, factor, j);
}

bool covey_factor_inverse(const covey_factor *factor, covey_pair at, double *block)
{
    bool mirrored;
    size_t position = locate(factor, at, &mirrored);
    if (position == COVEY_NONE)
        return false;
    const double *stored = factor->inverse + position * factor->n * factor->n;
    if (mirrored)
        covey_dense_transpose(factor->n, block, stored);
    else
        memcpy(block, stored, block_bytes(factor));
    return true;
}
