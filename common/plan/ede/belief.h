/* What the entropy-decrease field needs to know of a planar pose graph, as one robot sees it. */
#pragma once

#include "slam/marginals.h"

/* The default for covey_plan_settings.map_weight. */
#define COVEY_MAP_WEIGHT 1000.0

/* Covariances are 3 by 3: x, y, yaw. */
typedef struct {
    covey_matrix prior;    /* Sigma_0, of the first pose; positive definite */
    covey_matrix odometry; /* Sigma_u, of one step */
    covey_matrix sensor;   /* Sigma_y, of a scan match; positive definite */
    double match_distance; /* the match area: metres along each of a node's axes, */
    double match_angle;    /* and radians */
    double least_gain;     /* nats below which a loop is not closed */
} covey_belief_model;

/* A node with which the robot could close a loop. */
typedef struct {
    covey_pose pose;
    double gain; /* nats */
} covey_loop;

/* A snapshot, which many threads may read. All zeros, then covey_belief_update. */
typedef struct {
    COVEY_ARRAY(covey_loop) loops;
    double match_distance, match_angle;
    double confidence; /* |Sigma_0| / |Sigma_kk| at the robot's node: 1 at the anchor, and less elsewhere */
} covey_belief;

/* The figures of Vallvé and Andrade-Cetto, section V. */
covey_belief_model covey_belief_paper_model(void);

/* Overwrites the belief of the robot whose latest node is `current`. Costs one solve with the graph's factor. */
void covey_belief_update(covey_belief *belief, const covey_belief_model *model, const covey_graph *graph,
                         covey_marginals *marginals, uint32_t current);
void covey_belief_release(covey_belief *belief);
