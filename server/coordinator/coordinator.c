/* The coordinator's life, and the sorting of its mail. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "coordinator/state.h"
#include "formats/map_file.h"
#include "plan/ede/ede.h"

#define FAREWELL_SECONDS 30.0 /* for robots to bring their replicas up to date and leave */
#define ABSENT_LEASES 3       /* that an idle team waits for a robot that holds */

covey_status covey_adopt_grid(covey_coordinator *c, covey_map *map, covey_error *error)
{
    covey_status status = covey_ede_check(&c->mission.plan, covey_map_frame(map), error);
    if (status != COVEY_OK) {
        covey_map_destroy(map);
        return status;
    }
    c->atlas = covey_atlas_create(&c->mission, map);
    c->map = map;
    c->space = (covey_space){map, c->mission.plan.radius, c->mission.zones, c->mission.zone_count};
    c->guide = covey_guide_create(&c->space, &c->mission.plan, &c->mission.guide, c->workers[0].evaluator);
    return COVEY_OK;
}

/* A map file has no say in what lies beyond its known cells, except that an image has edges. */
static covey_status open_map(covey_coordinator *c, const covey_frame *world, covey_error *error)
{
    if (!c->mission.map[0])
        return world ? covey_adopt_grid(c, covey_map_create(world), error) : COVEY_OK;
    covey_map *known;
    COVEY_TRY(covey_map_load(c->mission.map, c->mission.resolution > 0 ? c->mission.resolution : COVEY_CLOUD_RESOLUTION,
                             &known, error));
    covey_frame frame = *covey_map_frame(known);
    frame.bounds = world ? world->bounds : frame.bounds;
    covey_status status = world && !covey_frame_equal(&frame, world)
                              ? covey_reject(error, "%s: its grid is not the world's", c->mission.map)
                              : covey_mission_bound(&c->mission, &frame, error);
    covey_map *map = status == COVEY_OK ? covey_map_recast(known, &frame) : NULL;
    covey_map_destroy(known);
    return map ? covey_adopt_grid(c, map, error) : status;
}

covey_status covey_coordinator_create(const covey_mission *mission, const covey_frame *frame, uint64_t identity,
                                      uint64_t secret, covey_effects effects, covey_coordinator **coordinator,
                                      covey_error *error)
{
    covey_coordinator *c = covey_alloc(1, sizeof *c);
    *c = (covey_coordinator){
        *mission, effects, identity, secret, .strict_grid = frame != NULL, .settings_changed = true};
    c->packer = covey_packer_create();
    c->claims = covey_claims_create(covey_simd_best());
    c->no_claims = covey_claims_create(covey_simd_best());
    c->pool = covey_pool_create((size_t)mission->threads);
    c->workers = covey_alloc(covey_pool_size(c->pool), sizeof *c->workers);
    for (size_t i = 0; i < covey_pool_size(c->pool); i++)
        c->workers[i] =
            (covey_worker){covey_evaluator_create(&mission->objective, covey_simd_best()), covey_planner_create()};
    c->totals.last_bound = c->redundancy = NAN;
    covey_status status = open_map(c, frame, error);
    if (status != COVEY_OK)
        covey_coordinator_destroy(c);
    *coordinator = status == COVEY_OK ? c : NULL;
    return status;
}

void covey_coordinator_destroy(covey_coordinator *c)
{
    if (!c)
        return;
    for (size_t i = 0; i < covey_pool_size(c->pool); i++) {
        covey_evaluator_destroy(c->workers[i].evaluator);
        covey_planner_destroy(c->workers[i].planner);
        covey_candidates_release(&c->workers[i].candidates);
    }
    covey_scoring_release(c);
    covey_guide_destroy(c->guide);
    covey_atlas_destroy(c->atlas);
    covey_fleet_release(c);
    covey_pool_destroy(c->pool);
    covey_packer_destroy(c->packer);
    covey_claims_destroy(c->claims);
    covey_claims_destroy(c->no_claims);
    free(c->workers);
    free(c->observers.items);
    free(c->decided.items);
    free(c->decisions.items);
    free(c->notes.items);
    free(c);
}

size_t covey_tell(covey_coordinator *c, covey_robot *robot, const covey_message *message)
{
    size_t size = robot->control.size ? c->effects.send(c->effects.context, robot->control, message) : 0;
    robot->bytes_down += size;
    return size;
}

void covey_refuse(covey_coordinator *c, covey_peer peer, covey_refusal_code code, uint64_t request, const char *format,
                  ...)
{
    char reason[sizeof(covey_error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    covey_text_mend(reason);
    if (peer.size)
        c->effects.send(c->effects.context, peer, &(covey_message){COVEY_REFUSAL, .refusal = {code, reason, request}});
}

void covey_record(covey_coordinator *c, uint32_t robot, const covey_message *message)
{
    if (!c->restoring)
        c->effects.record(c->effects.context, robot, message);
}

static void send_report(covey_coordinator *c, covey_peer peer, const covey_status_query *query)
{
    covey_arena arena = {0};
    c->effects.send(c->effects.context, peer,
                    &(covey_message){COVEY_REPORT, .report = covey_coordinator_report(c, query, &arena)});
    covey_arena_release(&arena);
}

static void receive_order(covey_coordinator *c, const covey_sender *sender, const covey_message *message)
{
    covey_error error;
    if (sender->role != COVEY_ROLE_ANY && sender->role != COVEY_ROLE_OPERATOR) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_FORBIDDEN, message->order.request,
                     "the key \"%s\" is not an operator's, and so cannot give commands", sender->key);
    } else if (covey_orders_obey(c, &message->order, &error) != COVEY_OK) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_INVALID, message->order.request, "%s", error.message);
    } else {
        covey_record(c, 0, message);
        send_report(c, sender->peer, &(covey_status_query){message->order.request});
    }
}

