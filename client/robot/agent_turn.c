/* The agent's turns: a Round comes, candidates go, and a Grant comes. */
#include "robot/agent_state.h"
#include "wire/lists.h"

#define MAP_WAIT_SHARE 0.3 /* of its budget that a search waits for the round's version of the map */

static void answer(covey_agent *agent, covey_message message, bool final)
{
    covey_keep(&agent->answer, &message);
    agent->turn_open = !final;
    covey_agent_send(agent, message);
}

static void submit(covey_agent *agent, covey_action_list candidates, bool propose, bool commit_best)
{
    covey_submit message = {agent->round.message.round.epoch, ++agent->requests, candidates, propose, commit_best};
    answer(agent, (covey_message){COVEY_SUBMIT, .submit = message}, commit_best);
}

static covey_status check_turn(const covey_agent *agent, covey_error *error)
{
    return agent->turn_open && agent->session ? COVEY_OK : covey_fail(error, "no round is open for this robot");
}

covey_status covey_agent_submit(covey_agent *agent, covey_action_list candidates, bool commit_best, covey_error *error)
{
    COVEY_TRY(check_turn(agent, error));
    COVEY_TRY(covey_message_check(&(covey_message){COVEY_SUBMIT, .submit.candidates = candidates}, error));
    submit(agent, candidates, false, commit_best);
    return COVEY_OK;
}

covey_status covey_agent_commit(covey_agent *agent, uint32_t candidate, covey_error *error)
{
    COVEY_TRY(check_turn(agent, error));
    const covey_message *last = &agent->answer.message;
    size_t count = last->kind == COVEY_SUBMIT ? last->submit.candidates.count : 0;
    if (candidate >= count)
        return covey_reject(error, "cannot commit to candidate %u of the %zu submitted", candidate, count);
    answer(agent, (covey_message){COVEY_COMMIT, .commit = {agent->round.message.round.epoch, candidate}}, true);
    return COVEY_OK;
}

void covey_turn_open(covey_agent *agent, const covey_message *message)
{
    uint64_t known = agent->round.message.kind ? agent->round.message.round.epoch : 0;
    if (message->round.epoch == known && agent->answer.message.kind) /* the answer may have been lost */
        covey_agent_send(agent, agent->answer.message);
    if (message->round.epoch <= COVEY_MAX(known, agent->granted))
        return;
    covey_keep(&agent->round, message);
    covey_keep(&agent->answer, NULL);
    agent->round_arrived = agent->now;
    agent->correction = message->round.correction;
    agent->turn_open = true;
    agent->must_search = false;
    if (agent->strayed) /* the round may start from the wrong pose, so ask only to stand still */
        submit(agent, (covey_action_list){0}, false, true);
    else if (message->round.propose || agent->settings.kind == COVEY_AGENT_SCANS_ONLY)
        submit(agent, (covey_action_list){0}, true, true);
    else if (agent->settings.kind == COVEY_AGENT_SEARCHES)
        agent->must_search = true;
    else if (agent->handler.turn)
        agent->handler.turn(agent->handler.context, &agent->round.message.round);
}

double covey_turn_advance(covey_agent *agent)
{
    if (!agent->must_search)
        return INFINITY;
    const covey_round *round = &agent->round.message.round;
    double latest = round->budget > 0 ? agent->round_arrived + MAP_WAIT_SHARE * round->budget : INFINITY;
    if (agent->replica.have.version < round->map_version && agent->now < latest)
        return latest;
    agent->must_search = false;
    /* A processor that is falling behind searches less, and not at all for a round that has closed. */
    double left = round->budget > 0 ? 1 - (agent->now - agent->round_arrived) / round->budget : 1;
    if (left <= 0)
        return INFINITY;
    /* With no map where it stands, a robot's own search would find nothing. */
    const covey_frame *frame = covey_map_frame(agent->replica.map);
    bool blind =
        covey_map_get(agent->replica.map, covey_frame_cell(frame, covey_pose_position(round->pose))) == COVEY_UNKNOWN;
    covey_candidates_clear(&agent->candidates);
    if (!blind)
        covey_onboard_plan(agent->settings.onboard, &agent->searcher, agent->replica.map, round,
                           fmin(1, pow(left / (1 - MAP_WAIT_SHARE), 2)), &agent->candidates);
    covey_arena arena = {0};
    submit(agent, covey_list_candidates(&agent->candidates, &arena), blind, true);
    covey_arena_release(&arena);
    return INFINITY;
}

static covey_action in_own_frame(const covey_agent *agent, covey_action action, covey_pose *poses)
{
    covey_transform inverse = covey_transform_invert(agent->correction);
    double turn = covey_transform_pose(inverse).yaw;
    for (size_t i = 0; i < action.count; i++)
        poses[i] = covey_pose_at(covey_transform_apply(inverse, covey_pose_position(action.poses[i])),
                                 covey_angle_wrap(action.poses[i].yaw + turn));
    return (covey_action){poses, action.count};
}

void covey_turn_decline(covey_agent *agent, uint64_t epoch)
{
    if (epoch <= agent->granted)
        return;
    agent->granted = epoch;
    agent->turn_open = agent->must_search = false;
    agent->searcher.previous.count = 0;
    agent->strayed = false;
    if (!agent->alone.leg.count) /* otherwise it reports when it stops */
        agent->handler.granted(agent->handler.context, &(covey_grant){epoch});
}

void covey_turn_grant(covey_agent *agent, const covey_grant *grant)
{
    bool for_this_round = agent->round.message.kind && grant->epoch == agent->round.message.round.epoch;
    bool stale = grant->expires > 0 && agent->now > agent->round_arrived + grant->expires;
    if (!for_this_round || stale || agent->strayed || grant->epoch <= agent->granted) {
        covey_turn_decline(agent, grant->epoch);
        return;
    }
    agent->granted = grant->epoch;
    agent->turn_open = agent->must_search = false;
    size_t taken = COVEY_MIN(grant->path.count, grant->decision.count), left = grant->decision.count - taken;
    covey_path_assign(&agent->searcher.previous, (covey_action){left ? grant->decision.poses + taken : NULL, left});
    covey_pose path[COVEY_MOST_POSES], decision[COVEY_MOST_POSES];
    covey_grant own = {grant->epoch, in_own_frame(agent, grant->path, path),
                       in_own_frame(agent, grant->decision, decision), grant->expires};
    agent->alone.pace = grant->expires / COVEY_GRANT_PERIODS;
    agent->alone.next_step = agent->now + agent->alone.pace;
    covey_alone_follow(agent, &own);
}
