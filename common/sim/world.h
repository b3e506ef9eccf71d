/* The true worlds of simulation. Only simulated sensors and scoring may look at them. */
#pragma once

#include "sim/warmth.h"

enum {
    COVEY_MOST_TILES = 16,            /* along each axis */
    COVEY_MOST_WORLD_BLOCKS = 1 << 17 /* of 4096 cells each: 200 x 200 x 12 m at 0.1 m fits */
};

/* What a file's unknown cells become. */
typedef enum {
    COVEY_UNKNOWN_AUTO, /* solid in 2D, free in 3D */
    COVEY_UNKNOWN_SOLID,
    COVEY_UNKNOWN_FREE,
} covey_unknown;

typedef struct {
    covey_map *map;   /* bounded, and every cell in bounds is COVEY_FREE or COVEY_OCCUPIED; outside is solid */
    covey_vec3 start; /* the default start, in the world's frame: the centre of a free cell with room around it */
    covey_warmth warmth;
} covey_world;

/* Ends in NULL. */
extern const char *const covey_world_names[];

/* A new, fully known map that the caller destroys, or NULL if no built-in world has this name. A suffix, as in
 * "boxes:4x2", repeats the world along x and y. The cells are the same on every machine. */
covey_map *covey_world_builtin(const char *name);

/* Opens a built-in world or a map file. `cloud_resolution` is the cell size for a point cloud, in metres.
 * Refuses a world with no free cell, or one larger than COVEY_MOST_WORLD_BLOCKS. On failure `world` is all zeros. */
covey_status covey_world_open(const char *name_or_path, covey_unknown unknown, double cloud_resolution,
                              covey_world *world, covey_error *error);
/* The same, where the seed places the warm things of a built-in world that has any. Above, it is 1. */
covey_status covey_world_open_seeded(const char *name_or_path, covey_unknown unknown, double cloud_resolution,
                                     uint64_t seed, covey_world *world, covey_error *error);
void covey_world_close(covey_world *world);

/* A new map in the same frame, whose free cells are the world's that are face-connected to `start`, and whose other
 * cells are unknown. It is empty if the start is not in a free cell. `world` must be no larger than a world may be. */
covey_map *covey_world_connected(const covey_map *world, covey_vec3 start);
