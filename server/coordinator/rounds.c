/* The rounds of one epoch: who plans when, and what they answer. */
#include <inttypes.h>

#include "base/log.h"
#include "coordinator/state.h"
#include "gain/query.h"

#define PLANNING_SHARE 0.8 /* of a period in real time; the rest is for grants and observations to travel */
#define SILENT_PERIODS 8   /* after which real time stops offering a robot turns */

static bool is_in(const covey_coordinator *c, const covey_robot *robot, covey_turn_state state)
{
    return robot->turn.state == state && robot->turn.round == c->round;
}

static uint32_t count_rounds(const covey_coordinator *c, size_t robots)
{
    const covey_mission *m = &c->mission;
    if (m->planner != COVEY_PLANNER_RSP)
        return m->planner == COVEY_PLANNER_SEQUENTIAL ? (uint32_t)robots : 1;
    return m->loss > 0 && !isnan(c->redundancy)
               ? covey_rsp_rounds_for(c->redundancy, robots, m->loss, (uint32_t)m->rounds)
               : (uint32_t)m->rounds;
}

void covey_rounds_publish(covey_coordinator *c, covey_robot *robot)
{
    COVEY_PUSH(c->decided, robot);
    COVEY_PUSH(c->decisions, (covey_decision){covey_path_action(&robot->decision), &robot->body.rig});
}

/* A robot that is still carrying out a decision keeps its claim, ahead of every round. */
static void claim_ongoing(covey_coordinator *c)
{
    covey_claims_clear(c->claims);
    c->decided.count = c->decisions.count = 0;
    COVEY_EACH (slot, c->robots) {
        covey_robot *robot = *slot;
        if (robot->presence != ROBOT_LIVE || robot->stalled || !robot->awaited || !robot->decision.count)
            continue;
        covey_evaluator_claim(c->workers[0].evaluator, c->map, &robot->body.rig, c->claims,
                              covey_path_action(&robot->decision));
        covey_rounds_publish(c, robot);
    }
}

/* Moves to the first round that has a robot waiting. Returns how many such rounds are left, this one included. */
static size_t find_round(covey_coordinator *c)
{
    bool *used = covey_alloc(c->rounds, sizeof *used);
    size_t left = 0;
    c->round = c->rounds;
    COVEY_EACH (slot, c->robots) {
        const covey_turn *turn = &(*slot)->turn;
        if (turn->state != TURN_WAITING)
            continue;
        c->round = COVEY_MIN(c->round, turn->round);
        left += !used[turn->round];
        used[turn->round] = true;
    }
    free(used);
    return left;
}

static void open_turn(covey_coordinator *c, covey_robot *robot)
{
    covey_turn *turn = &robot->turn;
    turn->state = TURN_OPEN;
    turn->opened = c->now;
    turn->committed = COVEY_NONE;
    covey_candidates_clear(&turn->candidates);
    /* A robot that may have to explore alone needs to know of all its teammates. */
    bool all = c->mission.cut_off == COVEY_CUT_OFF_EXPLORE;
    covey_grants_find_teammates(c, robot, all ? INFINITY : covey_grants_reach(c, robot));
    if (all && turn->teammates.count > COVEY_MOST_ROBOTS)
        covey_grants_find_teammates(c, robot, covey_grants_reach(c, robot));
    robot->turns++;
    c->totals.turns++;
    c->totals.bytes_down += covey_brief(c, robot);
}

static void open_round(covey_coordinator *c)
{
    size_t left = find_round(c);
    c->planning = left > 0;
    c->deadline = c->now + c->mission.patience;
    if (!c->planning) {
        covey_quality_measure(c);
        return;
    }
    if (c->mission.clock == COVEY_REAL_TIME) {
        /* Time that a round does not use goes to the later ones; but none is left with next to nothing. */
        double share = PLANNING_SHARE * c->mission.period;
        c->deadline = c->now + fmax((c->began + share - c->now) / (double)left, share / c->rounds / 2);
    }
    COVEY_EACH (robot, c->robots)
        if (is_in(c, *robot, TURN_WAITING))
            open_turn(c, *robot);
}

void covey_rounds_begin(covey_coordinator *c)
{
    claim_ongoing(c);
    uint32_t robots = 0, place = 0;
    COVEY_EACH (robot, c->robots)
        robots += (*robot)->turn.state == TURN_WAITING;
    c->rounds = count_rounds(c, robots);
    COVEY_EACH (slot, c->robots) {
        covey_robot *robot = *slot;
        if (robot->turn.state == TURN_WAITING)
            robot->turn.round = c->mission.planner == COVEY_PLANNER_SEQUENTIAL
                                    ? place++
                                    : covey_rsp_round(c->mission.objective.seed, c->epoch, robot->id, c->rounds);
    }
    if (c->mission.clock == COVEY_LOCKSTEP) {
        open_round(c);
        return;
    }
    /* Sealing and steering took time that `now` does not show. So the epoch begins with a round that has nobody in it
     * and is over at once, and the first deadline is set from a fresh reading of the clock. */
    c->planning = true;
    c->round = c->rounds;
    c->deadline = c->now;
}

