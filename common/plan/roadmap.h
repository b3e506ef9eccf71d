/* A lattice over the free space, and Dijkstra's search on it.
 *
 * Nodes and edges are made and checked only when a search reaches them, and checked again only after the map has
 * changed beside them. So the cost follows the search and the changes, never the size of the map. */
#pragma once

#include "plan/space.h"

typedef struct covey_roadmap covey_roadmap;

/* A node, as the search settles it. */
typedef struct {
    uint32_t node; /* small numbers, which stay the same until covey_roadmap_reset */
    covey_cell at; /* lattice coordinates */
    covey_vec3 position;
    double cost; /* metres */
} covey_visit;

/* `space` is borrowed for good. `spacing` is in metres, and is rounded down to whole cells. */
covey_roadmap *covey_roadmap_create(const covey_space *space, double spacing);
void covey_roadmap_destroy(covey_roadmap *roadmap);

double covey_roadmap_spacing(const covey_roadmap *roadmap);
size_t covey_roadmap_bytes(const covey_roadmap *roadmap);

/* Takes note of what the map's current version has changed. Call it once for each version. */
void covey_roadmap_update(covey_roadmap *roadmap);
/* Forgets everything, as is needed when the zones change. */
void covey_roadmap_reset(covey_roadmap *roadmap);

/* Starts a search that keeps out of `avoid`, which is borrowed until the next. */
void covey_roadmap_begin(covey_roadmap *roadmap, const covey_capsule *avoid, size_t count);
/* Lets the search start from a point, at some cost. Returns false if no node can be reached from there. */
bool covey_roadmap_seed(covey_roadmap *roadmap, covey_vec3 point, double cost, uint32_t label);
/* The nearest node not yet visited; false when there is none. */
bool covey_roadmap_next(covey_roadmap *roadmap, covey_visit *visit);

/* Overwrites `path` with the nodes from a visited one back to its seed, and returns that seed's label. */
uint32_t covey_roadmap_trace(const covey_roadmap *roadmap, uint32_t node, covey_path *path);
