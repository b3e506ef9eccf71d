#include "swarm/swarm.h"

#include "base/log.h"
#include "swarm/body.h"

struct covey_swarm {
    covey_mission mission;
    covey_stage stage;
    covey_onboard *onboard;
};

struct covey_bot {
    covey_swarm *swarm;
    covey_radio radio;
    covey_agent *agent;
    bool placed;
    covey_sim_body body;
};

covey_status covey_swarm_create(const covey_mission *mission, covey_swarm **out, covey_error *error)
{
    covey_swarm *swarm = covey_alloc(1, sizeof *swarm);
    swarm->mission = *mission;
    swarm->onboard = covey_onboard_create();
    covey_status status = covey_stage_open(&swarm->stage, mission, error);
    if (status != COVEY_OK)
        covey_swarm_destroy(swarm);
    *out = status == COVEY_OK ? swarm : NULL;
    return status;
}

void covey_swarm_destroy(covey_swarm *swarm)
{
    if (!swarm)
        return;
    covey_onboard_destroy(swarm->onboard);
    covey_stage_close(&swarm->stage);
    free(swarm);
}

static bool in_range(const covey_bot *bot)
{
    const covey_swarm *swarm = bot->swarm;
    covey_vec3 offset = covey_vec3_sub(covey_pose_position(bot->body.truth), swarm->stage.world.start);
    offset.z = swarm->stage.frame.planar ? 0 : offset.z;
    return !bot->placed || swarm->mission.radio_range == 0 || covey_vec3_length(offset) <= swarm->mission.radio_range;
}

static void on_send(void *context, const covey_message *message)
{
    covey_bot *bot = context;
    if (in_range(bot))
        bot->radio.send(bot->radio.context, message);
}

static void on_redial(void *context)
{
    covey_bot *bot = context;
    if (bot->radio.redial)
        bot->radio.redial(bot->radio.context);
}

static void fail(covey_bot *bot, const covey_error *error)
{
    covey_agent_abort(bot->agent, error->message);
}

/* From an earlier process of the same robot, if there was one. Only a spool says where that stopped. */
static void take_over(covey_bot *bot, const covey_welcome *welcome)
{
    covey_drift_resume(&bot->body.drift, welcome->acknowledged + covey_agent_get_state(bot->agent).unacknowledged);
    const covey_observation *last = covey_agent_recall(bot->agent);
    if (!last)
        return;
    bot->body.truth = covey_transform_pose(last->has_truth ? last->truth : last->pose);
    bot->body.drift.odometry = covey_transform_pose(last->pose);
    bot->body.free_radius = 0;
    covey_agent_set_carrier(bot->agent, in_range(bot));
}

static void on_welcomed(void *context, const covey_welcome *welcome)
{
    covey_bot *bot = context;
    covey_swarm *swarm = bot->swarm;
    const covey_searcher *searcher = covey_agent_searcher(bot->agent);
    bot->body.rig = &searcher->rig;
    if (bot->placed)
        return;
    swarm->mission.plan = searcher->plan;
    swarm->mission.objective = searcher->objective;
    swarm->mission.free_radius = welcome->free_radius;
    covey_error error;
    if (covey_stage_place(&swarm->stage, &swarm->mission, COVEY_MIN(welcome->robot, COVEY_MOST_ROBOTS) + 1, &error) !=
        COVEY_OK) {
        fail(bot, &error);
        return;
    }
    bot->body = covey_sim_body_make(&swarm->stage, &swarm->mission, &searcher->rig,
                                    COVEY_MIN(welcome->robot, COVEY_MOST_ROBOTS));
    bot->placed = true;
    if (!in_range(bot)) {
        covey_error_set(&error, "%s would start beyond the radio range of %g m; raise --radio-range", welcome->name,
                        swarm->mission.radio_range);
        bot->placed = false; /* so that its Leave is heard */
        fail(bot, &error);
    }
    take_over(bot, welcome);
}

static void observe(covey_bot *bot, covey_progress progress)
{
    covey_arena arena = {0};
    covey_observation observation = covey_sim_body_observe(&bot->body, &arena);
    covey_error error;
    if (covey_agent_observe(bot->agent, &observation, progress, &error) != COVEY_OK)
        fail(bot, &error);
    covey_arena_release(&arena);
}

