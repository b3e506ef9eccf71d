#include "watch/describe.h"

#include <string.h>

/* A number to three places, as "-1250e-3". cJSON prints each double and reads it back, which was most of our time. */
static cJSON *thousandths(double value)
{
    if (!(fabs(value) < 1e15))
        return cJSON_CreateNumber(value);
    char text[32], *at = memcpy(text + sizeof text - sizeof "e-3", "e-3", sizeof "e-3");
    long long rest = llround(fabs(value) * 1000);
    do
        *--at = (char)('0' + rest % 10);
    while (rest /= 10);
    if (value < 0)
        *--at = '-';
    return cJSON_CreateRaw(at);
}

static void push_rounded(cJSON *array, double value)
{
    cJSON_AddItemToArray(array, thousandths(value));
}

static void add_rounded(cJSON *object, const char *key, double value)
{
    cJSON_AddItemToObjectCS(object, key, thousandths(value));
}

static cJSON *push_object(cJSON *array)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(array, object);
    return object;
}

void covey_describe_point(cJSON *array, covey_vec3 point)
{
    push_rounded(array, point.x);
    push_rounded(array, point.y);
    push_rounded(array, point.z);
}

static void add_path(cJSON *object, const char *key, covey_action action)
{
    cJSON *path = cJSON_AddArrayToObject(object, key);
    for (size_t i = 0; i < action.count; i++) {
        cJSON *pose = cJSON_CreateArray();
        covey_describe_point(pose, covey_pose_position(action.poses[i]));
        push_rounded(pose, action.poses[i].yaw);
        cJSON_AddItemToArray(path, pose);
    }
}

static void add_box(cJSON *object, covey_box box)
{
    cJSON *corners = cJSON_AddArrayToObject(object, "box");
    covey_describe_point(corners, box.min);
    covey_describe_point(corners, box.max);
}

static void add_grid(cJSON *status, const covey_frame *frame)
{
    cJSON *grid = cJSON_AddObjectToObject(status, "grid");
    cJSON_AddNumberToObject(grid, "resolution", frame->resolution);
    cJSON_AddBoolToObject(grid, "planar", frame->planar);
    cJSON_AddNumberToObject(grid, "yaw", frame->yaw);
    covey_describe_point(cJSON_AddArrayToObject(grid, "origin"), frame->origin);
    covey_span b = frame->bounds;
    cJSON_AddItemToObject(grid, "bounds",
                          cJSON_CreateIntArray((int[]){b.min.x, b.min.y, b.min.z, b.max.x, b.max.y, b.max.z}, 6));
}

static void add_plans(cJSON *object, const covey_robot_report *robot)
{
    cJSON *sensors = cJSON_AddArrayToObject(object, "sensors");
    COVEY_EACH (spec, robot->sensors) {
        cJSON *sensor = push_object(sensors);
        add_rounded(sensor, "yaw", covey_transform_pose(spec->mount).yaw);
        add_rounded(sensor, "width", spec->width);
        add_rounded(sensor, "range", spec->range);
    }
    add_path(object, "decision", robot->decision);
    add_rounded(object, "granted", robot->granted);
    add_path(object, "goal", robot->goal);
    cJSON *candidates = cJSON_AddArrayToObject(object, "candidates");
    for (size_t i = 0; i < COVEY_MIN(robot->candidates.count, robot->gains.count); i++) {
        cJSON *candidate = push_object(candidates);
        add_path(candidate, "path", robot->candidates.items[i]);
        cJSON_AddNumberToObject(candidate, "gain", robot->gains.items[i]);
    }
}

static void describe_robot(cJSON *object, const covey_robot_report *robot)
{
    const covey_figure numbers[] = {{"id", robot->id},
                                    {"round", robot->round},
                                    {"silence", robot->silence},
                                    {"turns", (double)robot->turns},
                                    {"missed", (double)robot->missed},
                                    {"up", (double)robot->bytes_up},
                                    {"down", (double)robot->bytes_down}};
    for (size_t i = 0; i < COVEY_COUNT(numbers); i++)
        add_rounded(object, numbers[i].name, numbers[i].value);
    cJSON_AddNumberToObject(object, "roundTrip", robot->round_trip);
    covey_json_add_text(object, "name", robot->name);
    covey_json_add_text(object, "state", robot->state);
    add_path(object, "pose", robot->pose);
    add_plans(object, robot);
}

static void describe_hot_spot(cJSON *object, const covey_hot_spot_report *spot)
{
    covey_describe_point(cJSON_AddArrayToObject(object, "position"), spot->position);
    add_rounded(object, "temperature", spot->temperature);
    add_rounded(object, "deviation", spot->deviation);
    add_rounded(object, "epoch", (double)spot->epoch);
    covey_json_add_text(object, "robot", spot->robot);
}

static void add_places(cJSON *status, const covey_report *report)
{
    cJSON *zones = cJSON_AddArrayToObject(status, "zones");
    COVEY_EACH (zone, report->zones)
        add_box(push_object(zones), *zone);
    cJSON *regions = cJSON_AddArrayToObject(status, "regions");
    COVEY_EACH (region, report->regions)
        add_box(push_object(regions), region->box);
    cJSON *closures = cJSON_AddArrayToObject(status, "closures");
    COVEY_EACH (coordinate, report->closures)
        push_rounded(closures, *coordinate);
    cJSON *spots = cJSON_AddArrayToObject(status, "hotSpots");
    COVEY_EACH (spot, report->hot_spots)
        describe_hot_spot(push_object(spots), spot);
}

cJSON *covey_describe_report(const covey_report *report)
{
    cJSON *status = cJSON_CreateObject();
    covey_json_add_text(status, "state", report->state);
    covey_json_add_text(status, "outcome", report->outcome);
    cJSON_AddNumberToObject(status, "epoch", (double)report->epoch);
    cJSON_AddNumberToObject(status, "live", report->live);
    if (report->grid.resolution > 0)
        add_grid(status, &report->grid);
    cJSON *robots = cJSON_AddArrayToObject(status, "robots");
    COVEY_EACH (robot, report->robots)
        describe_robot(push_object(robots), robot);
    add_places(status, report);
    return status;
}
