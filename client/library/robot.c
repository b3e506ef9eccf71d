/* The caller's side of a robot: everything is checked here, so that a mistake fails the call that made it. */
#include <poll.h>
#include <stdatomic.h>
#include <string.h>

#include "library/worker.h"

#define USUAL_WAIT 20.0
#define LONGEST_POLL 3600.0
#define MOST_BACKLOG_BYTES (128 << 20) /* half of what the agent keeps, so that there is always room for an arrival */
#define OBSERVATION_BYTES 512          /* besides its readings */

struct cvy_robot {
    covey_inbox *inbox;
    covey_worker *worker;
    covey_sensor_spec sensors[COVEY_MOST_SENSORS];
    size_t sensor_count;
    double free_radius;
    bool spooling;
    covey_letter letter;          /* the last one taken */
    _Atomic uint64_t grant, turn; /* the tickets of the last ones taken; 0 for none */
    atomic_size_t submitted;      /* candidates in this turn */
    atomic_bool observed;
};

static covey_status read_connection(const cvy_robot_options *options, covey_connection_settings *connection,
                                    covey_error *error)
{
    const char *values[] = {options->endpoint, options->key, options->server_key};
    char *fields[] = {connection->endpoint, connection->key, connection->server_key};
    *connection = covey_connection_defaults();
    for (size_t i = 0; i < COVEY_COUNT(values); i++) {
        size_t length = values[i] ? strlen(values[i]) : 0;
        if (length >= COVEY_TEXT_SIZE)
            return covey_reject(error, "\"%.40s...\" is longer than %d bytes", values[i], COVEY_TEXT_SIZE - 1);
        if (length)
            memcpy(fields[i], values[i], length + 1);
    }
    return COVEY_OK;
}

static covey_status open_robot(cvy_robot *robot, const cvy_robot_options *theirs, covey_error *error)
{
    static const covey_agent_kind kinds[] = {[CVY_PLAN_COORDINATOR] = COVEY_AGENT_SCANS_ONLY,
                                             [CVY_PLAN_ON_BOARD] = COVEY_AGENT_SEARCHES,
                                             [CVY_PLAN_CALLER] = COVEY_AGENT_OWN_PLANNER};
    cvy_robot_options o;
    covey_connection_settings connection;
    COVEY_TRY(COVEY_BORDER_READ(cvy_robot_options, start_unknown, theirs, 0, &o, error));
    COVEY_TRY(covey_border_sensors(o.sensors, o.sensor_count, robot->sensors, error));
    COVEY_TRY(read_connection(&o, &connection, error));
    if ((size_t)o.planning >= COVEY_COUNT(kinds))
        return covey_reject(error, "planning must be one of the CVY_PLAN_ values");
    if (!(o.wait >= 0))
        return covey_reject(error, "wait is %g; write INFINITY to wait for ever", o.wait);
    if (!(o.free_radius >= 0 && o.free_radius <= COVEY_LONGEST_RANGE))
        return covey_reject(error, "free_radius is %g; it must be from 0 to %g", o.free_radius, COVEY_LONGEST_RANGE);
    robot->sensor_count = o.sensor_count;
    robot->free_radius = o.free_radius;
    robot->spooling = o.spool != NULL;
    covey_agent_settings settings = {.hello = {.name = o.name ? o.name : "",
                                               .instance = covey_nonce(),
                                               .sensors = {robot->sensors, o.sensor_count},
                                               .radius = o.radius,
                                               .stride = o.stride,
                                               .start_unknown = o.start_unknown},
                                     .kind = kinds[o.planning],
                                     .whole_map = o.whole_map,
                                     .spool = o.spool};
    COVEY_TRY(covey_inbox_create(&robot->inbox, error));
    return covey_worker_start(settings, &connection, o.wait ? o.wait : USUAL_WAIT, robot->inbox, &robot->worker, error);
}

