/* The cycle of epochs: seal the map, steer, plan, wait for the robots; and when to stop. */
#include "base/log.h"
#include "coordinator/state.h"
#include "plan/ede/ede.h"

/* Epochs in a row with nothing learned. */
enum {
    EXPLORED_AFTER = 10, /* while no robot has a goal */
    STUCK_AFTER = 100,   /* while no robot gets nearer to one */
};

#define AVOID_STEPS 6 /* teammates within this many steps are routed around, when a robot is held up */

static void take_stock(covey_robot *robot)
{
    if (!robot->body.aligned)
        return;
    if (!robot->has_home)
        robot->home = robot->body.pose;
    robot->has_home = true;
    robot->fruitless = robot->body.learned ? 0 : robot->fruitless + 1;
    if (robot->awaited && robot->stretch.count)
        return;
    covey_path_assign(&robot->stretch, (covey_action){&robot->body.pose, 1});
}

/* Whether the robot has ceased to be a fixed obstacle since the last seal. */
static bool gives_way(covey_robot *robot)
{
    bool was_inert = robot->inert;
    robot->inert = robot->stretch.count && robot->presence != ROBOT_REMOVED && !covey_robot_is_active(robot);
    return was_inert && !robot->inert;
}

void covey_epoch_seal(covey_coordinator *c)
{
    bool redrawn = covey_atlas_seal(c->atlas);
    c->epoch++;
    c->began = c->now;
    if (redrawn || c->settings_changed) {
        c->space.zone_count = c->mission.zone_count;
        for (size_t i = 0; i < covey_pool_size(c->pool); i++)
            covey_evaluator_set_regions(c->workers[i].evaluator, c->mission.regions, c->mission.region_count);
        covey_guide_reset(c->guide, c->mission.regions, c->mission.region_count);
    }
    c->settings_changed = false;
    covey_guide_update(c->guide);
    bool learned = false;
    COVEY_EACH (robot, c->robots) {
        take_stock(*robot);
        if (gives_way(*robot))
            covey_guide_unblock(c->guide);
        (*robot)->turn.state = TURN_NONE;
        learned |= (*robot)->body.learned;
    }
    c->quiet_epochs = learned ? 0 : c->quiet_epochs + 1;
    c->effects.sealed(c->effects.context);
    covey_bulk_publish(c);
}

static void steer(covey_coordinator *c, covey_robot *robot, covey_vec3 *goals)
{
    size_t count = 0;
    COVEY_EACH (other, c->robots)
        if (*other != robot && covey_robot_is_active(*other) && (*other)->course.has_goal)
            goals[count++] = covey_pose_position((*other)->course.goal.pose);
    covey_grants_find_teammates(c, robot, AVOID_STEPS * c->mission.plan.step);
    /* A trip to close a loop shows nothing new, and is no stall. */
    bool roamed = robot->granted && covey_ede_may_roam(&c->mission.plan, robot->fruitless);
    bool coordinated = c->mission.planner != COVEY_PLANNER_MYOPIC;
    covey_traveller traveller = {robot->body.pose,
                                 &robot->body.rig,
                                 robot->body.learned || roamed,
                                 robot->failed,
                                 c->returning ? &robot->home : NULL,
                                 robot->turn.teammates.items,
                                 robot->turn.teammates.count,
                                 goals,
                                 coordinated ? count : 0};
    covey_guide_steer(c->guide, &robot->course, &traveller);
    robot->failed = false;
}

static void steer_all(covey_coordinator *c)
{
    covey_vec3 *goals = covey_alloc(c->robots.count, sizeof *goals);
    COVEY_EACH (robot, c->robots) {
        if (!covey_robot_is_active(*robot) || (*robot)->awaited)
            continue;
        steer(c, *robot, goals);
        (*robot)->turn.state = TURN_WAITING;
    }
    free(goals);
}

static const char *give_up(const char *reason)
{
    covey_log("stuck: %s", reason);
    return "stuck";
}

