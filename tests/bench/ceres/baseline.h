/* Ceres, as the baseline for pose graph optimisation. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

#include "slam/graph.h"

/* Does the work of covey_graph_refine, for a connected graph with no robust loss. Its steps are Gauss-Newton's within a
 * dogleg region if `dogleg`, and otherwise Levenberg-Marquardt's. */
void covey_ceres_refine(covey_graph *graph, bool dogleg);

#ifdef __cplusplus
}
#endif
