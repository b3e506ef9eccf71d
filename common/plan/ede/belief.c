#include "plan/ede/belief.h"

#include "base/index.h"
#include "slam/marginals.h"

enum {
    AXES = COVEY_PLANAR_AXES
};

/* A robot that is quite lost must still tell one frontier from another, in single precision. */
#define LEAST_CONFIDENCE 1e-12

static covey_matrix prior(void)
{
    return covey_matrix_deviations(AXES, COVEY_START_POSITION_NOISE, COVEY_START_ROTATION_NOISE);
}

static void begin(covey_belief *belief, const covey_slam_settings *settings, covey_matrix marginal)
{
    covey_matrix first = prior();
    double ratio = exp(covey_matrix_log_determinant(AXES, &first) - covey_matrix_log_determinant(AXES, &marginal));
    belief->confidence = COVEY_CLAMP(ratio, LEAST_CONFIDENCE, 1);
    belief->match_distance = settings->match_distance;
    belief->match_angle = settings->match_angle;
    belief->loops.count = 0;
}

/* Pose SLAM would not close a loop that brings less than its threshold. */
static void offer(covey_belief *belief, const covey_slam_settings *settings, const covey_node *node, double gain)
{
    if (gain > 0 && gain >= settings->information)
        COVEY_PUSH(belief->loops, (covey_loop){covey_transform_pose(node->pose), gain});
}

void covey_belief_from_slam(covey_belief *belief, covey_slam *slam, const covey_slam_settings *settings,
                            covey_slam_key latest)
{
    uint32_t current = covey_slam_node_of(slam, latest);
    bool placed = current != COVEY_NONE && covey_slam_aligned(slam, latest.robot);
    begin(belief, settings, placed ? covey_slam_marginal(slam, current) : prior());
    const covey_graph *graph = covey_slam_graph(slam);
    for (uint32_t node = 1; placed && node < graph->nodes.count; node++) /* node 0 is the origin, and has no scan */
        if (node != current && !covey_slam_tracked_together(slam, node, current))
            offer(belief, settings, &graph->nodes.items[node], covey_slam_link_information(slam, node, current));
}

covey_status covey_belief_from_graph(covey_belief *belief, const covey_graph *graph,
                                     const covey_slam_settings *settings, covey_error *error)
{
    if (!graph->nodes.count || !graph->planar)
        return covey_reject(error, "the field needs a 2D pose graph with at least one pose");
    covey_marginals *marginals = covey_marginals_create(graph);
    if (!marginals)
        return covey_reject(error, "the graph is too densely linked to factor");
    const covey_node *nodes = graph->nodes.items;
    uint32_t current = (uint32_t)graph->nodes.count - 1;
    /* The graph holds its anchor exact, so the prior is carried from there to the robot's node and added. */
    covey_motion start = {COVEY_IDENTITY, prior()};
    covey_motion since = {covey_motion_between(nodes[0].pose, nodes[current].pose),
                          covey_marginals_block(marginals, current, current)};
    begin(belief, settings, covey_motion_chain(AXES, &start, &since).covariance);
    covey_matrix noise = covey_matrix_deviations(AXES, settings->position_noise, settings->rotation_noise);
    for (uint32_t node = 0; node < current; node++) {
        covey_motion apart = covey_marginals_between(marginals, node, current);
        offer(belief, settings, &nodes[node], covey_information_gain(AXES, &apart.covariance, &noise));
    }
    covey_marginals_destroy(marginals);
    return COVEY_OK;
}

void covey_belief_release(covey_belief *belief)
{
    free(belief->loops.items);
    *belief = (covey_belief){0};
}

double covey_loop_offset(const covey_loop *loop, covey_vec3 point)
{
    double x = point.x - loop->pose.x, y = point.y - loop->pose.y, c = cos(loop->pose.yaw), s = sin(loop->pose.yaw);
    return fmax(fabs(c * x + s * y), fabs(c * y - s * x));
}

bool covey_belief_closes(const covey_belief *belief, covey_pose pose)
{
    COVEY_EACH (loop, belief->loops)
        if (fabs(covey_angle_wrap(pose.yaw - loop->pose.yaw)) <= belief->match_angle &&
            covey_loop_offset(loop, covey_pose_position(pose)) <= belief->match_distance)
            return true;
    return false;
}