/* The outcome, if the mission is over. It is never judged while a robot is on the move, or might come back soon. */
static const char *judge(covey_coordinator *c)
{
    size_t counts[COVEY_COURSE_BOXED_IN + 1] = {0}, turns = 0;
    bool advanced = false, moving = false;
    COVEY_EACH (slot, c->robots) {
        const covey_robot *robot = *slot;
        moving |= covey_robot_is_active(robot) && robot->awaited;
        turns += robot->turn.state == TURN_WAITING;
        advanced |= robot->turn.state == TURN_WAITING && robot->course.advanced;
        counts[robot->course.state] += covey_robot_is_active(robot);
    }
    c->still_epochs = advanced || !c->quiet_epochs ? 0 : c->still_epochs + (turns && !moving);
    if (c->still_epochs >= STUCK_AFTER)
        return give_up("the robots have goals, but none gets any nearer");
    if (counts[COVEY_COURSE_UNDER_WAY] || !turns)
        return NULL;
    if (c->returning)
        return moving ? NULL : "home";
    if (c->quiet_epochs < EXPLORED_AFTER || c->still_epochs < EXPLORED_AFTER)
        return NULL;
    if (!covey_atlas_has_data(c->atlas))
        return give_up("no scan has shown anything; check the sensors and their ranges");
    return counts[COVEY_COURSE_DONE] ? "explored"
                                     : give_up("no robot has room to move; check --radius and --free-radius");
}

static void begin_epoch(covey_coordinator *c)
{
    double due = c->began + c->mission.period;
    covey_epoch_seal(c);
    if (c->mission.clock == COVEY_REAL_TIME && c->epoch > 1 && c->now < due + c->mission.period / 4)
        c->began = due; /* so that small delays do not add up */
    if (c->mission.max_steps >= 0 && c->epoch > (uint64_t)c->mission.max_steps)
        covey_coordinator_finish(c, "max-steps");
    if (c->outcome)
        return;
    c->returning |= c->mission.time_budget > 0 && c->totals.seconds >= c->mission.time_budget;
    steer_all(c);
    const char *outcome = judge(c);
    if (outcome)
        covey_coordinator_finish(c, outcome);
    else
        covey_rounds_begin(c);
}

/* Lockstep waits for each robot's report on its grant, but not for ever. */
static bool all_reported(covey_coordinator *c)
{
    bool all = true;
    COVEY_EACH (slot, c->robots) {
        covey_robot *robot = *slot;
        if (robot->presence != ROBOT_LIVE || robot->stalled || !robot->awaited)
            continue;
        robot->stalled = c->now >= c->deadline && c->deadline > 0;
        if (robot->stalled)
            covey_log("%s has not reported in %g s; going on without it", robot->body.name, c->mission.patience);
        all &= robot->stalled;
    }
    return all;
}

/* Whether a new epoch would have any robot to place or to plan for. */
static bool has_quorum(const covey_coordinator *c)
{
    size_t ready = 0;
    COVEY_EACH (slot, c->robots) {
        const covey_robot *robot = *slot;
        ready +=
            robot->presence == ROBOT_LIVE && !robot->stalled && robot->received &&
            (c->mission.clock == COVEY_REAL_TIME || robot->body.aligned || covey_atlas_waiting(c->atlas, robot->id));
    }
    return ready >= (c->epoch ? 1 : (size_t)c->mission.quorum);
}

double covey_epoch_advance(covey_coordinator *c)
{
    bool lockstep = c->mission.clock == COVEY_LOCKSTEP;
    covey_rounds_advance(c);
    if (c->planning)
        return c->deadline;
    if (c->paused)
        return INFINITY;
    if (lockstep && !all_reported(c))
        return c->deadline > 0 ? c->deadline : (c->deadline = c->now + c->mission.patience);
    if (!lockstep && c->epoch && c->now < c->began + c->mission.period)
        return c->began + c->mission.period;
    if (!has_quorum(c))
        return INFINITY;
    begin_epoch(c);
    return c->planning ? c->deadline : c->now;
}