static void receive_from_robot(covey_coordinator *c, const covey_sender *sender, const covey_message *message)
{
    covey_robot *robot = covey_fleet_recognise(c, sender, message);
    if (!robot)
        return;
    switch (message->kind) {
    case COVEY_HEARTBEAT:
        covey_fleet_heartbeat(c, robot, &message->heartbeat);
        break;
    case COVEY_LEAVE:
        covey_fleet_leave(c, robot, message);
        break;
    case COVEY_SUBMIT:
        covey_rounds_submit(c, robot, sender, &message->submit);
        break;
    case COVEY_COMMIT:
        covey_rounds_commit(c, robot, sender, &message->commit);
        break;
    case COVEY_OBSERVATION:
        covey_bulk_observe(c, robot, sender, message);
        break;
    default:
        covey_bulk_request(c, robot, sender, &message->map_request);
    }
}

/* Leases, and the farewell, start again when a restored mission does. */
static void end_restoring(covey_coordinator *c, double now)
{
    COVEY_EACH (robot, c->robots)
        (*robot)->heard = now;
    c->finished_at = now;
    c->restoring = false;
}

static void set_clock(covey_coordinator *c, double now)
{
    if (c->restoring)
        end_restoring(c, now);
    if (c->epoch && !c->paused && !c->outcome && c->now > 0)
        c->totals.seconds += now - c->now;
    c->now = now;
}

void covey_coordinator_receive(covey_coordinator *c, double now, const covey_sender *sender,
                               const covey_message *message)
{
    set_clock(c, now);
    switch (message->kind) {
    case COVEY_HELLO:
        covey_fleet_greet(c, sender, &message->hello);
        break;
    case COVEY_MAP_REQUEST:
        if (message->session)
            receive_from_robot(c, sender, message);
        else
            covey_bulk_request(c, NULL, sender, &message->map_request);
        break;
    case COVEY_HEARTBEAT:
    case COVEY_LEAVE:
    case COVEY_SUBMIT:
    case COVEY_COMMIT:
    case COVEY_OBSERVATION:
        receive_from_robot(c, sender, message);
        break;
    case COVEY_GAIN_QUERY:
        covey_scoring_enquire(c, sender, message);
        break;
    case COVEY_STATUS_QUERY:
        send_report(c, sender->peer, &message->status_query);
        break;
    case COVEY_ORDER:
        receive_order(c, sender, message);
        break;
    default:
        covey_refuse(c, sender->peer, COVEY_REFUSED_INVALID, 0,
                     "the envelope holds no message that a coordinator takes");
    }
}

/* After a restart, robots that were live have a lease in which to say Hello. */
static bool is_gathering(const covey_coordinator *c)
{
    COVEY_EACH (robot, c->robots)
        if ((*robot)->presence == ROBOT_LIVE && !(*robot)->session)
            return true;
    return false;
}

/* Until when a team with nothing left to do waits for robots that are lost, and may well come back. */
static double await_absent(const covey_coordinator *c)
{
    double until = -INFINITY;
    double wait = c->mission.cut_off == COVEY_CUT_OFF_HOLD ? ABSENT_LEASES * c->mission.lease : c->mission.patience;
    if (c->planning)
        return until;
    COVEY_EACH (slot, c->robots) {
        const covey_robot *robot = *slot;
        if (robot->presence == ROBOT_LIVE &&
            (robot->course.state == COVEY_COURSE_UNDER_WAY || covey_atlas_waiting(c->atlas, robot->id)))
            return -INFINITY;
        if (robot->presence == ROBOT_LOST)
            until = fmax(until, robot->heard + wait);
    }
    return until;
}

/* In a simulation, robots that hold beyond the radio range can never be heard again. */
static void end_if_stranded(covey_coordinator *c)
{
    size_t live = 0, lost = 0, waiting = 0;
    if (c->mission.radio_range == 0 || c->mission.cut_off != COVEY_CUT_OFF_HOLD || !c->epoch)
        return;
    COVEY_EACH (robot, c->robots) {
        live += (*robot)->presence == ROBOT_LIVE;
        lost += (*robot)->presence == ROBOT_LOST;
        waiting += covey_atlas_waiting(c->atlas, (*robot)->id);
    }
    if (live || !lost)
        return;
    if (waiting)
        covey_epoch_seal(c);
    if (!c->outcome)
        covey_log("stuck: every robot holds beyond the radio range; try --cut-off return or explore");
    covey_coordinator_finish(c, "stuck");
}

