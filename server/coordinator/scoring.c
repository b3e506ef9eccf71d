/* Proposing and scoring candidates, and answering gain queries, in batches on all cores. Tasks only read the map and
 * the claims, and each writes to its own robot or enquiry. */
#include "coordinator/state.h"
#include "gain/query.h"
#include "wire/lists.h"

enum {
    MOST_ENQUIRIES = 8
};

covey_problem covey_problem_of(const covey_coordinator *c, const covey_robot *robot, size_t worker)
{
    size_t left = robot->decision.count - robot->granted;
    return (covey_problem){
        .settings = &c->mission.plan,
        .space = {c->map, robot->body.radius, c->mission.zones, c->mission.zone_count},
        .rig = &robot->body.rig,
        .pose = robot->body.pose,
        .evaluator = c->workers[worker].evaluator,
        .claims = c->mission.planner == COVEY_PLANNER_MYOPIC ? c->no_claims : c->claims,
        .decisions = c->decisions.items,
        .decision_count = c->mission.planner == COVEY_PLANNER_MYOPIC ? 0 : c->decisions.count,
        .compression = robot->compression,
        .guidance = robot->course.guidance,
        .teammates = robot->turn.teammates.items,
        .teammate_count = robot->turn.teammates.count,
        .stride = robot->stride,
        .previous = {left ? robot->decision.items + robot->granted : NULL, left},
        .seed = covey_problem_seed(c->mission.objective.seed, c->epoch, robot->id),
        .neighbours = robot->turn.neighbours,
        .neighbour_count = robot->turn.neighbour_count,
        .belief = covey_atlas_belief(c->atlas, robot->id),
        .fruitless = robot->fruitless,
    };
}

/* A sensor of very many rays gets a shorter search, so that it cannot hold up the others. */
static void propose(const covey_coordinator *c, covey_problem problem, covey_planner *planner,
                    covey_candidates *candidates)
{
    covey_plan_settings settings = *problem.settings;
    double work =
        settings.horizon * covey_view_work(problem.rig, covey_map_frame(c->map)->resolution, &c->mission.objective);
    settings.samples = (int)COVEY_CLAMP(COVEY_MOST_WORK / work, 1, settings.samples);
    problem.settings = &settings;
    (c->returning ? covey_planner_follow : covey_planner_propose)(planner, &problem, candidates);
}

static void score(const covey_coordinator *c, covey_robot *robot, size_t worker)
{
    covey_turn *turn = &robot->turn;
    covey_problem problem = covey_problem_of(c, robot, worker);
    if (turn->propose)
        propose(c, problem, c->workers[worker].planner, &turn->candidates);
    for (size_t i = 0; i < covey_candidates_count(&turn->candidates); i++) {
        if (i == turn->scores.count)
            COVEY_PUSH(turn->scores, (covey_score){0});
        covey_score *s = &turn->scores.items[i];
        covey_action action = covey_candidates_get(&turn->candidates, i);
        covey_evaluator_predict(problem.evaluator, c->map, problem.rig, action, &s->prospect);
        s->gain = covey_claims_gain(problem.claims, &s->prospect);
        s->reward = covey_guidance_reward(&problem.guidance, action);
        s->steps = (uint32_t)covey_grants_possible(c, &problem, action, NULL);
    }
}

static void enquire(const covey_coordinator *c, const covey_enquiry *e)
{
    covey_query query = {c->map,
                         &e->rig,
                         e->settings,
                         c->mission.regions,
                         c->mission.region_count,
                         e->query.given.items,
                         e->query.actions.items,
                         e->query.given.count,
                         e->query.actions.count};
    covey_query_answer(&query, e->gains);
}

static void run_task(void *context, size_t index, size_t worker)
{
    const covey_coordinator *c = context;
    if (index < c->batch.count)
        score(c, c->batch.items[index], worker);
    else
        enquire(c, &c->enquiries.items[index - c->batch.count]);
}

