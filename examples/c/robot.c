/* A robot that explores for a coordinator. A map file stands in for its world: replace drive() and look(). */
#include <covey/covey.h>
#include <stdio.h>
#include <stdlib.h>

#define BEAMS 180

static const cvy_sensor laser = {.size = sizeof laser, .columns = BEAMS, .width = 6.283185307179586, .range = 5};

typedef struct {
    cvy_robot *link;
    cvy_map *world;
    cvy_pose pose;
    cvy_error error;
} robot;

/* Goes to the pose in a straight line. This may take as long as it likes. */
static void drive(robot *r, cvy_pose pose)
{
    r->pose = pose;
}

/* Reads the laser, and tells the coordinator. */
static cvy_status look(robot *r, cvy_progress progress)
{
    float ranges[BEAMS];
    cvy_scan scan = {.size = sizeof scan, .ranges = ranges, .range_count = BEAMS};
    cvy_observation seen = {.size = sizeof seen, .scans = &scan, .scan_count = 1, .progress = progress};
    seen.pose = cvy_transform_from_pose(r->pose);
    cvy_status status = cvy_map_simulate(r->world, &laser, seen.pose, ranges, &r->error);
    return status == CVY_OK ? cvy_robot_observe(r->link, &seen, &r->error) : status;
}

static cvy_status follow(robot *r, cvy_path path)
{
    for (size_t i = 0; i < path.count; i++) {
        if (i > 0)
            look(r, CVY_UNDER_WAY); /* a view on the way may be spared */
        drive(r, path.poses[i]);
    }
    return look(r, CVY_ARRIVED);
}

static cvy_status explore(robot *r)
{
    const cvy_event *event;
    cvy_status status;
    do {
        status = cvy_robot_next(r->link, -1, &event, &r->error);
        if (status == CVY_OK && event->kind == CVY_EVENT_GRANT)
            status = follow(r, event->path);
        else if (status == CVY_OK && event->text[0])
            puts(event->text);
    } while (status == CVY_OK && event->kind != CVY_EVENT_ENDED);
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 5 && argc != 7) {
        fputs("usage: robot ENDPOINT MAP X Y [ROBOT.key SERVER.pub]\n", stderr);
        return CVY_E_INPUT;
    }
    robot r = {.pose = {.x = strtod(argv[3], NULL), .y = strtod(argv[4], NULL)}};
    cvy_robot_options options = {.size = sizeof options,
                                 .sensors = &laser,
                                 .sensor_count = 1,
                                 .endpoint = argv[1],
                                 .key = argc == 7 ? argv[5] : NULL,
                                 .server_key = argc == 7 ? argv[6] : NULL,
                                 .planning = CVY_PLAN_ON_BOARD,
                                 .stride = 3};
    cvy_status status = cvy_map_load(argv[2], &r.world, &r.error);
    if (status == CVY_OK)
        status = cvy_robot_open(&options, &r.link, &r.error);
    if (status == CVY_OK)
        status = explore(&r);
    if (status != CVY_OK)
        fprintf(stderr, "robot: %s\n", r.error.message);
    cvy_robot_close(r.link);
    cvy_map_destroy(r.world);
    return (int)status;
}
