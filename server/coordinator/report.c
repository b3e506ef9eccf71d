/* The mission's state, for whoever asks. */
#include <string.h>

#include "coordinator/state.h"
#include "wire/lists.h"

enum {
    MOST_PLANNED_POSES = 65536
}; /* in one report, which so stays within a message's limit */

void covey_coordinator_note(covey_coordinator *c, const char *name, double value)
{
    COVEY_EACH (note, c->notes) {
        if (strcmp(note->name, name) == 0) {
            note->value = value;
            return;
        }
    }
    COVEY_PUSH(c->notes, (covey_figure){name, value});
}

static const char *state_of(const covey_robot *robot)
{
    if (robot->presence != ROBOT_LIVE)
        return robot->presence == ROBOT_LOST ? "lost" : "left";
    if (!robot->body.aligned)
        return robot->body.observed ? "unaligned" : "joining";
    if (robot->stalled)
        return "stalled";
    if (robot->course.state != COVEY_COURSE_UNDER_WAY)
        return robot->course.state == COVEY_COURSE_DONE ? "idle" : "boxed-in";
    return robot->awaited ? "moving" : robot->turn.state == TURN_OPEN ? "planning" : "waiting";
}

static void add_candidates(const covey_robot *robot, covey_arena *arena, covey_robot_report *report)
{
    const covey_turn *turn = &robot->turn;
    report->candidates = covey_list_candidates(&turn->candidates, arena);
    report->candidates.count = turn->unscored ? 0 : report->candidates.count;
    double *gains = covey_arena_alloc(arena, report->candidates.count, sizeof *gains);
    for (size_t i = 0; i < report->candidates.count; i++)
        gains[i] = turn->scores.items[i].gain;
    report->gains = (covey_number_list){gains, report->candidates.count};
}

static covey_robot_report report_robot(const covey_coordinator *c, const covey_robot *robot,
                                       const covey_status_query *query, covey_arena *arena)
{
    covey_robot_report report = {robot->id,         robot->body.name,
                                 state_of(robot),   {&robot->body.pose, robot->body.aligned},
                                 robot->turn.round, robot->heard > 0 ? c->now - robot->heard : INFINITY,
                                 robot->round_trip, robot->turns,
                                 robot->missed,     robot->bytes_up,
                                 robot->bytes_down, robot->received};
    if (query->plans) {
        report.sensors = covey_list_sensors(&robot->body.rig, arena);
        report.decision = (covey_action){robot->decision.items,
                                         COVEY_MIN(robot->decision.count, MOST_PLANNED_POSES / c->robots.count)};
        report.granted = (uint32_t)COVEY_MIN(robot->granted, report.decision.count);
        report.goal = (covey_action){&robot->course.goal.pose, robot->course.has_goal};
    }
    if (query->select && strcmp(query->select, robot->body.name) == 0)
        add_candidates(robot, arena, &report);
    return report;
}

static void add_figures(const covey_coordinator *c, covey_arena *arena, covey_report *report)
{
    const covey_totals *t = &c->totals;
    double planned = t->planned ? (double)t->planned : NAN;
    const covey_figure own[] = {
        {"steps", c->epoch ? (double)c->epoch - 1 : 0},
        {"robots", (double)c->robots.count},
        {"robot_iterations", (double)t->robot_iterations},
        {"bound", t->planned ? t->bound / planned : 1},
        {"last_bound", t->last_bound},
        {"rounds", c->rounds},
        {"bytes_up", (double)t->bytes_up},
        {"bytes_down", (double)t->bytes_down},
        {"delta_bytes", (double)t->delta_bytes},
        {"map_bytes", c->map ? (double)covey_map_bytes(c->map) : 0},
        {"roadmap_bytes", c->guide ? (double)covey_guide_bytes(c->guide) : 0},
        {"turns", (double)t->turns},
        {"missed_deadlines", (double)t->missed},
        {"planning_seconds", t->planning_seconds / planned},
        {"seconds", t->seconds},
    };
    covey_figure *figures = covey_arena_alloc(arena, COVEY_COUNT(own) + c->notes.count, sizeof *figures);
    memcpy(figures, own, sizeof own);
    for (size_t i = 0; i < c->notes.count; i++)
        figures[COVEY_COUNT(own) + i] = c->notes.items[i];
    report->figures.items = figures;
    report->figures.count = COVEY_COUNT(own) + c->notes.count;
}

static void add_map(const covey_coordinator *c, bool graph, covey_arena *arena, covey_report *report)
{
    covey_census census = covey_map_count(c->map);
    report->grid = *covey_map_frame(c->map);
    report->map_version = covey_map_version(c->map);
    report->map_digest = covey_map_digest(c->map);
    report->free = census.free;
    report->occupied = census.occupied;
    covey_atlas_report(c->atlas, graph, arena, report);
}

covey_report covey_coordinator_report(const covey_coordinator *c, const covey_status_query *query, covey_arena *arena)
{
    covey_report report = {query->request,
                           c->identity,
                           .outcome = c->outcome ? c->outcome : "",
                           .epoch = c->epoch,
                           .zones = {c->mission.zones, c->mission.zone_count},
                           .regions = {c->mission.regions, c->mission.region_count}};
    bool listed = query->robots || query->plans;
    covey_robot_report *robots = covey_arena_alloc(arena, listed ? c->robots.count : 0, sizeof *robots);
    report.robots.items = robots;
    COVEY_EACH (robot, c->robots) {
        report.live += (*robot)->presence == ROBOT_LIVE;
        if (listed)
            robots[report.robots.count++] = report_robot(c, *robot, query, arena);
    }
    report.state = c->outcome                  ? "finished"
                   : c->paused                 ? "paused"
                   : !c->epoch || !report.live ? "waiting"
                   : c->returning              ? "returning"
                                               : "exploring";
    add_figures(c, arena, &report);
    if (c->map)
        add_map(c, query->graph, arena, &report);
    return report;
}
