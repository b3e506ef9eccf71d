/* The baseline: the same work done with OctoMap, in the way that exploration planners usually do it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct covey_octree covey_octree;

/* Rays end outside the cells from `min` to `max`. */
covey_octree *covey_octree_create(double resolution, const int32_t min[3], const int32_t max[3]);
void covey_octree_destroy(covey_octree *tree);

void covey_octree_set(covey_octree *tree, const int32_t cell[3], bool occupied);
/* Prunes, as a map in use would be. */
void covey_octree_settle(covey_octree *tree);
/* -1 for free, 0 for unknown, 1 for occupied. */
int covey_octree_get(const covey_octree *tree, const int32_t cell[3]);

/* The unknown cells on the rays from `origin` to each of `ends` (x, y, z): computeRayKeys, search and a KeySet. */
size_t covey_octree_view(covey_octree *tree, const float origin[3], const float *ends, size_t count);

/* insertPointCloud. Points past `range` only clear. */
void covey_octree_insert(covey_octree *tree, const float origin[3], const float *points, size_t count, double range);

#ifdef __cplusplus
}
#endif
