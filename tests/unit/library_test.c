/* libcovey.so as a caller meets it, with a real coveyd. */
#include <covey/covey.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/check.h"
#include "wire/connection.h"

#define ENDPOINT "ipc://coveyd.socket"
#define PATIENCE 60.0
#define BEAMS 360

#define assert_ok(call) ck_assert_msg((call) == CVY_OK, "%s", error.message)

static const cvy_sensor laser = {sizeof laser, CVY_LIDAR, BEAMS, 1, 2 * M_PI, .range = 3};

/* A round room, seen from its middle. */
static cvy_scan round_room(float ranges[BEAMS], float radius)
{
    for (size_t i = 0; i < BEAMS; i++)
        ranges[i] = radius;
    return (cvy_scan){sizeof(cvy_scan), ranges, BEAMS};
}

static cvy_map *map_of(float radius)
{
    cvy_error error;
    cvy_map *map;
    float ranges[BEAMS];
    cvy_scan scan = round_room(ranges, radius);
    assert_ok(cvy_map_create(0.1, true, &map, &error));
    assert_ok(cvy_map_integrate(map, &laser, (cvy_transform){0.05, 0.05}, &scan, &error));
    return map;
}

static pid_t serve(const char *flag, const char *value)
{
    pid_t pid = fork();
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (freopen("coveyd.log", "w", stderr))
            execl(COVEYD, COVEYD, "--listen", ENDPOINT, "--threads", "1", flag, value, NULL);
        _exit(1);
    }
    return pid;
}

static void finish(cvy_robot *robot, pid_t server)
{
    cvy_robot_close(robot);
    kill(server, SIGKILL);
    waitpid(server, NULL, 0);
}

static cvy_robot *join(cvy_robot_options options)
{
    cvy_error error;
    cvy_robot *robot;
    options.size = sizeof options;
    options.sensors = &laser;
    options.sensor_count = 1;
    options.endpoint = ENDPOINT;
    assert_ok(cvy_robot_open(&options, &robot, &error));
    return robot;
}

/* As a caller with a loop of its own does it. */
static const cvy_event *await(cvy_robot *robot, cvy_event_kind kind)
{
    cvy_error error;
    const cvy_event *event;
    do {
        ck_assert_int_eq(poll(&(struct pollfd){cvy_robot_descriptor(robot), POLLIN}, 1, 1000 * PATIENCE), 1);
        assert_ok(cvy_robot_next(robot, 0, &event, &error));
        ck_assert_int_ne(event->kind, CVY_EVENT_NONE);
        ck_assert(event->kind == kind || event->kind != CVY_EVENT_ENDED);
    } while (event->kind != kind);
    return event;
}

static void observe(cvy_robot *robot, double x, cvy_progress progress)
{
    cvy_error error;
    float ranges[BEAMS];
    cvy_scan scan = round_room(ranges, INFINITY);
    assert_ok(cvy_robot_observe(robot, &(cvy_observation){sizeof(cvy_observation), {x}, &scan, 1, progress}, &error));
}

static bool is_moving(void)
{
    covey_error error;
    covey_arena arena = {0};
    covey_message question = {COVEY_STATUS_QUERY, .status_query.robots = true}, answer;
    ck_assert_ok(
        covey_ask(&(covey_connection_settings){ENDPOINT}, &question, COVEY_REPORT, PATIENCE, &arena, &answer, &error));
    bool moving = strcmp(answer.report.robots.items[0].state, "moving") == 0;
    covey_arena_release(&arena);
    return moving;
}

START_TEST(a_map_is_drawn_saved_and_read_back)
{
    cvy_error error;
    cvy_map *drawn = map_of(2), *map;
    assert_ok(cvy_map_save(drawn, "room.yaml", &error));
    assert_ok(cvy_map_load("room.yaml", &map, &error));
    ck_assert_str_eq(error.message, "");
    cvy_map_info info = {sizeof info};
    assert_ok(cvy_map_describe(map, &info, &error));
    ck_assert(info.planar && info.columns == 41 && info.rows == 41 && info.layers == 1);
    ck_assert_double_eq_tol(info.corner.x, -2, 1e-9);
    ck_assert(cvy_map_occupancy(map, 1, 0, 0) == 0 && cvy_map_occupancy(map, 2.05, 0.05, 0) == 1);
    ck_assert(isnan(cvy_map_occupancy(map, 1.9, 1.9, 0)) && isnan(cvy_map_occupancy(map, NAN, 0, 0)));
    float ranges[BEAMS];
    assert_ok(cvy_map_simulate(map, &laser, cvy_transform_from_pose((cvy_pose){1.05, 0.05, 0, M_PI}), ranges, &error));
    ck_assert_float_eq_tol(ranges[BEAMS / 2], 1, 0.06);
    cvy_map_destroy(drawn);
    cvy_map_destroy(map);
    ck_assert_rejected(cvy_map_load("lost.yaml", &map, &error), "lost.yaml");
    ck_assert_rejected(cvy_map_create(0, true, &map, &error), "resolution");
}
END_TEST

