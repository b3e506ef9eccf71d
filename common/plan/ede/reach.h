/* The squares of a grid whose centres one robot can get to. Every move is checked on the map itself. */
#pragma once

#include "plan/ede/grid.h"
#include "plan/problem.h"

enum {
    COVEY_SIDES = 4
};

/* A square that can be reached. */
typedef struct {
    uint32_t square;
    covey_vec3 centre;
    uint32_t beside[COVEY_SIDES]; /* the spots one clear move away along +x, -x, +y and -y; or COVEY_NONE */
} covey_spot;

/* Borrows the problem and the grid. */
typedef struct {
    const covey_problem *problem;
    const covey_grid *grid;
    COVEY_ARRAY(covey_spot) spots;     /* by the number of moves from the first, to which the robot can go directly */
    uint32_t *spot_of;                 /* for each square; COVEY_NONE if it cannot be reached */
    COVEY_ARRAY(covey_capsule) others; /* the teammates so near that they will not have moved on */
} covey_reach;

/* There are no spots if the robot cannot get to any square near it. */
covey_reach covey_reach_make(const covey_problem *problem, const covey_grid *grid);
void covey_reach_release(covey_reach *reach);

/* Whether the robot could make this move, of any length. */
bool covey_reach_allows(const covey_reach *reach, covey_vec3 from, covey_vec3 to);
