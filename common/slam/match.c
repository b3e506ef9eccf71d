/* Where Pose SLAM's planar links come from: tracking each scan, closing loops, and finding robots in other frames. */
#include "slam/state.h"

/* What no match is better than, in metres and radians, however many points it has. */
#define POSITION_FLOOR 0.015
#define ROTATION_FLOOR 0.003

/* Shares of a surface. */
#define FIRM_OVERLAP 0.6    /* tracking needs no search */
#define TRACKED_OVERLAP 0.2 /* tracking is believed */
#define BETTER_OVERLAP 0.1  /* a search's result replaces the one from odometry */
#define CLOSING_OVERLAP 0.5
#define MOST_CONFLICT 0.08
#define CLOSING_SCORE 0.35
#define JOINING_SCORE 0.5

/* Metres. */
#define LOCAL_CELL 0.15
#define GLOBAL_CELL 0.25
#define LOCAL_RADIUS 15.0  /* of the nodes that are matched together */
#define GLOBAL_RADIUS 40.0 /* of the part of another frame that one search covers */
#define PLACE_SPACING 0.15
#define WIDEST_WINDOW 8.0

/* A window is this many deviations wide on each side, and a margin in metres and radians. */
#define WINDOW_DEVIATIONS 3.5
#define WINDOW_MARGIN 0.3
#define WINDOW_TURN_MARGIN 0.05

enum {
    N = COVEY_PLANAR_AXES,
    PLACE_NODES = 6,   /* a node is matched together with those before it */
    STRETCH_NODES = 8, /* against a candidate and this many to each side */
    REGION_NODES = 20, /* it takes more of them to tell one room from another */
    MOST_ATTEMPTS = 2, /* at closing a loop, for each node */
    SEARCH_PERIOD = 4, /* nodes between searches of other frames; it grows as they fail */
    LONGEST_PERIOD = 16
};

/* An earlier node that may be in a new one's match area. */
typedef struct {
    uint32_t node;
    double merit;
    covey_motion expected;
} candidate;

/* Whether two nodes are so close along one path that tracking has already matched them. */
static bool are_neighbours(const covey_slam *slam, uint32_t a, uint32_t b)
{
    const covey_slam_view *first = &slam->views.items[a], *second = &slam->views.items[b];
    return first->robot == second->robot && labs((long)first->rank - (long)second->rank) <= COVEY_TRACKED_NODES;
}

bool covey_slam_tracked_together(const covey_slam *slam, uint32_t a, uint32_t b)
{
    return slam->views.items[a].surface.count && are_neighbours(slam, a, b);
}

static void add_sighting(const covey_slam *slam, uint32_t centre, uint32_t node, double radius,
                         covey_sightings *sightings)
{
    covey_transform pose = covey_slam_between(slam, centre, node);
    if (covey_vec3_length(pose.position) < radius)
        COVEY_PUSH(*sightings, (covey_sighting){&slam->views.items[node].surface, covey_transform_pose(pose)});
}

/* A node and those around it on its path, nearest first, in its frame; without the neighbours of `apart`. */
static covey_sightings gather_stretch(const covey_slam *slam, uint32_t centre, long before, long after, uint32_t apart)
{
    const covey_slam_robot *robot = covey_slam_owner(slam, centre);
    covey_sightings sightings = {0};
    for (long i = 0; i <= 2 * COVEY_MAX(before, after); i++) {
        long away = i % 2 ? -(i + 1) / 2 : i / 2, rank = slam->views.items[centre].rank + away;
        if (away >= -before && away <= after && rank >= 0 && rank < (long)robot->nodes.count &&
            !are_neighbours(slam, robot->nodes.items[rank], apart))
            add_sighting(slam, centre, robot->nodes.items[rank], LOCAL_RADIUS, &sightings);
    }
    return sightings;
}

static double position_deviation(const covey_matrix *covariance)
{
    return sqrt(fmax(covariance->at[0] + covariance->at[N + 1], 0));
}

static double yaw_deviation(const covey_matrix *covariance)
{
    return sqrt(fmax(covariance->at[N * N - 1], 0));
}

static covey_search_area window_about(const covey_motion *motion)
{
    return (covey_search_area){
        covey_transform_pose(motion->mean),
        fmin(WINDOW_DEVIATIONS * position_deviation(&motion->covariance) + WINDOW_MARGIN, WIDEST_WINDOW),
        WINDOW_DEVIATIONS * yaw_deviation(&motion->covariance) + WINDOW_TURN_MARGIN};
}

covey_motion covey_slam_temper(covey_motion matched)
{
    covey_matrix floor = covey_matrix_deviations(N, POSITION_FLOOR, ROTATION_FLOOR);
    return (covey_motion){matched.mean, covey_matrix_sum(N, &matched.covariance, &floor)};
}

static covey_sightings gather_recent(const covey_slam *slam, const covey_slam_robot *robot)
{
    return gather_stretch(slam, robot->nodes.items[robot->nodes.count - 1], COVEY_TRACKED_NODES - 1, 0, COVEY_WORLD);
}

