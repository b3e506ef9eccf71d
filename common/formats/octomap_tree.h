/* What the reader and the writer of OctoMap files share.
 *
 * After a text header, the nodes of an octree follow depth first. A leaf above the lowest level is a cube of equal
 * cells. In a .bt, each branch is 16 bits, two for each child, and leaves take no room. In a .ot, every node is its
 * log-odds as a float, any colour, and a byte with a bit for each child. */
#pragma once

#include "map/frame.h"

#define COVEY_OCTOMAP_BINARY_MARK "# Octomap OcTree binary file"
#define COVEY_OCTOMAP_FULL_MARK "# Octomap OcTree file"

/* The values are a .bt file's codes. */
typedef enum {
    COVEY_OCTANT_UNKNOWN,
    COVEY_OCTANT_FREE,
    COVEY_OCTANT_OCCUPIED,
    COVEY_OCTANT_BRANCH,
} covey_octant_state;

/* A cube that is 2^level cells wide. */
typedef struct {
    covey_cell corner;
    int level;
} covey_octant;

enum {
    COVEY_OCTANT_BLOCK_LEVEL = 4,
    COVEY_OCTANT_ROOT_LEVEL = 16,
    COVEY_OCTOMAP_REACH = 1 << (COVEY_OCTANT_ROOT_LEVEL - 1)
};

#define COVEY_OCTANT_ROOT                                                                                              \
    ((covey_octant){{-COVEY_OCTOMAP_REACH, -COVEY_OCTOMAP_REACH, -COVEY_OCTOMAP_REACH}, COVEY_OCTANT_ROOT_LEVEL})

/* Bits 0, 1 and 2 of `index` choose the upper half in x, y and z. */
static inline covey_octant covey_octant_child(covey_octant parent, int index)
{
    int half = (1 << parent.level) / 2;
    covey_cell step = {index & 1 ? half : 0, index & 2 ? half : 0, index & 4 ? half : 0};
    return (covey_octant){covey_cell_add(parent.corner, step), parent.level - 1};
}

static inline covey_span covey_octant_span(covey_octant octant)
{
    int last = (1 << octant.level) - 1;
    return (covey_span){octant.corner, covey_cell_add(octant.corner, (covey_cell){last, last, last})};
}
