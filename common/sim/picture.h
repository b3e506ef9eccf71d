/* The picture that a run leaves behind. */
#pragma once

#include "map/map.h"

/* Writes a PNG of the map's known part from above, along the grid's own axes, with `count` paths in the world's frame.
 * Path i has colour covey_colour_series(i), a ring at its start and a dot at its end. The map and any path may be
 * empty. Fails only if the file cannot be written. */
covey_status covey_picture_save(const covey_map *map, const covey_path *paths, size_t count, const char *file,
                                covey_error *error);

typedef struct {
    covey_vec3 position;
    double size; /* metres across */
    char label[32];
} covey_picture_mark;

/* The same view, with each column that has a temperature in the colour of its warmest cell, and a ring at each mark. */
covey_status covey_picture_save_heat(const covey_map *map, const covey_picture_mark *marks, size_t count,
                                     const char *file, covey_error *error);