cvy_status cvy_robot_open(const cvy_robot_options *options, cvy_robot **out, cvy_error *error)
{
    covey_error cause;
    cvy_robot *robot = covey_alloc(1, sizeof *robot);
    covey_status status = open_robot(robot, options, &cause);
    if (status != COVEY_OK)
        cvy_robot_close(robot);
    *out = status == COVEY_OK ? robot : NULL;
    return covey_border_status(status, &cause, error);
}

void cvy_robot_close(cvy_robot *robot)
{
    if (!robot)
        return;
    covey_worker_stop(robot->worker);
    covey_inbox_destroy(robot->inbox);
    covey_arena_release(&robot->letter.arena);
    free(robot);
}

int cvy_robot_descriptor(const cvy_robot *robot)
{
    return covey_inbox_descriptor(robot->inbox);
}

static bool await_letter(cvy_robot *robot, double timeout)
{
    double end = timeout >= 0 ? covey_now() + timeout : INFINITY;
    struct pollfd bell = {cvy_robot_descriptor(robot), POLLIN};
    while (!covey_inbox_take(robot->inbox, &robot->letter)) {
        double left = end - covey_now();
        if (left <= 0 || poll(&bell, 1, (int)ceil(1000 * fmin(left, LONGEST_POLL))) < 0)
            return false;
    }
    return true;
}

static void take_letter(cvy_robot *robot, double timeout)
{
    covey_letter *letter = &robot->letter;
    covey_arena_release(&letter->arena);
    *letter = (covey_letter){{CVY_EVENT_NONE, "", .correction.qw = 1}};
    if (!await_letter(robot, timeout))
        return;
    if (letter->event.kind == CVY_EVENT_GRANT) {
        robot->grant = letter->ticket;
        if (covey_now() > letter->deadline)
            letter->event.path.count = 0;
    } else if (letter->event.kind == CVY_EVENT_TURN) {
        robot->turn = letter->ticket;
        robot->submitted = 0;
        letter->event.budget = fmax(0, letter->deadline - covey_now());
    }
}

cvy_status cvy_robot_next(cvy_robot *robot, double timeout, const cvy_event **event, cvy_error *error)
{
    if (robot->letter.event.kind != CVY_EVENT_ENDED)
        take_letter(robot, timeout);
    *event = &robot->letter.event;
    covey_error cause;
    covey_status status = robot->letter.failed ? covey_fail(&cause, "%s", robot->letter.event.text) : COVEY_OK;
    return covey_border_status(status, &cause, error);
}

static covey_status send_errand(cvy_robot *robot, covey_errand errand, covey_error *error)
{
    covey_message borrowed = errand.message;
    COVEY_TRY(covey_message_check(&borrowed, error));
    covey_message_copy(&borrowed, &errand.arena, &errand.message);
    covey_worker_post(robot->worker, errand);
    return COVEY_OK;
}

static covey_status check_backlog(cvy_robot *robot, const covey_observation *observation, covey_error *error)
{
    size_t bytes = OBSERVATION_BYTES, backlog = covey_worker_backlog(robot->worker);
    COVEY_EACH (reading, observation->readings)
        bytes += (reading->scan.range_count + 3 * reading->scan.point_count) * sizeof(float);
    if (backlog > MOST_BACKLOG_BYTES / bytes)
        return covey_fail(error, "%zu observations are waiting for the coordinator already", backlog);
    return COVEY_OK;
}