static void answer_robot(covey_coordinator *c, covey_robot *robot)
{
    covey_turn *turn = &robot->turn;
    covey_arena arena = {0};
    size_t count = covey_candidates_count(&turn->candidates);
    double *gains = covey_arena_alloc(&arena, count, sizeof *gains),
           *rewards = covey_arena_alloc(&arena, count, sizeof *rewards);
    uint32_t *steps = covey_arena_alloc(&arena, count, sizeof *steps);
    for (size_t i = 0; i < count; i++) {
        gains[i] = turn->scores.items[i].gain;
        rewards[i] = turn->scores.items[i].reward;
        steps[i] = turn->scores.items[i].steps;
    }
    covey_message answer = {COVEY_GAINS, .gains = {turn->request, {gains, count}, {rewards, count}, {steps, count}}};
    if (turn->propose && !turn->commit)
        answer.gains.candidates = covey_list_candidates(&turn->candidates, &arena);
    c->totals.bytes_down += covey_tell(c, robot, &answer);
    covey_arena_release(&arena);
    turn->unscored = false;
    if (turn->commit && turn->state == TURN_OPEN)
        turn->state = TURN_ANSWERED;
}

static void release_enquiry(covey_enquiry *e)
{
    covey_rig_release(&e->rig);
    covey_arena_release(&e->arena);
}

void covey_scoring_release(covey_coordinator *c)
{
    COVEY_EACH (e, c->enquiries)
        release_enquiry(e);
    free(c->enquiries.items);
    free(c->batch.items);
}

void covey_scoring_run(covey_coordinator *c)
{
    if (!c->batch.count && !c->enquiries.count)
        return;
    covey_pool_run(c->pool, run_task, c, c->batch.count + c->enquiries.count);
    COVEY_EACH (robot, c->batch)
        answer_robot(c, *robot);
    COVEY_EACH (e, c->enquiries) {
        covey_message answer = {COVEY_GAINS, .gains = {e->query.request, {e->gains, e->query.actions.count}}};
        c->effects.send(c->effects.context, e->peer, &answer);
        release_enquiry(e);
    }
    c->batch.count = c->enquiries.count = 0;
}

static covey_status prepare(const covey_coordinator *c, covey_enquiry *e, covey_error *error)
{
    if (!c->map)
        return covey_reject(error,
                            "the coordinator has no map yet; start it with --map or --world, or let a robot join");
    const covey_frame *frame = covey_map_frame(c->map);
    covey_sensor_spec usual[COVEY_MOST_SENSORS];
    covey_sensor_list sensors = e->query.sensors;
    if (!sensors.count) {
        COVEY_TRY(covey_sensor_presets("", frame->planar, usual, &sensors.count, error));
        sensors.items = usual;
    }
    covey_rig_init(&e->rig, sensors.items, sensors.count);
    COVEY_TRY(covey_settings_apply(e->query.settings,
                                   (covey_option_group[]){{covey_objective_options, &e->settings}, {0}}, false, error));
    size_t views = 0;
    COVEY_EACH (action, e->query.given)
        views += action->count;
    COVEY_EACH (action, e->query.actions)
        views += action->count;
    e->gains = covey_arena_alloc(&e->arena, e->query.actions.count, sizeof *e->gains);
    return covey_work_check(views, &e->rig, frame->resolution, &e->settings, error);
}

void covey_scoring_enquire(covey_coordinator *c, const covey_sender *sender, const covey_message *message)
{
    if (c->enquiries.count == MOST_ENQUIRIES) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_BUSY, message->gain_query.request,
                     "%d gain queries are waiting already; try again", MOST_ENQUIRIES);
        return;
    }
    covey_enquiry e = {sender->peer, .settings = covey_objective_defaults()};
    covey_message copy;
    covey_message_copy(message, &e.arena, &copy);
    e.query = copy.gain_query;
    covey_error error;
    if (prepare(c, &e, &error) == COVEY_OK) {
        COVEY_PUSH(c->enquiries, e);
        return;
    }
    covey_refuse(c, sender->peer, COVEY_REFUSED_INVALID, e.query.request, "%s", error.message);
    release_enquiry(&e);
}
