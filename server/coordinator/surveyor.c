#include "coordinator/surveyor.h"

#include <inttypes.h>
#include <string.h>

#include "base/index.h"
#include "base/log.h"
#include "plan/ede/ede.h"

enum {
    MOST_WAITING_LINKS = 4096,
    MOST_REPORTED_CLOSURES = 20000
};

/* The deviation assumed of odometry that states none: a share of the step, in metres and radians, and a least. */
#define ASSUMED_SHARE 0.1
#define ASSUMED_LEAST 0.005

typedef struct {
    const covey_body *body;
    uint64_t latest; /* the sequence number; 0 before the first */
    covey_transform odometry;
    covey_belief belief;
} rover;

typedef struct {
    covey_slam_key from, to;
    covey_motion measured;
} supplied_link;

struct covey_surveyor {
    covey_slam_settings settings;
    covey_slam *slam;
    bool wants_beliefs, has_warned;
    COVEY_ARRAY(rover) rovers;
    COVEY_ARRAY(supplied_link) links; /* not yet in the graph */
    COVEY_ARRAY(covey_point2) points;
};

covey_surveyor *covey_surveyor_create(const covey_mission *mission, bool planar)
{
    covey_surveyor *surveyor = covey_alloc(1, sizeof *surveyor);
    surveyor->settings = covey_slam_defaults(planar);
    surveyor->settings.information = mission->link_information;
    surveyor->settings.match_distance = mission->match_distance;
    surveyor->settings.match_angle = mission->match_angle;
    surveyor->slam = covey_slam_create(&surveyor->settings);
    surveyor->wants_beliefs = planar && covey_ede_chosen(&mission->plan);
    return surveyor;
}

void covey_surveyor_destroy(covey_surveyor *surveyor)
{
    if (!surveyor)
        return;
    COVEY_EACH (r, surveyor->rovers)
        covey_belief_release(&r->belief);
    covey_slam_destroy(surveyor->slam);
    free(surveyor->rovers.items);
    free(surveyor->links.items);
    free(surveyor->points.items);
    free(surveyor);
}

void covey_surveyor_add_robot(covey_surveyor *surveyor, const covey_body *body)
{
    COVEY_PUSH(surveyor->rovers, (rover){body});
}

static int axes_of(const covey_surveyor *surveyor)
{
    return covey_axes(surveyor->settings.planar);
}

/* The protocol's 6 x 6 covariance over the graph's own axes, or `otherwise` if none was sent. */
static covey_matrix read_covariance(int n, covey_number_list sent, covey_matrix otherwise)
{
    static const int planar[] = {0, 1, 5}, spatial[] = {0, 1, 2, 3, 4, 5};
    const int *axis = n == COVEY_PLANAR_AXES ? planar : spatial;
    for (int i = 0; sent.count && i < n * n; i++)
        otherwise.at[i] = sent.items[axis[i / n] * COVEY_SPATIAL_AXES + axis[i % n]];
    return otherwise;
}

/* COVEY_NONE if no robot has the name. */
static uint32_t find_owner(const covey_surveyor *surveyor, uint32_t sender, const covey_observed_link *link)
{
    if (!link->robot || !link->robot[0])
        return sender;
    COVEY_EACH (r, surveyor->rovers)
        if (strcmp(r->body->name, link->robot) == 0)
            return (uint32_t)(r - surveyor->rovers.items);
    return COVEY_NONE;
}

static covey_motion read_link(const covey_surveyor *surveyor, const covey_observed_link *link)
{
    int n = axes_of(surveyor);
    covey_matrix usual =
        covey_matrix_deviations(n, surveyor->settings.position_noise, surveyor->settings.rotation_noise);
    return (covey_motion){link->measured, read_covariance(n, link->covariance, usual)};
}

