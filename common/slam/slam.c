/* What goes into Pose SLAM: observations, of which some become nodes, and the links that robots supply. */
#include <inttypes.h>
#include <string.h>

#include "slam/state.h"

/* A scan that tracks well is a new view only after this much motion, in metres or radians. */
#define NEW_VIEW_DISTANCE 0.5
#define NEW_VIEW_ANGLE 0.4
/* Added to every covariance, so that a trusted pose has a finite weight. Metres and radians. */
#define LEAST_DEVIATION 1e-5
#define MOST_VARIANCE 1e12

covey_slam_settings covey_slam_defaults(bool planar)
{
    /* The information and the noise are those of Vallve and Andrade-Cetto. Their match area is 1 m and 0.35 rad; ours
     * is wider because a stretch of scans is matched, not one. */
    return (covey_slam_settings){planar,
                                 .information = 2.5,
                                 .match_distance = 2,
                                 .match_angle = M_PI,
                                 .position_noise = 0.05,
                                 .rotation_noise = 0.0017};
}

covey_slam *covey_slam_create(const covey_slam_settings *settings)
{
    covey_slam *slam = covey_alloc(1, sizeof *slam);
    slam->settings = *settings;
    slam->n = covey_axes(settings->planar);
    slam->noise = covey_matrix_deviations(slam->n, settings->position_noise, settings->rotation_noise);
    slam->graph = (covey_graph){.planar = settings->planar, .robust = covey_slam_gate(slam->n)};
    COVEY_PUSH(slam->graph.nodes, (covey_node){COVEY_WORLD, COVEY_IDENTITY, .fixed = true});
    COVEY_PUSH(slam->views, (covey_slam_view){.robot = COVEY_NONE});
    return slam;
}

void covey_slam_destroy(covey_slam *slam)
{
    if (!slam)
        return;
    COVEY_EACH (robot, slam->robots) {
        free(robot->records.items);
        free(robot->nodes.items);
        covey_icp_destroy(robot->recent);
    }
    COVEY_EACH (view, slam->views)
        free(view->surface.items);
    covey_marginals_destroy(slam->marginals);
    covey_graph_release(&slam->graph);
    covey_index_release(&slam->robot_index);
    covey_index_release(&slam->supplied);
    free(slam->robots.items);
    free(slam->views.items);
    free(slam->waiting.items);
    free(slam);
}

static covey_status clean_pose(const covey_slam *slam, covey_transform *pose, covey_error *error)
{
    covey_quat q = pose->rotation;
    if (!(covey_vec3_length(pose->position) <= COVEY_GRAPH_REACH))
        return covey_reject(error, "the position is not finite, or is past %g m", COVEY_GRAPH_REACH);
    if (!(fabs(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w - 1) < 0.1))
        return covey_reject(error, "the rotation is not a unit quaternion");
    pose->rotation = covey_quat_normalise(q);
    if (slam->settings.planar) {
        *pose = covey_transform_from_pose(covey_transform_pose(*pose));
        pose->position.z = 0;
    }
    return COVEY_OK;
}

/* Makes a caller's motion one that the graph can hold: of unit rotation, symmetric and positive definite. */
static covey_status clean_motion(const covey_slam *slam, covey_motion *motion, covey_error *error)
{
    int n = slam->n;
    covey_matrix clean = covey_matrix_deviations(n, LEAST_DEVIATION, LEAST_DEVIATION);
    bool bounded = true;
    for (int i = 0; i < n * n; i++) {
        clean.at[i] += (motion->covariance.at[i] + motion->covariance.at[i % n * n + i / n]) / 2;
        bounded &= fabs(clean.at[i]) <= MOST_VARIANCE;
    }
    if (!bounded || !isfinite(covey_matrix_log_determinant(n, &clean)))
        return covey_reject(error, "the covariance is not positive semidefinite, or has an entry past %g",
                            MOST_VARIANCE);
    motion->covariance = clean;
    return clean_pose(slam, &motion->mean, error);
}

covey_status covey_slam_check(const covey_slam *slam, const covey_motion *motion, covey_error *error)
{
    covey_motion copy = *motion;
    return clean_motion(slam, &copy, error);
}

