/* A coarse, dense copy of part of a planar map, along the map's own axes. */
#pragma once

#include "gain/claims.h"
#include "map/map.h"

typedef enum {
    COVEY_SQUARE_WALL,    /* it has an occupied cell, or lies outside the bounds or on the grid's rim */
    COVEY_SQUARE_OPEN,    /* at least half of it is known, and free */
    COVEY_SQUARE_UNKNOWN, /* the rest */
} covey_square;

/* Squares are numbered y * width + x. Those on the rim are walls, so every other one has eight neighbours. */
typedef struct {
    const covey_map *map; /* borrowed */
    int shift;            /* a square is 2^shift cells wide, */
    double side;          /* which is this many metres */
    covey_cell corner;    /* square 0, in squares from the map's origin */
    int width, height;
    uint8_t *squares; /* covey_square */
} covey_grid;

/* How many squares a grid over these cells would have. */
uint64_t covey_grid_size(const covey_frame *frame, covey_span cells);

/* Covers the cells, and a margin in which frontiers can lie. */
covey_grid covey_grid_make(const covey_map *map, covey_span cells);
void covey_grid_release(covey_grid *grid);

static inline size_t covey_grid_count(const covey_grid *grid)
{
    return (size_t)grid->width * (size_t)grid->height;
}

/* In the world's frame. */
covey_vec3 covey_grid_centre(const covey_grid *grid, uint32_t square);

/* The squares inside the rim that a box of `radius` metres about the point touches, as (x, y, 0). May be empty. */
covey_span covey_grid_around(const covey_grid *grid, covey_vec3 point, double radius);

static inline uint32_t covey_grid_square(const covey_grid *grid, covey_cell at)
{
    return (uint32_t)(at.y * grid->width + at.x);
}

/* The mean residual of an unknown square's unknown cells: 1 if no decision will see them, 0 if one surely will. */
double covey_grid_residual(const covey_grid *grid, uint32_t square, const covey_claims *claims);