static covey_status check_link(const covey_surveyor *surveyor, covey_slam_key to, const covey_observed_link *link,
                               covey_error *error)
{
    uint32_t owner = find_owner(surveyor, to.robot, link);
    if (owner == COVEY_NONE)
        return covey_reject(error, "no robot named \"%s\" has joined", link->robot);
    if (!link->sequence || (owner == to.robot && link->sequence >= to.sequence))
        return covey_reject(error, "it starts at observation %" PRIu64 ", which is not an earlier one", link->sequence);
    covey_motion measured = read_link(surveyor, link);
    return covey_slam_check(surveyor->slam, &measured, error);
}

covey_status covey_surveyor_check(const covey_surveyor *surveyor, uint32_t robot, const covey_observation *observation,
                                  covey_error *error)
{
    covey_matrix none = covey_matrix_deviations(axes_of(surveyor), 0, 0);
    covey_motion odometry = {observation->pose, read_covariance(axes_of(surveyor), observation->covariance, none)};
    COVEY_TRY(covey_slam_check(surveyor->slam, &odometry, error));
    COVEY_EACH (link, observation->links)
        if (check_link(surveyor, (covey_slam_key){robot, observation->sequence}, link, error) != COVEY_OK) {
            covey_error_locate(error, "link %td", link - observation->links.items);
            return COVEY_E_INPUT;
        }
    return COVEY_OK;
}

static void add_return(covey_surveyor *surveyor, const covey_sensor_spec *spec, covey_vec3 seen)
{
    double distance = covey_vec3_length(seen);
    if (!(distance > 0 && distance >= spec->min_range && distance < spec->range))
        return;
    covey_vec3 at = covey_transform_apply(spec->mount, seen);
    COVEY_PUSH(surveyor->points, (covey_point2){(float)at.x, (float)at.y});
}

static int by_bearing(const void *first, const void *second)
{
    const covey_point2 *a = first, *b = second;
    float turn = atan2f(a->y, a->x) - atan2f(b->y, b->x);
    float gap = turn != 0 ? turn : covey_point2_dot(*a, *a) - covey_point2_dot(*b, *b);
    return (gap > 0) - (gap < 0);
}

/* A sensor's middle row, and its loose points put in the order of a sweep; thinned to a share of the limit. */
static void add_returns(covey_surveyor *surveyor, const covey_sensor *sensor, const covey_scan *scan, size_t most)
{
    size_t columns = scan->range_count ? (size_t)sensor->spec.columns : 0, row = sensor->spec.rows / 2 * columns;
    size_t stride = (columns + scan->point_count) / most + 1;
    for (size_t i = row; i < row + columns; i += stride)
        add_return(surveyor, &sensor->spec,
                   covey_vec3_scale((covey_vec3){sensor->x[i], sensor->y[i], sensor->z[i]}, scan->ranges[i]));
    size_t swept = surveyor->points.count;
    for (size_t i = 0; i < 3 * scan->point_count; i += 3 * stride)
        add_return(surveyor, &sensor->spec, (covey_vec3){scan->points[i], scan->points[i + 1], scan->points[i + 2]});
    if (surveyor->points.count > swept)
        qsort(surveyor->points.items + swept, surveyor->points.count - swept, sizeof(covey_point2), by_bearing);
}

static covey_matrix assumed_covariance(int n, const rover *r, covey_transform odometry)
{
    if (!r->latest)
        return covey_matrix_deviations(n, COVEY_START_POSITION_NOISE, COVEY_START_ROTATION_NOISE);
    covey_transform step = covey_motion_between(r->odometry, odometry);
    double size = fmin(covey_vec3_length(step.position) + covey_motion_angle(step), 1000);
    return covey_matrix_deviations(n, ASSUMED_LEAST + ASSUMED_SHARE * size, ASSUMED_LEAST + ASSUMED_SHARE * size);
}

/* Said once, since a robot that errs so will do it many times a second. */
static void warn_of(covey_surveyor *surveyor, covey_slam_key key, const char *reason)
{
    if (!surveyor->has_warned)
        covey_warn("%s, observation %" PRIu64 ": %s; the pose graph goes on without it, and without any more such",
                   surveyor->rovers.items[key.robot].body->name, key.sequence, reason);
    surveyor->has_warned = true;
}