static bool is_trusted(const covey_slam *slam, const covey_slam_observation *observation)
{
    for (int i = 0; i < slam->n * slam->n; i++)
        if (observation->covariance.at[i] != 0)
            return false;
    return true;
}

/* Makes the robot's present pose a node, which takes over the surface. */
static uint32_t add_node(covey_slam *slam, covey_slam_robot *robot, uint64_t sequence, covey_transform pose,
                         covey_surface *surface)
{
    uint32_t node = (uint32_t)slam->graph.nodes.count, owner = (uint32_t)(robot - slam->robots.items);
    COVEY_PUSH(slam->graph.nodes, (covey_node){node, pose});
    COVEY_PUSH(slam->views, (covey_slam_view){owner, (uint32_t)robot->nodes.count, sequence, *surface});
    COVEY_PUSH(robot->nodes, node);
    *surface = (covey_surface){0};
    robot->tracked = robot->reckoned = (covey_motion){COVEY_IDENTITY};
    covey_icp_destroy(robot->recent);
    robot->recent = NULL;
    covey_slam_invalidate(slam);
    return node;
}

static covey_slam_robot *start_robot(covey_slam *slam, const covey_slam_observation *observation,
                                     const covey_motion *start, covey_surface *surface)
{
    covey_index_intern(&slam->robot_index, observation->key.robot, slam->robots.count);
    COVEY_PUSH(slam->robots, (covey_slam_robot){.id = observation->key.robot});
    covey_slam_robot *robot = &slam->robots.items[slam->robots.count - 1];
    uint32_t node = add_node(slam, robot, observation->key.sequence, start->mean, surface);
    robot->frame = observation->start_known ? COVEY_WORLD : node;
    if (observation->start_known)
        covey_slam_add_link(slam, &(covey_closure){COVEY_WORLD, node, *start}, false);
    return robot;
}

static bool moved_past(covey_transform motion, double distance, double angle)
{
    return covey_vec3_length(motion.position) > distance || covey_motion_angle(motion) > angle;
}

/* A pose is redundant while it stays in the last node's match area, and matching the two would tell little. */
static bool deserves_node(const covey_slam *slam, const covey_slam_robot *robot)
{
    const covey_slam_settings *settings = &slam->settings;
    if (moved_past(robot->tracked.mean, settings->match_distance / 2, settings->match_angle / 2))
        return true;
    return moved_past(robot->tracked.mean, NEW_VIEW_DISTANCE, NEW_VIEW_ANGLE) &&
           covey_information_gain(slam->n, &robot->reckoned.covariance, &slam->noise) >= settings->information;
}

/* Follows the robot to its new odometry. Returns whether that made a node. */
static bool advance(covey_slam *slam, covey_slam_robot *robot, const covey_slam_observation *observation,
                    const covey_motion *odometry, covey_surface *surface)
{
    covey_motion step = {covey_motion_between(robot->odometry, odometry->mean), odometry->covariance};
    robot->tracked = covey_motion_chain(slam->n, &robot->tracked, &step);
    robot->reckoned = covey_motion_chain(slam->n, &robot->reckoned, &step);
    bool trusted = is_trusted(slam, observation);
    bool matched = !trusted && surface->count && covey_slam_track(slam, robot, surface);
    /* With no match to vouch for its offset from the last node, a pose must be free to move by itself. */
    if ((trusted || matched) && !deserves_node(slam, robot))
        return false;
    covey_closure link = {robot->nodes.items[robot->nodes.count - 1],
                          .measured = matched ? covey_slam_temper(robot->tracked) : robot->tracked};
    covey_transform pose = covey_motion_then(slam->graph.nodes.items[link.from].pose, link.measured.mean);
    link.to = add_node(slam, robot, observation->key.sequence, pose, surface);
    covey_slam_add_link(slam, &link, false);
    return true;
}

static covey_status check_limits(const covey_slam *slam, const covey_slam_observation *observation, covey_error *error)
{
    if (observation->point_count > COVEY_SLAM_MOST_POINTS)
        return covey_reject(error, "the scan is past the limit of %d points", COVEY_SLAM_MOST_POINTS);
    if (slam->counts.observations >= COVEY_SLAM_MOST_OBSERVATIONS)
        return covey_reject(error, "past the limit of %d observations", COVEY_SLAM_MOST_OBSERVATIONS);
    return COVEY_OK;
}