/* For when odometry may be too far out for ICP: starts it from the best pose that odometry allows. */
static covey_match track_by_search(const covey_slam *slam, const covey_slam_robot *robot, const covey_surface *surface)
{
    covey_sightings recent = gather_recent(slam, robot);
    covey_raster *raster = covey_raster_create(recent.items, recent.count, LOCAL_CELL);
    covey_match match = {0};
    covey_pose found;
    if (covey_raster_search(raster, surface, window_about(&robot->tracked), TRACKED_OVERLAP, false, &found))
        match = covey_icp_match(robot->recent, surface, covey_transform_from_pose(found), &robot->tracked);
    covey_raster_destroy(raster);
    free(recent.items);
    return match;
}

bool covey_slam_track(covey_slam *slam, covey_slam_robot *robot, const covey_surface *surface)
{
    if (!robot->recent) {
        covey_sightings recent = gather_recent(slam, robot);
        robot->recent = covey_icp_create(recent.items, recent.count);
        free(recent.items);
    }
    covey_match match = covey_icp_match(robot->recent, surface, robot->tracked.mean, &robot->tracked);
    if (match.overlap < FIRM_OVERLAP) {
        covey_match second = track_by_search(slam, robot, surface);
        match = second.overlap > match.overlap + BETTER_OVERLAP ? second : match;
    }
    if (match.overlap < TRACKED_OVERLAP)
        return false;
    robot->tracked = match.pose;
    return true;
}

/* What a node and those just before it saw, in its frame. */
static covey_surface describe_place(const covey_slam *slam, uint32_t node, long nodes)
{
    covey_sightings own = gather_stretch(slam, node, nodes - 1, 0, COVEY_WORLD);
    covey_surface place = covey_surface_merge(own.items, own.count, PLACE_SPACING, COVEY_RASTER_RANGE);
    free(own.items);
    return place;
}

/* Measures a place against the stretch around `closure->from`. It must lie on the walls there, and clear of the empty
 * space; and nowhere else that `expected` allows. */
static bool measure(const covey_slam *slam, const covey_surface *place, const covey_motion *expected,
                    covey_closure *closure)
{
    covey_sightings stretch = gather_stretch(slam, closure->from, STRETCH_NODES, STRETCH_NODES, closure->to);
    covey_raster *raster = covey_raster_create(stretch.items, stretch.count, LOCAL_CELL);
    covey_search_area window = window_about(expected);
    covey_pose start = window.centre;
    bool near = position_deviation(&expected->covariance) < LOCAL_CELL &&
                yaw_deviation(&expected->covariance) < WINDOW_TURN_MARGIN / 2;
    bool good = near || covey_raster_search(raster, place, window, CLOSING_SCORE, true, &start);
    if (good) {
        covey_icp *icp = covey_icp_create(stretch.items, stretch.count);
        covey_motion loose = {covey_transform_from_pose(start), covey_matrix_deviations(N, 0.5, 0.2)};
        covey_match match = covey_icp_match(icp, place, loose.mean, &loose);
        closure->measured = covey_slam_temper(match.pose);
        good = match.overlap >= CLOSING_OVERLAP &&
               covey_raster_conflict(raster, place, covey_transform_pose(match.pose.mean)) <= MOST_CONFLICT;
        covey_icp_destroy(icp);
    }
    covey_raster_destroy(raster);
    free(stretch.items);
    return good;
}

static bool may_match(const covey_slam_settings *settings, covey_pose pose, double distance_doubt, double angle_doubt)
{
    return fmax(fabs(pose.x), fabs(pose.y)) <= settings->match_distance + distance_doubt &&
           fabs(pose.yaw) <= settings->match_angle + angle_doubt;
}

/* Of the nodes in whose match area this one may be, that with most to tell, less a nat for each metre and radian
 * between them, since a near view is the likelier to match. */
static candidate choose_candidate(covey_slam *slam, uint32_t node, uint32_t tried)
{
    candidate best = {COVEY_NONE, -INFINITY};
    for (uint32_t other = 1; other < slam->graph.nodes.count; other++) {
        if (covey_slam_frame(slam, other) != covey_slam_frame(slam, node) || !slam->views.items[other].surface.count ||
            are_neighbours(slam, other, node) || are_neighbours(slam, other, tried))
            continue;
        covey_transform between = covey_slam_between(slam, other, node);
        double distance = covey_vec3_length(between.position);
        if (distance > slam->settings.match_distance + WIDEST_WINDOW || !covey_slam_marginals(slam))
            continue;
        covey_motion expected = covey_marginals_between(slam->marginals, other, node);
        covey_pose pose = covey_transform_pose(between);
        if (!may_match(&slam->settings, pose, position_deviation(&expected.covariance),
                       yaw_deviation(&expected.covariance)))
            continue;
        double information = covey_information_gain(N, &expected.covariance, &slam->noise);
        double merit = information - distance - fabs(pose.yaw);
        if (information >= slam->settings.information && merit > best.merit)
            best = (candidate){other, merit, expected};
    }
    return best;
}

