#include <stdio.h>

#include "base/file.h"
#include "base/json.h"
#include "base/log.h"
#include "cli/command.h"
#include "formats/carmen_feed.h"
#include "formats/g2o.h"
#include "formats/map_file.h"
#include "sensor/scan.h"
#include "sim/picture.h"
#include "slam/slam.h"

#define MAP_RANGE 20.0 /* metres; farther returns are too sparse to draw */
#define MAP_MODEL ((covey_sensor_model){.hit = 0.75, .miss = 0.42})

typedef struct {
    char out[COVEY_TEXT_SIZE];
    double resolution, odometry_noise;
    bool shared_frame;
    covey_slam_settings slam;
} settings;

static const covey_option options[] = {
    {"out", "DIR", "Where to write graph.g2o, poses.csv and the map", offsetof(settings, out), COVEY_OPTION_PATH},
    {"resolution", "M", "The map's cell size", offsetof(settings, resolution), COVEY_OPTION_NUMBER, 0.01, 10},
    {"information", "NATS", "What a node or a loop closure must bring", offsetof(settings, slam.information),
     COVEY_OPTION_NUMBER, 0, 100},
    {"odometry-noise", "FACTOR", "Scales the error expected of odometry; 0 trusts the log's poses",
     offsetof(settings, odometry_noise), COVEY_OPTION_NUMBER, 0, 100},
    {"shared-frame", NULL, "All logs start in one frame, so no robot need be searched for",
     offsetof(settings, shared_frame), COVEY_OPTION_SWITCH},
    {0},
};

typedef struct {
    settings settings;
    const covey_arguments *arguments; /* an operand for each robot */
    covey_carmen_log *logs;
    covey_path *paths;
    covey_slam *slam;
} job;

static covey_status feed_log(job *j, uint32_t robot, covey_error *error)
{
    covey_carmen_robot as = {robot, robot == 0 || j->settings.shared_frame, j->settings.odometry_noise};
    covey_status status = covey_carmen_feed(&j->logs[robot], as, j->slam, error);
    if (status != COVEY_OK)
        covey_error_locate(error, "%s", j->arguments->operands[robot]);
    return status;
}

static void trace_path(job *j, uint32_t robot)
{
    covey_transform pose;
    for (size_t i = 0; covey_slam_pose(j->slam, (covey_slam_key){robot, i}, &pose); i++)
        COVEY_PUSH(j->paths[robot], covey_transform_pose(pose));
    if (covey_slam_aligned(j->slam, robot))
        return;
    covey_warn("%s: robot %u is not aligned: it saw no place that is surely in the first robot's map. It is left out "
               "of the map, and its poses are in its own frame; if all logs start in one frame, add --shared-frame",
               j->arguments->operands[robot], robot);
}

static covey_status save_poses(const job *j, const char *path, covey_error *error)
{
    covey_buffer text = {0};
    covey_buffer_printf(&text, "robot,scan,x,y,yaw\n");
    for (size_t robot = 0; robot < j->arguments->count; robot++)
        for (size_t i = 0; i < j->paths[robot].count; i++) {
            covey_pose pose = j->paths[robot].items[i];
            covey_buffer_printf(&text, "%zu,%zu,%.6f,%.6f,%.6f\n", robot, i, pose.x, pose.y, pose.yaw);
        }
    covey_status status = covey_file_write(path, text.data, text.size, error);
    covey_buffer_release(&text);
    return status;
}

static void draw_robot(const job *j, uint32_t robot, covey_map *map)
{
    covey_integrator *integrator = covey_integrator_create(MAP_MODEL);
    covey_sensor sensor = {.spec = {.range = MAP_RANGE, .mount = COVEY_IDENTITY}};
    covey_carmen_returns points = {0};
    COVEY_ARRAY(float) xyz = {0};
    for (size_t i = 0; i < j->paths[robot].count; i++) {
        covey_carmen_list_returns(&j->logs[robot], &j->logs[robot].scans.items[i], &points);
        xyz.count = 0;
        COVEY_EACH (point, points) {
            COVEY_PUSH(xyz, point->x);
            COVEY_PUSH(xyz, point->y);
            COVEY_PUSH(xyz, 0);
        }
        covey_integrate(integrator, map, &sensor, covey_transform_from_pose(j->paths[robot].items[i]),
                        &(covey_scan){.points = xyz.items, .point_count = points.count}, NULL, 0);
    }
    free(points.items);
    free(xyz.items);
    covey_integrator_destroy(integrator);
}

