/* Fine scan matching: iterative closest points, with point-to-line distances. It converges from about 0.3 m. */
#pragma once

#include "slam/motion.h"
#include "slam/surface.h"

/* Sightings made ready to be matched against. */
typedef struct covey_icp covey_icp;

typedef struct {
    covey_motion pose; /* of the surface, in the sightings' frame */
    double overlap;    /* the share of its surfels that lie on theirs */
} covey_match;

covey_icp *covey_icp_create(const covey_sighting *sightings, size_t count);
void covey_icp_destroy(covey_icp *icp);

/* Starts at `start`, and weighs the surface against `prior`, so that what it leaves open (the way along a corridor)
 * keeps the prior's value and variance. The prior's covariance must be positive definite. */
covey_match covey_icp_match(const covey_icp *icp, const covey_surface *surface, covey_transform start,
                            const covey_motion *prior);
