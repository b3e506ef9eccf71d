/* Pose SLAM for a team: observations and links in, poses out. docs/slam.md describes the method.
 *
 * It does no I/O and draws no random numbers. Its state is a function of the calls to covey_slam_observe and
 * covey_slam_link, in their order, so replaying them rebuilds it bit for bit. One thread may use it at a time.
 *
 * Poses are in the world's frame for robots that are aligned; the others are in a frame of their own. Covariances are
 * n by n, with n = covey_axes(planar), and in the frame of the pose that they describe (see motion.h). */
#pragma once

#include "slam/graph.h"
#include "slam/surface.h"

typedef struct covey_slam covey_slam;

enum {
    COVEY_SLAM_MOST_POINTS = 16384, /* in a scan */
    COVEY_SLAM_MOST_OBSERVATIONS = 10000000
};

/* Sigma_0 in section V of the paper: the deviations of a known start, in metres and radians. */
#define COVEY_START_POSITION_NOISE 0.1
#define COVEY_START_ROTATION_NOISE 0.09

typedef struct {
    bool planar; /* SE(2), with z, roll and pitch dropped; or SE(3), with scans ignored */
    /* The nats that a node or a loop closure must bring. Lower is more accurate, and slower. */
    double information;
    /* The match area: how far apart, in metres along each axis and in radians, two scans can be matched. */
    double match_distance, match_angle;
    /* The deviations, in metres and radians, that a match is expected to have when its information is weighed. */
    double position_noise, rotation_noise;
} covey_slam_settings;

covey_slam_settings covey_slam_defaults(bool planar);

/* The name of an observation. */
typedef struct {
    uint32_t robot;
    uint64_t sequence;
} covey_slam_key;

typedef struct {
    covey_slam_key key;
    covey_transform odometry; /* the body's pose by dead reckoning */
    /* Of the motion since the robot's last observation or, for its first, of its start. All zeros means that the pose
     * is to be trusted, and no scan is matched to it. */
    covey_matrix covariance;
    const covey_point2 *points; /* the scan's returns in the body's frame, in the order of the sweep; copied */
    size_t point_count;
    bool start_known; /* the odometry's frame is the world's; read from a robot's first observation only */
} covey_slam_observation;

/* An observation whose pose has changed. */
typedef struct {
    covey_slam_key key;
    covey_transform before, after;
    bool was_aligned; /* if not, it is new to the world's frame and `before` means nothing there */
} covey_slam_move;

typedef COVEY_ARRAY(covey_slam_move) covey_slam_moves;

typedef struct {
    size_t observations, nodes;
    size_t loops_closed; /* the closures now in the graph */
    size_t loops_undone; /* those that were taken out again */
} covey_slam_counts;

covey_slam *covey_slam_create(const covey_slam_settings *settings);
void covey_slam_destroy(covey_slam *slam);

/* Refuses a pose or a covariance that the two calls below would. */
covey_status covey_slam_check(const covey_slam *slam, const covey_motion *motion, covey_error *error);

/* Takes in an observation, and closes any loops that it allows. One whose sequence number is not above the robot's
 * last is ignored. Fails, and changes nothing, on a bad pose or covariance or past a limit. */
covey_status covey_slam_observe(covey_slam *slam, const covey_slam_observation *observation, covey_error *error);

/* Takes in a robot's own measurement of `to` as seen from `from`. A repeat is ignored. One that contradicts the graph
 * is held back until others bear it out. Fails, and changes nothing, if it is malformed or an end is not yet known. */
covey_status covey_slam_link(covey_slam *slam, covey_slam_key from, covey_slam_key to, const covey_motion *measured,
                             covey_error *error);

/* False if there is no such observation. */
bool covey_slam_pose(const covey_slam *slam, covey_slam_key key, covey_transform *pose);
/* What takes a robot's latest odometry to its pose: pose = correction * odometry. The identity for a stranger. */
covey_transform covey_slam_correction(const covey_slam *slam, uint32_t robot);
/* Whether the robot's start is known, or closures tie it to one whose start is. Once true, it stays so. */
bool covey_slam_aligned(const covey_slam *slam, uint32_t robot);

/* Replaces `moves` with the aligned observations that have shifted more than `distance` or turned more than `angle`
 * since they were last listed, or since covey_slam_observe took them in; and those that have become aligned. */
void covey_slam_take_moves(covey_slam *slam, double distance, double angle, covey_slam_moves *moves);

covey_slam_counts covey_slam_count(const covey_slam *slam);

/* Valid until the next observation or link. A node's id is its position. Node 0 is the world's origin, to which each
 * known start is linked; the others are observations. */
const covey_graph *covey_slam_graph(const covey_slam *slam);
covey_slam_key covey_slam_node_key(const covey_slam *slam, uint32_t node);
/* The node that an observation is, or moves with; COVEY_NONE if there is no such observation. */
uint32_t covey_slam_node_of(const covey_slam *slam, covey_slam_key key);

/* Whether two nodes have scans, and are so close along one path that no loop will be closed between them. */
bool covey_slam_tracked_together(const covey_slam *slam, uint32_t a, uint32_t b);

/* The three below share one factorisation, made at the first call after a change. If the graph cannot be factored
 * they give zeros. */

covey_matrix covey_slam_marginal(covey_slam *slam, uint32_t node);
/* The nats that matching two nodes would bring; 0 if they are in different frames. Vary `from` fastest. */
double covey_slam_link_information(covey_slam *slam, uint32_t from, uint32_t to);
/* The mean of 1/2 ln((2 pi e)^n |marginal|) over the aligned robots' nodes; 0 if there are none. */
double covey_slam_path_entropy(covey_slam *slam);