/* Draws the aligned robots, on a grid whose origin is by the first pose, so that UTM coordinates are within reach. */
static covey_status save_map(const job *j, const char *yaml, const char *png, covey_error *error)
{
    covey_frame frame = covey_frame_make(j->settings.resolution, true);
    frame.origin = (covey_vec3){round(j->paths[0].items[0].x), round(j->paths[0].items[0].y)};
    covey_map *map = covey_map_create(&frame);
    covey_path *shown = covey_alloc(j->arguments->count, sizeof *shown);
    for (uint32_t robot = 0; robot < j->arguments->count; robot++)
        if (covey_slam_aligned(j->slam, robot)) {
            draw_robot(j, robot, map);
            shown[robot] = j->paths[robot];
        }
    covey_status status = covey_map_full(map)
                              ? covey_reject(error, "%s: the map is too large; raise --resolution", yaml)
                              : covey_map_save(map, yaml, error);
    if (status == COVEY_OK)
        status = covey_picture_save(map, shown, j->arguments->count, png, error);
    free(shown);
    covey_map_destroy(map);
    return status;
}

static covey_status save(const job *j, covey_error *error)
{
    const char *out = j->settings.out;
    char *paths[] = {covey_format("%s/poses.csv", out), covey_format("%s/graph.g2o", out),
                     covey_format("%s/map.yaml", out), covey_format("%s/map.png", out)};
    covey_status status = save_poses(j, paths[0], error);
    if (status == COVEY_OK)
        status = covey_g2o_save(paths[1], covey_slam_graph(j->slam), error);
    if (status == COVEY_OK)
        status = save_map(j, paths[2], paths[3], error);
    for (size_t i = 0; i < COVEY_COUNT(paths); i++)
        free(paths[i]);
    return status;
}

static void report(const job *j)
{
    covey_slam_counts counts = covey_slam_count(j->slam);
    if (!j->arguments->json) {
        printf("%zu scans, %zu nodes, %zu loops closed; see %s/map.png\n", counts.observations, counts.nodes,
               counts.loops_closed, j->settings.out);
        return;
    }
    cJSON *object = cJSON_CreateObject(), *aligned = cJSON_AddArrayToObject(object, "aligned");
    for (uint32_t robot = 0; robot < j->arguments->count; robot++)
        cJSON_AddItemToArray(aligned, cJSON_CreateBool(covey_slam_aligned(j->slam, robot)));
    cJSON_AddNumberToObject(object, "scans", (double)counts.observations);
    cJSON_AddNumberToObject(object, "nodes", (double)counts.nodes);
    cJSON_AddNumberToObject(object, "loops_closed", (double)counts.loops_closed);
    cJSON_AddNumberToObject(object, "loops_undone", (double)counts.loops_undone);
    cJSON_AddNumberToObject(object, "path_entropy", covey_slam_path_entropy(j->slam));
    covey_json_print(object);
}

static covey_status process(job *j, covey_error *error)
{
    size_t robots = j->arguments->count;
    for (uint32_t robot = 0; robot < robots; robot++)
        COVEY_TRY(covey_carmen_load(j->arguments->operands[robot], &j->logs[robot], error));
    COVEY_TRY(covey_folder_create(j->settings.out, error));
    for (uint32_t robot = 0; robot < robots; robot++)
        COVEY_TRY(feed_log(j, robot, error));
    for (uint32_t robot = 0; robot < robots; robot++)
        trace_path(j, robot);
    COVEY_TRY(save(j, error));
    report(j);
    return COVEY_OK;
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    covey_arguments arguments;
    job j = {{.resolution = 0.05, .odometry_noise = 1, .slam = covey_slam_defaults(true)}, &arguments};
    COVEY_TRY(
        covey_flags_parse(usage, (covey_option_group[]){{options, &j.settings}, {0}}, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    if (!j.settings.out[0])
        return covey_reject(error, "say where the results go, as in: %s", usage->example);
    j.logs = covey_alloc(arguments.count, sizeof *j.logs);
    j.paths = covey_alloc(arguments.count, sizeof *j.paths);
    j.slam = covey_slam_create(&j.settings.slam);
    covey_status status = process(&j, error);
    for (size_t robot = 0; robot < arguments.count; robot++) {
        covey_carmen_release(&j.logs[robot]);
        free(j.paths[robot].items);
    }
    free(j.logs);
    free(j.paths);
    covey_slam_destroy(j.slam);
    return status;
}

const covey_command covey_slam_command = {
    {"covey slam", "LOG...", "Build a map and a pose graph from CARMEN laser logs, one for each robot.",
     "covey slam first.log second.log.gz --out lab", 1, COVEY_MOST_OPERANDS},
    run,
};
