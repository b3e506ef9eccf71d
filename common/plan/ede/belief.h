/* What the entropy-decrease field needs to know of a planar pose graph, as one robot sees it. */
#pragma once

#include "slam/slam.h"

/* The default for covey_plan_settings.map_weight. */
#define COVEY_MAP_WEIGHT 100.0

/* A node with which the robot could close a loop. */
typedef struct {
    covey_pose pose;
    double gain; /* nats */
} covey_loop;

/* A snapshot, which many threads may read. All zeros before it is first filled. */
typedef struct {
    COVEY_ARRAY(covey_loop) loops;
    double match_distance, match_angle; /* the match area: metres along each of a node's axes, and radians */
    double confidence;                  /* |Sigma_0| / |Sigma_kk| at the robot's node, and at most 1 */
} covey_belief;

/* Overwrites the belief of the robot whose latest observation is `latest`, for one solve with the graph's factor.
 * `settings` are those of `slam`, which is planar. A robot that is unknown or not aligned has no loops. */
void covey_belief_from_slam(covey_belief *belief, covey_slam *slam, const covey_slam_settings *settings,
                            covey_slam_key latest);

/* The same for a robot at the last node of a graph, whose first node is known to within Sigma_0.
 * Refuses a graph that is empty, is not planar or cannot be factored. */
covey_status covey_belief_from_graph(covey_belief *belief, const covey_graph *graph,
                                     const covey_slam_settings *settings, covey_error *error);

void covey_belief_release(covey_belief *belief);

/* How far a point is from the node, in metres along whichever of the node's axes has more. */
double covey_loop_offset(const covey_loop *loop, covey_vec3 point);

/* Whether the pose is in the match area of any of the loops. */
bool covey_belief_closes(const covey_belief *belief, covey_pose pose);
