/* Where the robot has been since it last heard the coordinator, and what it does while it hears nothing. */
#include "robot/agent_state.h"

void covey_alone_follow(covey_agent *agent, const covey_grant *grant)
{
    covey_path_assign(&agent->alone.leg, grant->path);
    agent->handler.granted(agent->handler.context, grant);
}

/* How many of the leg's poses a robot has passed, if it stopped short. */
static size_t count_passed(const covey_alone *alone, covey_pose stop)
{
    size_t passed = 0;
    double least = INFINITY;
    covey_vec3 from = covey_pose_position(alone->trail.items[alone->trail.count - 1]);
    for (size_t i = 0; i < alone->leg.count; i++) {
        covey_vec3 to = covey_pose_position(alone->leg.items[i]);
        double distance = covey_segment_point_distance(from, to, covey_pose_position(stop));
        passed = distance < least ? i : passed;
        least = fmin(least, distance);
        from = to;
    }
    return passed;
}

static void extend_trail(covey_alone *alone, bool gave_up)
{
    size_t passed = gave_up ? count_passed(alone, alone->pose) : alone->leg.count - 1;
    for (size_t i = 0; i < passed; i++)
        COVEY_PUSH(alone->trail, alone->leg.items[i]);
    COVEY_PUSH(alone->trail, alone->pose);
}

static void restart_trail(covey_alone *alone)
{
    covey_path_assign(&alone->trail, (covey_action){&alone->pose, 1});
}

void covey_alone_observe(covey_agent *agent, const covey_observation *observation, covey_progress progress)
{
    covey_alone *alone = &agent->alone;
    alone->pose = covey_transform_pose(observation->pose);
    if (alone->solo)
        covey_solo_observe(alone->solo, observation, progress == COVEY_GAVE_UP);
    else if (agent->cut_off == COVEY_CUT_OFF_EXPLORE)
        covey_keep(&alone->sighting, &(covey_message){COVEY_OBSERVATION, .observation = *observation});
    if (!alone->trail.count)
        restart_trail(alone);
    if (progress == COVEY_UNDER_WAY)
        return;
    if (alone->retracing && progress == COVEY_GAVE_UP) /* the way back is blocked */
        restart_trail(alone);
    else if (!alone->retracing && alone->leg.count)
        extend_trail(alone, progress == COVEY_GAVE_UP);
    alone->leg.count = 0;
    alone->stopped_at = agent->now;
}

void covey_alone_heard(covey_agent *agent)
{
    covey_alone *alone = &agent->alone;
    covey_solo_destroy(alone->solo);
    alone->solo = NULL;
    alone->retracing = alone->stranded = false;
    if (alone->trail.count && !alone->leg.count)
        restart_trail(alone);
}

void covey_agent_set_carrier(covey_agent *agent, bool present)
{
    covey_alone *alone = &agent->alone;
    if (present && alone->no_carrier) {
        alone->carrier_found = NAN;
        alone->stranded = false;
        covey_agent_connected(agent);
    }
    alone->no_carrier = !present;
}

/* Not if it had no goal, was being led home, or had long been standing, as in a pause. */
static bool may_explore(const covey_agent *agent)
{
    const covey_round *round = &agent->round.message.round;
    return agent->cut_off == COVEY_CUT_OFF_EXPLORE && agent->settings.kind == COVEY_AGENT_SEARCHES &&
           agent->replica.have.version && agent->round.message.kind && round->guidance.route.count && !round->propose &&
           agent->alone.sighting.message.kind && agent->heard < agent->alone.stopped_at + agent->lease;
}

static covey_pose carry(covey_transform transform, covey_pose pose)
{
    return covey_transform_pose(covey_transform_compose(transform, covey_transform_from_pose(pose)));
}

static bool explore(covey_agent *agent, covey_pose *next)
{
    covey_alone *alone = &agent->alone;
    if (!alone->solo && may_explore(agent)) {
        alone->solo =
            covey_solo_create(agent->settings.onboard, &agent->searcher, agent->replica.map, &agent->round.message);
        covey_solo_observe(alone->solo, &alone->sighting.message.observation, false);
    }
    if (!alone->solo || !covey_solo_step(alone->solo, carry(agent->correction, alone->pose), next))
        return false;
    *next = carry(covey_transform_invert(agent->correction), *next);
    return true;
}

/* With a map of its own, a robot leaves out the loops of its trail. */
static bool is_shortcut(const covey_agent *agent, covey_pose to)
{
    const covey_alone *alone = &agent->alone;
    return alone->solo && covey_pose_distance(alone->pose, to) <= agent->searcher.plan.step &&
           covey_solo_allows(alone->solo, carry(agent->correction, alone->pose), carry(agent->correction, to));
}

static bool retrace(covey_agent *agent, covey_pose *next)
{
    covey_path *trail = &agent->alone.trail;
    if (trail->count < 2)
        return false;
    size_t target = 0;
    while (target < trail->count - 2 && !is_shortcut(agent, trail->items[target]))
        target++;
    *next = trail->items[target];
    trail->count = target + 1;
    return true;
}

static bool choose_step(covey_agent *agent, covey_pose *next)
{
    covey_alone *alone = &agent->alone;
    if (agent->cut_off == COVEY_CUT_OFF_HOLD)
        return false;
    alone->retracing = alone->retracing || !explore(agent, next);
    return !alone->retracing || retrace(agent, next);
}

double covey_alone_advance(covey_agent *agent)
{
    covey_alone *alone = &agent->alone;
    if (isnan(alone->carrier_found))
        alone->carrier_found = agent->now;
    if (!alone->trail.count || alone->leg.count || alone->stranded || agent->outcome[0] || !agent->joined)
        return INFINITY;
    double cut_off = alone->no_carrier ? -INFINITY : fmax(agent->heard, alone->carrier_found) + agent->lease;
    double due = fmax(cut_off, alone->next_step);
    if (agent->now < due)
        return due;
    covey_pose next;
    alone->stranded = !choose_step(agent, &next);
    if (alone->stranded)
        return INFINITY;
    agent->strayed = true;
    agent->turn_open = agent->must_search = false;
    covey_outbox_retract(agent->outbox);
    alone->next_step = agent->now + alone->pace;
    covey_alone_follow(agent, &(covey_grant){agent->granted, {&next, 1}, {&next, 1}});
    return alone->next_step;
}

void covey_alone_release(covey_alone *alone)
{
    covey_solo_destroy(alone->solo);
    covey_keep(&alone->sighting, NULL);
    free(alone->trail.items);
    free(alone->leg.items);
}
