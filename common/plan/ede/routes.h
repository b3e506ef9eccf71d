/* The two ways of turning the field into a route (Vallvé and Andrade-Cetto, section IV).
 *
 * `values` has the field's best for each spot, and `peak` is the spot with the greatest, which is positive. Each
 * overwrites `route` with the spots to pass through in straight lines, from spot 0 to the goal that it settles on. */
#pragma once

#include "plan/ede/reach.h"

typedef COVEY_ARRAY(uint32_t) covey_route;

/* Down a harmonic potential into the nearest area that is nearly as good as the peak, and on to that area's summit. */
void covey_route_by_gradient(const covey_reach *reach, const float *values, uint32_t peak, covey_route *route);

/* By RRT* to the peak or, if the tree does not get there, to the best of its nodes. Seeded by the problem. */
void covey_route_by_rrt(const covey_reach *reach, const float *values, uint32_t peak, covey_route *route);