/* Empty if there is too little to match. */
static covey_surface make_surface(const covey_slam *slam, const covey_slam_observation *observation)
{
    covey_surface surface =
        covey_surface_from_scan(observation->points, slam->settings.planar ? observation->point_count : 0);
    surface.count = surface.count < COVEY_LEAST_SURFELS ? 0 : surface.count;
    return surface;
}

covey_status covey_slam_observe(covey_slam *slam, const covey_slam_observation *observation, covey_error *error)
{
    covey_slam_robot *robot = covey_slam_find_robot(slam, observation->key.robot);
    if (robot && observation->key.sequence <= robot->records.items[robot->records.count - 1].sequence)
        return COVEY_OK;
    covey_motion odometry = {observation->odometry, observation->covariance};
    COVEY_TRY(check_limits(slam, observation, error));
    COVEY_TRY(clean_motion(slam, &odometry, error));
    covey_surface surface = make_surface(slam, observation);
    bool new_node = !robot || advance(slam, robot, observation, &odometry, &surface);
    robot = robot ? robot : start_robot(slam, observation, &odometry, &surface);
    robot->odometry = odometry.mean;
    free(surface.items);

    uint32_t node = robot->nodes.items[robot->nodes.count - 1];
    if (new_node && slam->views.items[node].surface.count &&
        !(is_trusted(slam, observation) && robot->frame == COVEY_WORLD))
        covey_slam_close_loops(slam, node);
    covey_slam_record record = {observation->key.sequence, node, robot->frame == COVEY_WORLD, robot->tracked.mean};
    record.listed = covey_slam_record_pose(slam, &record);
    COVEY_PUSH(robot->records, record);
    slam->counts.observations++;
    return COVEY_OK;
}

static covey_status find_end(const covey_slam *slam, covey_slam_key key, const covey_slam_record **record,
                             covey_error *error)
{
    *record = covey_slam_find_record(slam, key);
    if (!*record)
        return covey_reject(error, "the link names observation %" PRIu64 " of robot %" PRIu32 ", which has not arrived",
                            key.sequence, key.robot);
    return COVEY_OK;
}

static bool is_repeat(covey_slam *slam, covey_slam_key from, covey_slam_key to, covey_transform measured)
{
    uint64_t words[4 + sizeof measured / sizeof(uint64_t)] = {from.robot, from.sequence, to.robot, to.sequence},
                                         hash = 0;
    memcpy(words + 4, &measured, sizeof measured);
    for (size_t i = 0; i < COVEY_COUNT(words); i++)
        hash = covey_hash(hash, words[i]);
    size_t count = slam->supplied.count;
    return covey_index_intern(&slam->supplied, hash, count) != count;
}

/* From its node to an observation, which is known about as well as a match unless they are one. */
static covey_motion offset_of(const covey_slam *slam, const covey_slam_record *record)
{
    bool is_node = slam->views.items[record->node].sequence == record->sequence;
    return (covey_motion){record->offset, is_node ? (covey_matrix){{0}} : slam->noise};
}

covey_status covey_slam_link(covey_slam *slam, covey_slam_key from, covey_slam_key to, const covey_motion *measured,
                             covey_error *error)
{
    const covey_slam_record *first, *last;
    covey_motion motion = *measured;
    COVEY_TRY(find_end(slam, from, &first, error));
    COVEY_TRY(find_end(slam, to, &last, error));
    COVEY_TRY(clean_motion(slam, &motion, error));
    if (first == last)
        return covey_reject(error, "the link joins an observation to itself");
    if (first->node == last->node || is_repeat(slam, from, to, motion.mean))
        return COVEY_OK;
    covey_motion before = offset_of(slam, first), after = offset_of(slam, last);
    after = covey_motion_reverse(slam->n, &after);
    motion = covey_motion_chain(slam->n, &before, &motion);
    covey_closure link = {first->node, last->node, covey_motion_chain(slam->n, &motion, &after)};
    if (from.robot == to.robot && (first + 1 == last || last + 1 == first)) {
        covey_slam_add_link(slam, &link, false); /* a second odometry, not a loop */
        covey_slam_settle(slam);
    } else {
        covey_slam_admit(slam, &link, true);
    }
    return COVEY_OK;
}
