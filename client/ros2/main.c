/* The covey-ros2 program. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/flags.h"
#include "base/json.h"
#include "ros2/bridge.h"
#include "wire/keys.h"

#define FIELD(name) offsetof(covey_bridge_settings, name)

static const covey_option options[] = {
    {"domain", "N", "The DDS domain, if not ROS_DOMAIN_ID", FIELD(domain), COVEY_OPTION_INTEGER, 0, 232},
    {"name", "NAME", "The robot's name, by which it is known if it restarts", FIELD(name), COVEY_OPTION_TEXT},
    {"namespace", "NAME", "The robot's ROS namespace", FIELD(space), COVEY_OPTION_TEXT},
    {"scan", "TOPIC", "LaserScan in; empty for none", FIELD(scan), COVEY_OPTION_TEXT},
    {"points", "TOPIC", "PointCloud2 in, if there is no laser; empty for none", FIELD(points), COVEY_OPTION_TEXT},
    {"odom", "TOPIC", "Odometry in, for a link that tf lacks; empty for none", FIELD(odom), COVEY_OPTION_TEXT},
    {"frame", "FRAME", "The fixed frame, of poses and goals", FIELD(senses.frame), COVEY_OPTION_TEXT},
    {"base", "FRAME", "The robot's frame", FIELD(senses.base), COVEY_OPTION_TEXT},
    {"mount", "POSE", "The sensor's X,Y,Z[,ROLL,PITCH,YAW] on the robot, in place of tf's", FIELD(senses.mount),
     COVEY_OPTION_TEXT},
    {"sensor", "NAME", "The preset that stands for a cloud's rays in planning", FIELD(senses.sensor),
     COVEY_OPTION_TEXT},
    {"range", "M", "Use no more of the sensor's range than this", FIELD(senses.range), COVEY_OPTION_NUMBER, 0.1, 200},
    {"radius", "M", "Clearance from walls; 0 for the mission's", FIELD(radius), COVEY_OPTION_NUMBER, 0, 5},
    {"stride", "N", "The most steps to one goal", FIELD(stride), COVEY_OPTION_INTEGER, 1, COVEY_MOST_STRIDE},
    {"search", NULL, "Plan on this computer, rather than ask the coordinator to", FIELD(search), COVEY_OPTION_SWITCH},
    {"start-unknown", NULL, "The fixed frame is not the team's; the coordinator is to align it", FIELD(start_unknown),
     COVEY_OPTION_SWITCH},
    {"tolerance", "M", "A robot at rest this near to its goal has reached it", FIELD(pilot.tolerance),
     COVEY_OPTION_NUMBER, 0.001, 10},
    {"yaw-tolerance", "RAD", "The same for its heading", FIELD(pilot.yaw_tolerance), COVEY_OPTION_NUMBER, 0.001, 4},
    {"settle", "S", "How long a robot is still before it is at rest", FIELD(pilot.settle), COVEY_OPTION_NUMBER, 0, 60},
    {"stall", "S", "Give a goal up if the robot is still for this long", FIELD(pilot.stall), COVEY_OPTION_NUMBER, 0.1,
     1e6},
    {"goal-timeout", "S", "Give a goal up after this long", FIELD(pilot.timeout), COVEY_OPTION_NUMBER, 0.1, 1e6},
    {"spool", "DIR", "Keep scans here until the coordinator has them, rather than in memory", FIELD(spool),
     COVEY_OPTION_PATH},
    {"wait", "S", "How long to wait for a first scan, and then for the coordinator; 0 for ever", FIELD(wait),
     COVEY_OPTION_NUMBER, 0, 1e6},
    {0},
};

static const covey_usage usage = {"covey-ros2", "", "Connects a ROS 2 robot to a coordinator, and sends it Nav2 goals.",
                                  "covey-ros2 --connect tcp://127.0.0.1:7447 --namespace scout"};

static const covey_bridge_settings defaults = {
    .senses = {.frame = "map", .base = "base_link", .sensor = "lidar3d", .range = 10},
    .pilot = {.tolerance = 0.28, .yaw_tolerance = 0.3, .settle = 0.5, .stall = 15, .timeout = 60},
    .scan = "scan",
    .points = "points",
    .odom = "odom",
    .stride = 10,
    .wait = 20};

static covey_status read_domain(covey_bridge_settings *settings, covey_error *error)
{
    const char *domain = getenv("ROS_DOMAIN_ID");
    covey_status status = domain && *domain ? covey_option_set(&options[0], settings, domain, error) : COVEY_OK;
    if (status != COVEY_OK)
        covey_error_locate(error, "ROS_DOMAIN_ID");
    return status;
}

/* The robot joins only once it has a scan, which is too late to hear of a slip on the command line. */
static covey_status check(const covey_bridge_settings *settings, covey_error *error)
{
    if (!settings->scan[0] && !settings->points[0])
        return covey_reject(error, "--scan and --points cannot both be empty");
    char *endpoint;
    COVEY_TRY(covey_endpoint_parse(settings->connection.endpoint, &endpoint, error));
    free(endpoint);
    covey_key key;
    if (settings->connection.key[0])
        COVEY_TRY(covey_key_load_secret(settings->connection.key, &key, error));
    const char *server_key = settings->connection.server_key;
    return *server_key ? covey_key_load_public(server_key, &key, error) : COVEY_OK;
}

static void print(const covey_bridge_result *result, bool json)
{
    if (!json) {
        printf("%s: %zu goals reached, %zu given up\n", result->outcome, result->reached, result->failed);
        return;
    }
    cJSON *object = cJSON_CreateObject();
    covey_json_add_text(object, "outcome", result->outcome);
    cJSON_AddNumberToObject(object, "reached", (double)result->reached);
    cJSON_AddNumberToObject(object, "failed", (double)result->failed);
    covey_json_print(object);
}

static covey_status serve(const covey_bridge_settings *settings, bool json, covey_error *error)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    int stop = signalfd(-1, &signals, SFD_CLOEXEC);
    if (stop < 0)
        return covey_fail(error, "cannot watch for signals: %s", strerror(errno));
    covey_bridge_result result;
    covey_status status = covey_bridge_run(settings, stop, &result, error);
    close(stop);
    COVEY_TRY(status);
    print(&result, json);
    error->message[0] = '\0';
    return strcmp(result.outcome, "stuck") == 0 ? COVEY_E_FAILED : COVEY_OK;
}

static covey_status run(int argc, char **argv, covey_error *error)
{
    if (argc == 2 && strcmp(argv[1], "--version") == 0) {
        puts("covey-ros2 " COVEY_VERSION);
        return COVEY_OK;
    }
    covey_bridge_settings settings = defaults;
    settings.connection = covey_connection_defaults();
    covey_option_group groups[] = {{covey_connection_options, &settings.connection}, {options, &settings}, {0}};
    covey_arguments arguments;
    COVEY_TRY(read_domain(&settings, error));
    COVEY_TRY(covey_flags_parse(&usage, groups, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    COVEY_TRY(check(&settings, error));
    return serve(&settings, arguments.json, error);
}

int main(int argc, char **argv)
{
    covey_error error = {""};
    signal(SIGPIPE, SIG_IGN);
    return covey_flags_conclude(usage.name, argc, argv, run(argc, argv, &error), &error);
}