/* A turn that the network ate says nothing of the robot's goal, which must not be given up for it, nor the mission.
 * There is a limit, so that a team that is always too late does end. */
static void excuse(covey_coordinator *c, covey_robot *robot)
{
    if (robot->fruitless * c->mission.period >= c->mission.patience || robot->course.state != COVEY_COURSE_UNDER_WAY)
        return;
    robot->course.stalled -= robot->course.stalled > 0;
    c->still_epochs -= c->still_epochs > 0;
}

static void miss_turn(covey_coordinator *c, covey_robot *robot)
{
    robot->turn.state = TURN_NONE;
    robot->decision.count = robot->granted = 0;
    robot->missed++;
    c->totals.missed++;
    excuse(c, robot);
    bool lockstep = c->mission.clock == COVEY_LOCKSTEP;
    robot->stalled =
        robot->presence == ROBOT_LIVE && (lockstep || c->now > robot->heard + SILENT_PERIODS * c->mission.period);
    if (robot->stalled && lockstep)
        covey_log("%s has not answered in %g s; going on without it", robot->body.name, c->mission.patience);
}

/* The stretch must be reserved again after a restart, whether or not the robot is heard from then. */
static void settle(covey_coordinator *c, covey_robot *robot)
{
    covey_grants_settle(c, robot);
    covey_action path = {robot->stretch.items + robot->stretch.count - robot->granted, robot->granted};
    covey_record(c, robot->id, &(covey_message){COVEY_GRANT, .grant = {c->epoch, path}});
}

/* A robot that had candidates scored but did not commit in time is given the best of them. */
static void close_round(covey_coordinator *c)
{
    COVEY_EACH (slot, c->robots) {
        covey_robot *robot = *slot;
        bool open = is_in(c, robot, TURN_OPEN), present = robot->presence == ROBOT_LIVE;
        if (present && (is_in(c, robot, TURN_ANSWERED) || (open && covey_candidates_count(&robot->turn.candidates))))
            settle(c, robot);
        else if (open || is_in(c, robot, TURN_ANSWERED))
            miss_turn(c, robot);
    }
}

static bool all_answered(const covey_coordinator *c)
{
    COVEY_EACH (robot, c->robots)
        if (is_in(c, *robot, TURN_OPEN) && (*robot)->presence == ROBOT_LIVE)
            return false;
    return true;
}

void covey_rounds_advance(covey_coordinator *c)
{
    while (c->planning && (c->now >= c->deadline || all_answered(c))) {
        close_round(c);
        open_round(c);
    }
}

/* An answer to a turn that is over is a repeat, or late. */
static bool is_in_time(covey_coordinator *c, covey_robot *robot, uint64_t epoch, uint64_t request)
{
    robot->stalled = false;
    if (robot->turn.unscored) /* it did not wait for its last answer */
        covey_scoring_run(c);
    if (epoch == c->epoch && robot->turn.state == TURN_OPEN)
        return true;
    if (epoch != c->epoch || robot->turn.state < TURN_OPEN)
        covey_refuse(c, robot->control, COVEY_REFUSED_LATE, request, "this robot has no open round in epoch %" PRIu64,
                     epoch);
    return false;
}

void covey_rounds_submit(covey_coordinator *c, covey_robot *robot, const covey_sender *sender,
                         const covey_submit *submit)
{
    if (!is_in_time(c, robot, submit->epoch, submit->request))
        return;
    size_t views = 0;
    COVEY_EACH (action, submit->candidates)
        views += action->count;
    covey_error error;
    if (covey_work_check(views, &robot->body.rig, covey_map_frame(c->map)->resolution, &c->mission.objective, &error) !=
        COVEY_OK) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_INVALID, submit->request, "%s", error.message);
        return;
    }
    covey_turn *turn = &robot->turn;
    covey_candidates_clear(&turn->candidates);
    COVEY_EACH (action, submit->candidates)
        covey_candidates_add(&turn->candidates, *action);
    for (size_t i = 0; i < turn->candidates.poses.count && covey_map_frame(c->map)->planar; i++)
        turn->candidates.poses.items[i].z = 0;
    turn->unscored = true;
    turn->propose = submit->propose || covey_plans_for_all(c);
    turn->commit = submit->commit_best;
    turn->request = submit->request;
    c->totals.bytes_up += sender->size;
    COVEY_PUSH(c->batch, robot);
}

void covey_rounds_commit(covey_coordinator *c, covey_robot *robot, const covey_sender *sender,
                         const covey_commit *commit)
{
    if (!is_in_time(c, robot, commit->epoch, 0))
        return;
    size_t count = covey_candidates_count(&robot->turn.candidates);
    bool overruled = covey_plans_for_all(c);
    if (commit->candidate >= count && !overruled) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_INVALID, 0, "cannot commit to candidate %u of the %zu submitted",
                     commit->candidate, count);
        return;
    }
    robot->turn.committed = overruled ? COVEY_NONE : commit->candidate;
    robot->turn.state = TURN_ANSWERED;
    c->totals.bytes_up += sender->size;
}
