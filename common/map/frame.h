/* Where a grid lies in the world, and how its cells are grouped.
 *
 * A *brick* is 64 cells, so that a set of them is one word: 4 x 4 x 4 in 3D, 8 x 8 in 2D. A *block* is 64 bricks in the
 * same arrangement. Bricks and blocks have coordinates of their own, in the type that cells have. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "base/geometry.h"

/* Cell coordinates lie within this many cells of the origin. */
enum {
    COVEY_REACH_XY = (1 << 19) - 64,
    COVEY_REACH_Z = (1 << 13) - 64
};

#define COVEY_FINEST_RESOLUTION 0.001
#define COVEY_COARSEST_RESOLUTION 100.0

typedef struct {
    int32_t x, y, z;
} covey_cell;

/* Both corners are inside. Empty if min > max on any axis. */
typedef struct {
    covey_cell min, max;
} covey_span;

#define COVEY_EMPTY_SPAN ((covey_span){{0, 0, 0}, {-1, -1, -1}})

#define COVEY_EACH_CELL(cell, span)                                                                                    \
    for (covey_cell(cell) = (span).min; (cell).z <= (span).max.z && !covey_span_empty(span);                           \
         covey_span_advance(span, &(cell)))

/* Declares `bit`, the position of each set bit of `mask` in turn. */
#define COVEY_EACH_BIT(bit, mask)                                                                                      \
    for (uint64_t left_##bit = (mask), (bit); left_##bit && ((bit) = __builtin_ctzll(left_##bit), 1);                  \
         left_##bit &= left_##bit - 1)

typedef struct {
    double resolution; /* metres along a cell */
    covey_vec3 origin; /* the lower corner of cell (0, 0, 0) */
    double yaw;        /* of the grid's x axis */
    bool planar;       /* one layer, z = 0; the world's z is ignored */
    covey_span bounds; /* outside is solid and worth nothing */
} covey_frame;

/* A frame at the world's origin, bounded only by the reach of coordinates. */
covey_frame covey_frame_make(double resolution, bool planar);
bool covey_frame_bounded(const covey_frame *frame);
bool covey_frame_equal(const covey_frame *a, const covey_frame *b);
/* For frames from files and peers. */
covey_status covey_frame_check(const covey_frame *frame, covey_error *error);

/* Between the world and grid coordinates, where cell (i, j, k) is the unit cube from (i, j, k). In a planar frame
 * every point has grid z 0.5 and world z 0. */
covey_vec3 covey_frame_to_grid(const covey_frame *frame, covey_vec3 point);
covey_vec3 covey_frame_to_world(const covey_frame *frame, covey_vec3 grid);

/* The cell that holds a point in grid or world coordinates. NaN and far points give a cell outside any bounds. */
covey_cell covey_grid_cell(covey_vec3 grid);
covey_cell covey_frame_cell(const covey_frame *frame, covey_vec3 point);
covey_vec3 covey_frame_centre(const covey_frame *frame, covey_cell cell);

/* The cells within bounds that a box of the world, or a cube about a point, may touch. */
covey_span covey_frame_span(const covey_frame *frame, covey_box box);
covey_span covey_frame_around(const covey_frame *frame, covey_vec3 point, double radius);

/* A key that is different for every cell within reach. Its top ten bits are zero. */
static inline uint64_t covey_cell_key(covey_cell cell)
{
    return ((uint64_t)cell.x & 0xfffff) | ((uint64_t)cell.y & 0xfffff) << 20 | ((uint64_t)cell.z & 0x3fff) << 40;
}

static inline covey_cell covey_key_cell(uint64_t key)
{
    return (covey_cell){(int32_t)((int64_t)(key << 44) >> 44), (int32_t)((int64_t)(key << 24) >> 44),
                        (int32_t)((int64_t)(key << 10) >> 50)};
}

static inline covey_cell covey_cell_add(covey_cell a, covey_cell b)
{
    return (covey_cell){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline bool covey_cell_equal(covey_cell a, covey_cell b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

/* log2 of a brick's width. */
static inline int covey_frame_shift(const covey_frame *frame)
{
    return frame->planar ? 3 : 2;
}

/* The brick that holds a cell, or the block that holds a brick. With twice the shift, the block that holds a cell. */
static inline covey_cell covey_cell_parent(covey_cell cell, int shift)
{
    return (covey_cell){cell.x >> shift, cell.y >> shift, cell.z >> shift};
}

/* A cell's bit in its brick, or a brick's position in its block: x counts fastest, then y. */
static inline unsigned covey_cell_slot(covey_cell cell, int shift)
{
    int low = (1 << shift) - 1;
    return (unsigned)((cell.x & low) | (cell.y & low) << shift | (cell.z & low) << 2 * shift) & 63;
}

/* The inverse of the two above. */
static inline covey_cell covey_cell_child(covey_cell parent, unsigned slot, int shift)
{
    int width = 1 << shift, low = width - 1, at = (int)slot;
    return (covey_cell){parent.x * width + (at & low), parent.y * width + (at >> shift & low),
                        parent.z * width + (at >> 2 * shift)};
}

static inline bool covey_span_empty(covey_span span)
{
    return span.min.x > span.max.x || span.min.y > span.max.y || span.min.z > span.max.z;
}

static inline bool covey_span_contains(covey_span span, covey_cell cell)
{
    return cell.x >= span.min.x && cell.x <= span.max.x && cell.y >= span.min.y && cell.y <= span.max.y &&
           cell.z >= span.min.z && cell.z <= span.max.z;
}

static inline void covey_span_advance(covey_span span, covey_cell *cell)
{
    if (++cell->x <= span.max.x)
        return;
    cell->x = span.min.x;
    if (++cell->y <= span.max.y)
        return;
    cell->y = span.min.y;
    cell->z++;
}

/* The bricks, or blocks, that a span which is not empty touches. */
static inline covey_span covey_span_parents(covey_span span, int shift)
{
    return (covey_span){covey_cell_parent(span.min, shift), covey_cell_parent(span.max, shift)};
}

covey_span covey_span_intersect(covey_span a, covey_span b);
/* The least span that holds both. */
covey_span covey_span_join(covey_span a, covey_span b);
uint64_t covey_span_volume(covey_span span);

/* The bits of a brick whose cells lie in the span. */
uint64_t covey_span_mask(covey_span span, covey_cell brick, int shift);