static void close_within_frame(covey_slam *slam, uint32_t node)
{
    uint32_t tried = COVEY_WORLD;
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        candidate best = choose_candidate(slam, node, tried);
        if (best.node == COVEY_NONE)
            return;
        covey_surface place = describe_place(slam, node, PLACE_NODES);
        covey_closure closure = {tried = best.node, node};
        bool closed = measure(slam, &place, &best.expected, &closure) && covey_slam_admit(slam, &closure, false);
        free(place.items);
        if (closed)
            return;
    }
}

/* The node of a frame that is nearest to a pose, and has a scan. */
static uint32_t nearest_node(const covey_slam *slam, uint32_t frame, covey_transform pose)
{
    uint32_t nearest = COVEY_NONE;
    double least = INFINITY;
    for (uint32_t node = 1; node < slam->graph.nodes.count; node++) {
        covey_transform between = covey_motion_between(slam->graph.nodes.items[node].pose, pose);
        double distance = covey_vec3_length(between.position) + covey_motion_angle(between);
        if (covey_slam_frame(slam, node) == frame && slam->views.items[node].surface.count && distance < least) {
            least = distance;
            nearest = node;
        }
    }
    return nearest;
}

/* Finds the one pose, in the part of another frame around `centre`, from which a place could have been seen. */
static bool locate(const covey_slam *slam, const covey_surface *place, uint32_t centre, covey_transform *pose)
{
    covey_sightings all = {0};
    for (uint32_t node = 1; node < slam->graph.nodes.count; node++)
        if (covey_slam_frame(slam, node) == covey_slam_frame(slam, centre))
            add_sighting(slam, centre, node, GLOBAL_RADIUS, &all);
    covey_raster *raster = covey_raster_create(all.items, all.count, GLOBAL_CELL);
    covey_pose found;
    bool located =
        covey_raster_search(raster, place, (covey_search_area){{0}, INFINITY, INFINITY}, JOINING_SCORE, true, &found);
    *pose = covey_motion_then(slam->graph.nodes.items[centre].pose, covey_transform_from_pose(found));
    covey_raster_destroy(raster);
    free(all.items);
    return located;
}

/* A node with a scan in another frame, or COVEY_NONE. The choice is by a hash, so that in time all are covered. */
static uint32_t choose_stranger(const covey_slam *slam, uint32_t node)
{
    uint32_t chosen = COVEY_NONE;
    for (uint32_t other = 1; other < slam->graph.nodes.count; other++)
        if (covey_slam_frame(slam, other) != covey_slam_frame(slam, node) && slam->views.items[other].surface.count &&
            (chosen == COVEY_NONE || covey_hash(node, other) < covey_hash(node, chosen)))
            chosen = other;
    return chosen;
}

static bool match_stranger(const covey_slam *slam, uint32_t stranger, covey_closure *closure)
{
    covey_surface region = describe_place(slam, closure->to, REGION_NODES);
    covey_surface place = describe_place(slam, closure->to, PLACE_NODES);
    covey_transform pose;
    bool matched = locate(slam, &region, stranger, &pose);
    if (matched) {
        closure->from = nearest_node(slam, covey_slam_frame(slam, stranger), pose);
        covey_motion expected = {covey_motion_between(slam->graph.nodes.items[closure->from].pose, pose),
                                 covey_matrix_deviations(N, LOCAL_CELL, WINDOW_TURN_MARGIN)};
        matched = measure(slam, &place, &expected, closure);
    }
    free(region.items);
    free(place.items);
    return matched;
}

/* Two frames have just become one. The nodes that were in the later may now close loops with those of the earlier. */
static void look_back(covey_slam *slam, const uint32_t *frames_before, uint32_t later)
{
    for (uint32_t node = (uint32_t)slam->graph.nodes.count - 1; node > COVEY_WORLD; node--)
        if (frames_before[slam->views.items[node].robot] == later && slam->views.items[node].surface.count)
            close_within_frame(slam, node);
}

static void close_across_frames(covey_slam *slam, uint32_t node)
{
    covey_slam_robot *robot = covey_slam_owner(slam, node);
    uint32_t stranger =
        robot->nodes.count < COVEY_MAX(robot->search_at, PLACE_NODES) ? COVEY_NONE : choose_stranger(slam, node);
    if (stranger == COVEY_NONE)
        return;
    covey_closure closure = {.to = node};
    bool matched = match_stranger(slam, stranger, &closure);
    robot->searches = matched ? 0 : robot->searches + 1;
    robot->search_at = robot->nodes.count + COVEY_MIN(SEARCH_PERIOD + robot->searches / 2, LONGEST_PERIOD);
    if (!matched)
        return;
    uint32_t later = COVEY_MAX(robot->frame, covey_slam_frame(slam, stranger));
    uint32_t *frames = covey_alloc(slam->robots.count, sizeof *frames);
    for (size_t i = 0; i < slam->robots.count; i++)
        frames[i] = slam->robots.items[i].frame;
    if (covey_slam_admit(slam, &closure, false))
        look_back(slam, frames, later);
    free(frames);
}

void covey_slam_close_loops(covey_slam *slam, uint32_t node)
{
    close_within_frame(slam, node);
    close_across_frames(slam, node);
}