static covey_status observe(cvy_robot *robot, const cvy_observation *theirs, covey_error *error)
{
    static const covey_progress progresses[] = {
        [CVY_ARRIVED] = COVEY_ARRIVED, [CVY_UNDER_WAY] = COVEY_UNDER_WAY, [CVY_GAVE_UP] = COVEY_GAVE_UP};
    cvy_observation o;
    COVEY_TRY(COVEY_BORDER_READ(cvy_observation, covariance, theirs, 0, &o, error));
    if ((size_t)o.progress >= COVEY_COUNT(progresses))
        return covey_reject(error, "progress must be CVY_ARRIVED, CVY_UNDER_WAY or CVY_GAVE_UP");
    if (o.scan_count > robot->sensor_count)
        return covey_reject(error, "%zu scans are more than the robot's %zu sensors", o.scan_count,
                            robot->sensor_count);
    covey_reading readings[COVEY_MOST_SENSORS];
    covey_observation ours = {.covariance = {o.covariance, o.covariance ? COVEY_COVARIANCE_SIZE : 0},
                              .readings.items = readings,
                              .free_radius = robot->observed ? 0 : robot->free_radius};
    COVEY_TRY(covey_border_transform(o.pose, &ours.pose, error));
    for (uint32_t i = 0; i < o.scan_count; i++) {
        covey_scan scan;
        COVEY_TRY(covey_border_scan(o.scans, i, &robot->sensors[i], &scan, error));
        if (scan.range_count || scan.point_count)
            readings[ours.readings.count++] = (covey_reading){i, scan};
    }
    if (o.progress == CVY_UNDER_WAY && !robot->spooling)
        COVEY_TRY(check_backlog(robot, &ours, error));
    covey_errand errand = {
        {COVEY_OBSERVATION, .observation = ours}, .progress = progresses[o.progress], .ticket = robot->grant};
    COVEY_TRY(send_errand(robot, errand, error));
    robot->observed = true;
    return COVEY_OK;
}

cvy_status cvy_robot_observe(cvy_robot *robot, const cvy_observation *observation, cvy_error *error)
{
    covey_error cause;
    return covey_border_status(observe(robot, observation, &cause), &cause, error);
}

static covey_status submit(cvy_robot *robot, const cvy_path *candidates, size_t count, bool commit_best,
                           covey_arena *arena, covey_error *error)
{
    if (!robot->turn)
        return covey_reject(error, "candidates answer a CVY_EVENT_TURN, which only CVY_PLAN_CALLER brings");
    if (count > COVEY_MOST_CANDIDATES)
        return covey_reject(error, "%zu candidates are too many; the most is %d", count, COVEY_MOST_CANDIDATES);
    covey_errand errand = {{COVEY_SUBMIT, .submit.commit_best = commit_best}, .ticket = robot->turn};
    COVEY_TRY(covey_border_actions(candidates, count, arena, &errand.message.submit.candidates, error));
    COVEY_TRY(send_errand(robot, errand, error));
    robot->submitted = count;
    return COVEY_OK;
}

cvy_status cvy_robot_submit(cvy_robot *robot, const cvy_path *candidates, size_t count, bool commit_best,
                            cvy_error *error)
{
    covey_error cause;
    covey_arena arena = {0};
    covey_status status = submit(robot, candidates, count, commit_best, &arena, &cause);
    covey_arena_release(&arena);
    return covey_border_status(status, &cause, error);
}

cvy_status cvy_robot_commit(cvy_robot *robot, size_t candidate, cvy_error *error)
{
    covey_error cause;
    size_t count = robot->submitted;
    covey_errand errand = {{COVEY_COMMIT, .commit.candidate = (uint32_t)candidate}, .ticket = robot->turn};
    covey_status status =
        candidate < count
            ? send_errand(robot, errand, &cause)
            : covey_reject(&cause, "cannot commit to candidate %zu of the %zu submitted", candidate, count);
    return covey_border_status(status, &cause, error);
}

cvy_status cvy_robot_copy_map(cvy_robot *robot, cvy_map **map, cvy_error *error)
{
    covey_error cause;
    *map = covey_border_map(covey_worker_copy_map(robot->worker));
    covey_status status = *map ? COVEY_OK : covey_fail(&cause, "no replica: set whole_map, and wait for CVY_EVENT_MAP");
    return covey_border_status(status, &cause, error);
}
