/* What the parts of Pose SLAM share. For common/slam only. */
#pragma once

#include "base/index.h"
#include "slam/icp.h"
#include "slam/marginals.h"
#include "slam/raster.h"
#include "slam/slam.h"

enum {
    COVEY_WORLD = 0,          /* the origin's node, and the frame of aligned robots */
    COVEY_TRACKED_NODES = 10, /* a scan is tracked against this many of its robot's latest nodes */
    COVEY_LEAST_SURFELS = 12  /* with fewer, a scan is not matched */
};

typedef struct {
    uint64_t sequence;
    uint32_t node;
    bool listed_aligned;
    covey_transform offset; /* from the node */
    covey_transform listed; /* the pose that the caller last had */
} covey_slam_record;

typedef struct {
    uint32_t id;
    uint32_t frame; /* robots that closures have tied together share one; it is named after its first node */
    COVEY_ARRAY(covey_slam_record) records;
    COVEY_ARRAY(uint32_t) nodes;
    covey_transform odometry;   /* the latest */
    covey_motion tracked;       /* since the latest node */
    covey_motion reckoned;      /* the same by odometry alone */
    covey_icp *recent;          /* the latest nodes' scans, in the last one's frame; made on demand */
    size_t searches, search_at; /* for robots in other frames: how many have failed, and the node count of the next */
} covey_slam_robot;

/* What goes with each node of the graph. */
typedef struct {
    uint32_t robot, rank; /* positions among the robots, and among that robot's nodes */
    uint64_t sequence;
    covey_surface surface;
} covey_slam_view;

/* The pose of node `to` as seen from node `from`. */
typedef struct {
    uint32_t from, to;
    covey_motion measured;
} covey_closure;

typedef COVEY_ARRAY(covey_sighting) covey_sightings;

struct covey_slam {
    covey_slam_settings settings;
    int n;
    covey_matrix noise; /* expected of a match */
    covey_graph graph;
    covey_marginals *marginals; /* made on demand */
    COVEY_ARRAY(covey_slam_view) views;
    COVEY_ARRAY(covey_slam_robot) robots;
    covey_index robot_index, supplied;  /* by id; the hashes of the links that robots gave */
    COVEY_ARRAY(covey_closure) waiting; /* for others to bear them out */
    covey_slam_counts counts;
};

static inline covey_slam_robot *covey_slam_owner(const covey_slam *slam, uint32_t node)
{
    return &slam->robots.items[slam->views.items[node].robot];
}

static inline uint32_t covey_slam_frame(const covey_slam *slam, uint32_t node)
{
    return node == COVEY_WORLD ? COVEY_WORLD : covey_slam_owner(slam, node)->frame;
}

static inline covey_transform covey_slam_between(const covey_slam *slam, uint32_t from, uint32_t to)
{
    return covey_motion_between(slam->graph.nodes.items[from].pose, slam->graph.nodes.items[to].pose);
}

/* query.c */

/* NULL if there is none. */
covey_slam_robot *covey_slam_find_robot(const covey_slam *slam, uint32_t id);
const covey_slam_record *covey_slam_find_record(const covey_slam *slam, covey_slam_key key);
covey_transform covey_slam_record_pose(const covey_slam *slam, const covey_slam_record *record);
/* NULL if the graph cannot be factored. */
covey_marginals *covey_slam_marginals(covey_slam *slam);

/* match.c */

/* Matches a scan against the robot's latest nodes, and improves `tracked` with the result. False if nothing fits. */
bool covey_slam_track(covey_slam *slam, covey_slam_robot *robot, const covey_surface *surface);
/* What a match is worth as a link. */
covey_motion covey_slam_temper(covey_motion matched);
/* Looks for closures at a new node: within its frame and, now and then, with robots in other frames. */
void covey_slam_close_loops(covey_slam *slam, uint32_t node);

/* admit.c */

/* The chi-squared that a sound measurement passes one time in a thousand. */
double covey_slam_gate(int n);
/* To be called after any change to the graph. */
void covey_slam_invalidate(covey_slam *slam);
void covey_slam_add_link(covey_slam *slam, const covey_closure *link, bool closure);
/* Optimises, and takes out the closures that the robust loss has come to ignore. */
void covey_slam_settle(covey_slam *slam);
/* Adds a closure and optimises, or holds it back; returns which. Only a `verified` one joins two frames by itself. */
bool covey_slam_admit(covey_slam *slam, const covey_closure *closure, bool verified);
