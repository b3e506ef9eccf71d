/* The floor plans of the built-in worlds. All lengths are in cells of COVEY_LAYOUT_RESOLUTION. */
#pragma once

#include "sim/world.h"

#define COVEY_LAYOUT_RESOLUTION 0.1

typedef struct {
    covey_cell size; /* one cell high means planar */
    covey_cell start;
    bool tiles; /* whether copies side by side make one connected world */
    /* Draws the solid cells into free space that has its lower corner at `corner`. */
    void (*draw)(covey_map *map, covey_cell corner);
    /* Then adds what the seed places, with its temperatures. May be NULL. */
    void (*populate)(covey_world *world, uint64_t seed);
} covey_layout;

/* In the order of covey_world_names. */
extern const covey_layout covey_layouts[];

/* A new map of a layout that is repeated along x and y. */
covey_map *covey_layout_build(const covey_layout *layout, int along_x, int along_y);
