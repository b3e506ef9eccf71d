/* Pose graphs in g2o's text format: VERTEX_SE2, EDGE_SE2, VERTEX_SE3:QUAT, EDGE_SE3:QUAT and FIX. */
#pragma once

#include "base/buffer.h"
#include "slam/graph.h"

/* The bytes of one file, and its name for messages. */
typedef struct {
    const char *name;
    const void *bytes;
    size_t size;
} covey_g2o_source;

/* Reads one graph, which may be spread over several files, into an empty `graph`; on failure it stays empty.
 *
 * Nodes are sorted by id, and an edge whose ids are not consecutive is a closure. An edge that an earlier file also has
 * counts once. With no vertices at all, the poses are chained from the edges. Errors name the file and line. */
covey_status covey_g2o_parse(const covey_g2o_source *sources, size_t count, covey_graph *graph, covey_error *error);
covey_status covey_g2o_load(const char *const *paths, size_t count, covey_graph *graph, covey_error *error);

/* Numbers are written at full precision. */
void covey_g2o_format(const covey_graph *graph, covey_buffer *text);
covey_status covey_g2o_save(const char *path, const covey_graph *graph, covey_error *error);