START_TEST(gains_are_conditional_and_follow_the_map)
{
    cvy_error error;
    cvy_evaluator *evaluator;
    cvy_evaluator_options options = {sizeof options, &laser, 1, (const char *[]){"discount=1", NULL}};
    assert_ok(cvy_evaluator_create(&options, &evaluator, &error));
    cvy_path here = {&(cvy_pose){0.05, 0.05}, 1}, broken = {&(cvy_pose){NAN}, 1};
    cvy_map *blank, *walled = map_of(1);
    assert_ok(cvy_map_create(0.1, true, &blank, &error));
    double gain;
    assert_ok(cvy_evaluator_score(evaluator, blank, NULL, 0, &here, 1, &gain, &error));
    ck_assert_double_eq_tol(gain, M_PI * 30 * 30, 150);
    assert_ok(cvy_evaluator_score(evaluator, blank, &here, 1, &here, 1, &gain, &error));
    ck_assert_double_eq(gain, 0);
    assert_ok(cvy_evaluator_score(evaluator, walled, NULL, 0, &here, 1, &gain, &error));
    ck_assert_double_lt(gain, 150);
    ck_assert_rejected(cvy_evaluator_score(evaluator, blank, NULL, 0, &broken, 1, &gain, &error), "pose 0 of action 0");
    cvy_evaluator_destroy(evaluator);
    cvy_map_destroy(blank);
    cvy_map_destroy(walled);
    options.settings = (const char *[]){"discont=1", NULL};
    ck_assert_rejected(cvy_evaluator_create(&options, &evaluator, &error), "\"discount\"");
}
END_TEST

START_TEST(structs_from_a_later_release_work_until_they_use_what_is_new)
{
    cvy_error error;
    cvy_evaluator *evaluator;
    struct {
        cvy_sensor known;
        double new;
    } later[2] = {{{sizeof *later}, 7}, {{sizeof *later}}};
    assert_ok(cvy_sensor_preset("depth", &later[0].known, &error));
    assert_ok(cvy_sensor_preset("lidar3d", &later[1].known, &error));
    cvy_evaluator_options options = {sizeof options, &later[0].known, 2};
    assert_ok(cvy_evaluator_create(&options, &evaluator, &error));
    cvy_evaluator_destroy(evaluator);
    later[1].new = 1;
    ck_assert_rejected(cvy_evaluator_create(&options, &evaluator, &error), "sensor 1: this cvy_sensor sets a member");
    options.size = 0;
    ck_assert_rejected(cvy_evaluator_create(&options, &evaluator, &error), "sizeof(cvy_evaluator_options)");
}
END_TEST

START_TEST(mistakes_fail_the_call_that_made_them)
{
    cvy_error error;
    cvy_robot *robot;
    cvy_robot_options options = {sizeof options, &laser, 1, "http://a/b"};
    ck_assert_rejected(cvy_robot_open(&options, &robot, &error), "not an endpoint");
    options = (cvy_robot_options){sizeof options, &laser, 1, ENDPOINT, "lost.key", "lost.pub"};
    ck_assert_rejected(cvy_robot_open(&options, &robot, &error), "lost.");
    options = (cvy_robot_options){sizeof options, &laser, 1, ENDPOINT, .stride = 65};
    ck_assert_rejected(cvy_robot_open(&options, &robot, &error), "stride");
    robot = join((cvy_robot_options){0});
    cvy_observation seen = {sizeof seen, .scans = &(cvy_scan){sizeof(cvy_scan), (float[]){1}, 1}, 1};
    ck_assert_rejected(cvy_robot_observe(robot, &seen, &error), "1 ranges, but its sensor has 360 rays");
    seen.pose.qw = 2;
    ck_assert_rejected(cvy_robot_observe(robot, &seen, &error), "quaternion");
    ck_assert_rejected(cvy_robot_submit(robot, NULL, 0, true, &error), "CVY_PLAN_CALLER");
    ck_assert_rejected(cvy_robot_commit(robot, 0, &error), "of the 0 submitted");
    cvy_robot_close(robot);
}
END_TEST

START_TEST(no_answer_is_a_failure_that_stays)
{
    cvy_error error;
    const cvy_event *event;
    cvy_robot *robot = join((cvy_robot_options){.wait = 0.1});
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(cvy_robot_next(robot, PATIENCE, &event, &error), CVY_E_FAILED);
        ck_assert_ptr_nonnull(strstr(error.message, ENDPOINT));
        ck_assert_int_eq(poll(&(struct pollfd){cvy_robot_descriptor(robot), POLLIN}, 1, 0), 1);
    }
    cvy_robot_close(robot);
}
END_TEST