static double advance_mission(covey_coordinator *c)
{
    end_if_stranded(c);
    if (c->outcome || is_gathering(c))
        return INFINITY;
    double until = await_absent(c);
    return c->now < until ? until : covey_epoch_advance(c);
}

double covey_coordinator_advance(covey_coordinator *c, double now)
{
    set_clock(c, now);
    covey_scoring_run(c);
    double wake = covey_fleet_expire(c);
    if (!c->outcome)
        wake = fmin(wake, advance_mission(c));
    return c->outcome && now < c->finished_at + FAREWELL_SECONDS ? fmin(wake, c->finished_at + FAREWELL_SECONDS) : wake;
}

static uint64_t count_in(const covey_report *report, const char *name)
{
    return (uint64_t)fmin(fmax(0, covey_report_figure(report, name)), 0x1p53);
}

static void restore_totals(covey_totals *totals, const covey_report *report)
{
    double planning = covey_report_figure(report, "planning_seconds");
    uint64_t planned = isnan(planning) ? 0 : count_in(report, "steps");
    *totals = (covey_totals){.robot_iterations = count_in(report, "robot_iterations"),
                             .turns = count_in(report, "turns"),
                             .missed = count_in(report, "missed_deadlines"),
                             .bytes_up = count_in(report, "bytes_up"),
                             .bytes_down = count_in(report, "bytes_down"),
                             .delta_bytes = count_in(report, "delta_bytes"),
                             .planned = planned,
                             .bound = (double)planned * fmax(0, covey_report_figure(report, "bound")),
                             .planning_seconds = (double)planned * fmax(0, planning),
                             .last_bound = covey_report_figure(report, "last_bound"),
                             .seconds = fmax(0, covey_report_figure(report, "seconds"))};
}

static void restore_robot(covey_robot *robot, const covey_robot_report *report)
{
    if (robot->presence <= ROBOT_LOST)
        robot->presence = strcmp(report->state, "lost") == 0 ? ROBOT_LOST : ROBOT_LIVE;
    robot->failed = false; /* the guide that it was meant for is gone */
    robot->turns = report->turns;
    robot->missed = report->missed;
    robot->bytes_up = report->bytes_up;
    robot->bytes_down = report->bytes_down;
}

static void restore_seal(covey_coordinator *c, const covey_report *report)
{
    restore_totals(&c->totals, report);
    c->rounds = (uint32_t)count_in(report, "rounds");
    COVEY_EACH (robot, report->robots)
        if (robot->id < c->robots.count)
            restore_robot(c->robots.items[robot->id], robot);
    covey_epoch_seal(c);
}

static void restore_grant(covey_coordinator *c, covey_robot *robot, const covey_grant *grant)
{
    for (size_t i = 0; i < grant->path.count; i++)
        COVEY_PUSH(robot->stretch, grant->path.poses[i]);
    robot->awaited = grant->epoch;
    c->totals.robot_iterations++;
}

void covey_coordinator_restore(covey_coordinator *c, uint32_t id, const covey_message *message)
{
    c->restoring = true;
    covey_robot *robot = id < c->robots.count ? c->robots.items[id] : NULL;
    if (message->kind == COVEY_HELLO)
        covey_fleet_restore(c, id, &message->hello);
    else if (message->kind == COVEY_OBSERVATION && robot)
        covey_bulk_observe(c, robot, &(covey_sender){0}, message);
    else if (message->kind == COVEY_GRANT && robot)
        restore_grant(c, robot, &message->grant);
    else if (message->kind == COVEY_LEAVE && robot)
        covey_fleet_leave(c, robot, message);
    else if (message->kind == COVEY_ORDER && message->order.verb != COVEY_STOP)
        covey_orders_obey(c, &message->order, NULL);
    else if (message->kind == COVEY_REPORT && c->atlas)
        restore_seal(c, &message->report);
}

void covey_coordinator_finish(covey_coordinator *c, const char *outcome)
{
    if (c->outcome)
        return;
    c->outcome = outcome;
    c->finished_at = c->now;
    c->planning = false;
    COVEY_EACH (robot, c->robots) {
        (*robot)->turn.state = TURN_NONE;
        if ((*robot)->presence == ROBOT_LIVE)
            covey_tell(c, *robot, &(covey_message){COVEY_FINISH, .finish = {outcome, covey_map_version(c->map)}});
    }
}

const char *covey_coordinator_outcome(const covey_coordinator *c)
{
    return c->outcome;
}

bool covey_coordinator_done(const covey_coordinator *c)
{
    COVEY_EACH (robot, c->robots)
        if ((*robot)->presence == ROBOT_LIVE && c->now < c->finished_at + FAREWELL_SECONDS)
            return false;
    return c->outcome != NULL;
}

bool covey_coordinator_replicas_match(const covey_coordinator *c)
{
    COVEY_EACH (robot, c->robots)
        if ((*robot)->holds_replica && !(*robot)->replica_matches)
            return false;
    return true;
}

const covey_atlas *covey_coordinator_atlas(const covey_coordinator *c)
{
    return c->atlas;
}