static void on_granted(void *context, const covey_grant *grant)
{
    covey_bot *bot = context;
    for (size_t i = 0; i < grant->path.count; i++) {
        if (i > 0)
            observe(bot, COVEY_UNDER_WAY);
        covey_sim_body_move(&bot->body, grant->path.poses[i]);
    }
    covey_agent_set_carrier(bot->agent, in_range(bot));
    observe(bot, COVEY_ARRIVED);
}

/* Stands in for a planner that has no map: it offers the route, a step each way and a turn each way. */
static void on_turn(void *context, const covey_round *round)
{
    covey_bot *bot = context;
    const covey_plan_settings *plan = &covey_agent_searcher(bot->agent)->plan;
    covey_pose here = round->pose, poses[7];
    covey_action actions[7];
    for (int i = 0; i < 4; i++)
        poses[i] = (covey_pose){here.x + plan->step * cos(here.yaw + i * M_PI / 2),
                                here.y + plan->step * sin(here.yaw + i * M_PI / 2), here.z, here.yaw};
    poses[4] = covey_pose_turn(here, here.yaw + M_PI / 2, plan->turn);
    poses[5] = covey_pose_turn(here, here.yaw - M_PI / 2, plan->turn);
    poses[6] = covey_pose_turn(here, round->guidance.goal.yaw, plan->turn);
    for (size_t i = round->guidance.route.count; i-- > 1;)
        if (covey_pose_distance(here, round->guidance.route.poses[i]) > 1e-6)
            poses[6] = covey_pose_at(covey_pose_position(round->guidance.route.poses[i]), here.yaw);
    for (size_t i = 0; i < COVEY_COUNT(actions); i++)
        actions[i] = (covey_action){&poses[i], 1};
    covey_agent_submit(bot->agent, (covey_action_list){actions, COVEY_COUNT(actions)}, true, NULL);
}

covey_status covey_bot_restart(covey_bot *bot, const covey_bot_settings *settings, covey_error *error)
{
    covey_agent_destroy(bot->agent);
    const covey_swarm *swarm = bot->swarm;
    const covey_stage *stage = &swarm->stage;
    covey_agent_settings agent = {
        {settings->name, settings->instance, {stage->sensors, stage->sensor_count}, .grid = stage->frame},
        settings->kind,
        swarm->onboard,
        .vanishes = true,
        .spool = settings->spool};
    covey_agent_handler handler = {bot, on_send, on_redial, on_welcomed, on_turn, .granted = on_granted};
    return covey_agent_create(&agent, handler, &bot->agent, error);
}

covey_status covey_bot_create(covey_swarm *swarm, const covey_bot_settings *settings, covey_radio radio,
                              covey_bot **out, covey_error *error)
{
    covey_bot *bot = covey_alloc(1, sizeof *bot);
    *bot = (covey_bot){swarm, radio};
    covey_status status = covey_bot_restart(bot, settings, error);
    if (status != COVEY_OK)
        covey_bot_destroy(bot);
    *out = status == COVEY_OK ? bot : NULL;
    return status;
}

void covey_bot_destroy(covey_bot *bot)
{
    if (bot)
        covey_agent_destroy(bot->agent);
    free(bot);
}

void covey_bot_receive(covey_bot *bot, double now, const covey_message *message)
{
    if (in_range(bot))
        covey_agent_receive(bot->agent, now, message);
}

double covey_bot_advance(covey_bot *bot, double now)
{
    double wake = covey_agent_advance(bot->agent, now);
    covey_agent_state state = covey_agent_get_state(bot->agent);
    if (state.over || !state.stranded || in_range(bot))
        return wake;
    covey_log("a robot holds at %.2f,%.2f, beyond the radio range", bot->body.truth.x, bot->body.truth.y);
    covey_agent_leave(bot->agent);
    return INFINITY;
}

covey_agent *covey_bot_agent(const covey_bot *bot)
{
    return bot->agent;
}

covey_pose covey_bot_pose(const covey_bot *bot)
{
    return bot->body.truth;
}