START_TEST(a_caller_that_plans_gets_gains_and_the_grant_it_chose)
{
    cvy_error error;
    pid_t server = serve("--max-steps", "1");
    cvy_robot *robot = join((cvy_robot_options){.planning = CVY_PLAN_CALLER});
    ck_assert_uint_eq(await(robot, CVY_EVENT_GRANT)->path.count, 0);
    observe(robot, 5, CVY_ARRIVED);
    const cvy_event *event = await(robot, CVY_EVENT_TURN);
    ck_assert(event->pose.x == 5 && isinf(event->budget));
    cvy_path candidates[] = {{&(cvy_pose){5.3}, 1}, {&(cvy_pose){4.9}, 1}};
    assert_ok(cvy_robot_submit(robot, candidates, 2, false, &error));
    event = await(robot, CVY_EVENT_GAINS);
    ck_assert(event->candidate_count == 2 && event->gains[0] > event->gains[1] && event->steps[1] == 1);
    assert_ok(cvy_robot_commit(robot, 1, &error));
    ck_assert_double_eq_tol(await(robot, CVY_EVENT_GRANT)->path.poses[0].x, 4.9, 1e-9);
    observe(robot, 4.9, CVY_ARRIVED);
    ck_assert_str_eq(await(robot, CVY_EVENT_ENDED)->text, "max-steps");
    finish(robot, server);
}
END_TEST

START_TEST(the_lease_is_kept_in_silence_while_the_caller_is_away)
{
    cvy_error error;
    ck_assert_ptr_nonnull(freopen("stderr", "w", stderr));
    pid_t server = serve("--lease", "0.8");
    cvy_robot *robot = join((cvy_robot_options){.name = "scout", .whole_map = true});
    ck_assert_str_eq(await(robot, CVY_EVENT_NOTICE)->text, "joined as scout");
    await(robot, CVY_EVENT_GRANT);
    observe(robot, 0, CVY_ARRIVED);
    ck_assert_uint_eq(await(robot, CVY_EVENT_GRANT)->path.count, 1);
    usleep(1700000);
    ck_assert(is_moving());
    cvy_map *map;
    assert_ok(cvy_robot_copy_map(robot, &map, &error));
    ck_assert_double_eq(cvy_map_occupancy(map, 1, 1, 0), 0);
    cvy_map_destroy(map);
    finish(NULL, server);
    ck_assert_ptr_nonnull(strstr(await(robot, CVY_EVENT_NOTICE)->text, "lost the coordinator"));
    cvy_robot_close(robot);
    struct stat said;
    ck_assert(fflush(stderr) == 0 && stat("stderr", &said) == 0 && said.st_size == 0);
}
END_TEST

START_TEST(the_speed_limit_follows_the_planning_rate)
{
    pid_t server = serve("--plan-every", "1e-6");
    cvy_robot *robot = join((cvy_robot_options){0});
    ck_assert_double_eq(await(robot, CVY_EVENT_GRANT)->speed_limit, 1);
    observe(robot, 0, CVY_ARRIVED);
    double limit = await(robot, CVY_EVENT_GRANT)->speed_limit;
    ck_assert(limit > 0 && limit < 0.1); /* no round takes under 10 microseconds */
    finish(robot, server);
}
END_TEST

START_TEST(a_second_arrival_does_not_end_a_grant_not_yet_taken)
{
    pid_t server = serve("--lease", "60");
    cvy_robot *robot = join((cvy_robot_options){0});
    await(robot, CVY_EVENT_GRANT);
    observe(robot, 0, CVY_ARRIVED);
    ck_assert_int_eq(poll(&(struct pollfd){cvy_robot_descriptor(robot), POLLIN}, 1, 1000 * PATIENCE), 1);
    observe(robot, 0, CVY_ARRIVED);
    ck_assert_uint_eq(await(robot, CVY_EVENT_GRANT)->path.count, 1);
    cvy_error error;
    const cvy_event *event;
    assert_ok(cvy_robot_next(robot, 0.3, &event, &error));
    ck_assert_int_eq(event->kind, CVY_EVENT_NONE);
    finish(robot, server);
}
END_TEST

COVEY_TESTS(a_map_is_drawn_saved_and_read_back, gains_are_conditional_and_follow_the_map,
            structs_from_a_later_release_work_until_they_use_what_is_new, mistakes_fail_the_call_that_made_them,
            no_answer_is_a_failure_that_stays, a_caller_that_plans_gets_gains_and_the_grant_it_chose,
            the_lease_is_kept_in_silence_while_the_caller_is_away, the_speed_limit_follows_the_planning_rate,
            a_second_arrival_does_not_end_a_grant_not_yet_taken)
