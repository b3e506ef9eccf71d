/* Follows beams through a map, and gives each as runs of equal cells.
 *
 * A brick or block whose cells are all alike is crossed in one step, unless the beam has to claim its cells. */
#pragma once

#include "base/index.h"
#include "gain/beam/beam.h"
#include "map/map.h"
#include "sensor/ray.h"

/* A beam claims the uncertain cells that it has at least this chance of reaching. */
#define COVEY_LEAST_CLAIMED_REACH 0.01F

typedef struct {
    int8_t value;
    uint32_t length;
} covey_map_run;

/* A beam's claim on a cell. */
typedef struct {
    uint32_t cell;     /* 64 times its brick's position in `bricks`, plus its slot */
    float information; /* its entropy, times the chance that the beam reaches it */
} covey_visit;

/* What the follower keeps about a block. Masks have a bit for each brick. */
typedef struct {
    uint64_t digest;  /* of the cells that the next three describe */
    uint64_t uniform; /* bricks of one value that is not occupied */
    uint64_t empty;   /* those whose value is COVEY_FREE */
    bool whole;       /* all the bricks are uniform, with the same value */

    uint64_t view; /* in which the rest was set */
    const covey_block *block;
    uint32_t listed[64]; /* each brick's position in `bricks`, or COVEY_NONE */
} covey_block_notes;

/* For one thread at a time. Read the first three; the rest is private. */
typedef struct {
    COVEY_ARRAY(covey_map_run) runs; /* of the last beam */
    COVEY_ARRAY(covey_visit) visits; /* of every beam since covey_follower_begin, in order */
    COVEY_ARRAY(covey_cell) bricks;  /* that they are in */

    float entropy[256], through[256]; /* by cell value, as a byte */
    size_t most_cells;                /* in one beam */
    const covey_map *map;
    uint64_t view;
    covey_index index;
    COVEY_ARRAY(covey_block_notes) notes;
} covey_follower;

/* `prior` is the occupancy of unknown cells. */
void covey_follower_init(covey_follower *follower, double prior);
void covey_follower_release(covey_follower *follower);

/* Forgets earlier beams, and expects some of at most `range` metres. The map must not change until the next call. */
void covey_follower_begin(covey_follower *follower, const covey_map *map, double range);

/* Follows one of a sensor's rays from a cell within bounds, and returns its last cell. */
covey_cell covey_follower_run(covey_follower *follower, covey_ray ray);
