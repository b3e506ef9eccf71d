/* OctoMap's trees: the compact .bt, and the full .ot of an OcTree, ColorOcTree or OcTreeStamped. */
#pragma once

#include "base/buffer.h"
#include "map/map.h"

typedef enum {
    COVEY_OCTOMAP_BINARY, /* .bt */
    COVEY_OCTOMAP_FULL,   /* .ot */
} covey_octomap_kind;

/* Makes an unbounded 3D map from a tree of either kind. One that would need more than `most_bytes` of memory is refused
 * before any is taken. `path` is only for messages. */
covey_status covey_octomap_parse(const void *bytes, size_t size, const char *path, size_t most_bytes, covey_map **map,
                                 covey_error *error);

/* Appends the pruned tree of covey_map_align(map). Fails if the map lies beyond OctoMap's reach; the caller adds the
 * place. */
covey_status covey_octomap_format(const covey_map *map, covey_octomap_kind kind, covey_buffer *out, covey_error *error);