static void queue_links(covey_surveyor *surveyor, covey_slam_key to, const covey_observation *observation)
{
    COVEY_EACH (link, observation->links) {
        covey_slam_key from = {find_owner(surveyor, to.robot, link), link->sequence};
        COVEY_PUSH(surveyor->links, (supplied_link){from, to, read_link(surveyor, link)});
    }
}

bool covey_surveyor_add(covey_surveyor *surveyor, uint32_t robot, const covey_observation *observation,
                        covey_transform *pose)
{
    rover *r = &surveyor->rovers.items[robot];
    surveyor->points.count = 0;
    COVEY_EACH (reading, observation->readings)
        if (surveyor->settings.planar)
            add_returns(surveyor, &r->body->rig.sensors[reading->sensor], &reading->scan,
                        COVEY_SLAM_MOST_POINTS / (observation->readings.count + 1));
    int n = axes_of(surveyor);
    covey_slam_observation seen = {
        {robot, observation->sequence},
        observation->pose,
        read_covariance(n, observation->covariance, assumed_covariance(n, r, observation->pose)),
        surveyor->points.items,
        surveyor->points.count,
        !r->body->start_unknown};
    covey_error error;
    if (covey_slam_observe(surveyor->slam, &seen, &error) != COVEY_OK) {
        warn_of(surveyor, seen.key, error.message);
        return false;
    }
    r->latest = observation->sequence;
    r->odometry = observation->pose;
    queue_links(surveyor, seen.key, observation);
    return covey_slam_pose(surveyor->slam, seen.key, pose) && covey_slam_aligned(surveyor->slam, robot);
}

static void take_links(covey_surveyor *surveyor)
{
    size_t kept = 0;
    covey_error error;
    COVEY_EACH (link, surveyor->links) {
        bool early = link->from.sequence > surveyor->rovers.items[link->from.robot].latest;
        if (early && kept < MOST_WAITING_LINKS)
            surveyor->links.items[kept++] = *link;
        else if (covey_slam_link(surveyor->slam, link->from, link->to, &link->measured, &error) != COVEY_OK)
            warn_of(surveyor, link->to, error.message);
    }
    surveyor->links.count = kept;
}

void covey_surveyor_settle(covey_surveyor *surveyor)
{
    take_links(surveyor);
    for (uint32_t i = 0; i < surveyor->rovers.count && surveyor->wants_beliefs; i++) {
        rover *r = &surveyor->rovers.items[i];
        covey_belief_from_slam(&r->belief, surveyor->slam, &surveyor->settings, (covey_slam_key){i, r->latest});
    }
}

covey_slam *covey_surveyor_slam(const covey_surveyor *surveyor)
{
    return surveyor->slam;
}

const covey_belief *covey_surveyor_belief(const covey_surveyor *surveyor, uint32_t robot)
{
    const rover *r = &surveyor->rovers.items[robot];
    return surveyor->wants_beliefs && r->latest ? &r->belief : NULL;
}

static float *put_node(float *out, const covey_node *node)
{
    *out++ = (float)node->pose.position.x;
    *out++ = (float)node->pose.position.y;
    *out++ = (float)node->pose.position.z;
    return out;
}

void covey_surveyor_report(const covey_surveyor *surveyor, covey_arena *arena, covey_report *report)
{
    const covey_graph *graph = covey_slam_graph(surveyor->slam);
    size_t room = 6 * COVEY_MIN(covey_slam_count(surveyor->slam).loops_closed, MOST_REPORTED_CLOSURES);
    float *ends = covey_arena_alloc(arena, room, sizeof *ends), *next = ends;
    for (size_t i = graph->links.count; i-- > 0 && next < ends + room;) {
        const covey_link *link = &graph->links.items[i];
        if (link->closure && covey_slam_aligned(surveyor->slam, covey_slam_node_key(surveyor->slam, link->to).robot))
            next = put_node(put_node(next, &graph->nodes.items[link->from]), &graph->nodes.items[link->to]);
    }
    report->closures.items = ends;
    report->closures.count = (size_t)(next - ends);
}
