/* The agent's session: joining, heartbeats, and leaving. */
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "plan/compression.h"
#include "robot/agent_state.h"
#include "wire/lists.h"

#define FIRST_LEASE 10.0      /* seconds, until the coordinator gives its own */
#define SLOWEST_HEARTBEAT 1.0 /* seconds */
#define HELLO_INTERVAL 1.0
#define LAST_DELTA_LEASES 3 /* to wait for the last delta before leaving without it */

void covey_keep(covey_kept *kept, const covey_message *message)
{
    covey_kept fresh = {0};
    if (message)
        covey_message_copy(message, &fresh.arena, &fresh.message);
    covey_arena_release(&kept->arena);
    *kept = fresh;
}

void covey_agent_send(covey_agent *agent, covey_message message)
{
    message.session = agent->session;
    agent->handler.send(agent->handler.context, &message);
}

double covey_agent_patience(const covey_agent *agent)
{
    return COVEY_CLAMP(4 * agent->round_trip, agent->lease / 4,
                       agent->lease); /* one slow heartbeat must not stall it */
}

covey_status covey_agent_create(const covey_agent_settings *settings, covey_agent_handler handler, covey_agent **out,
                                covey_error *error)
{
    covey_message hello = {COVEY_HELLO, .hello = settings->hello};
    *out = NULL;
    COVEY_TRY(covey_message_check(&hello, error));
    covey_spool *spool = NULL;
    if (settings->spool) {
        COVEY_TRY(covey_spool_open(settings->spool, hello.hello.name ? hello.hello.name : "", &spool, error));
        hello.hello.name = covey_spool_name(spool);
    }
    if (covey_message_check(&hello, error) != COVEY_OK) {
        covey_error_locate(error, "%s", settings->spool);
        covey_spool_close(spool);
        return COVEY_E_INPUT;
    }
    covey_agent *agent = *out = covey_alloc(1, sizeof *agent);
    *agent = (covey_agent){*settings,
                           handler,
                           .lease = FIRST_LEASE,
                           .heard = -INFINITY,
                           .dialled = NAN,
                           .next_hello = -INFINITY,
                           .correction = COVEY_IDENTITY,
                           .alone = {.next_step = -INFINITY, .carrier_found = -INFINITY},
                           .spool = spool,
                           .outbox = covey_outbox_create(spool),
                           .next_resend = INFINITY};
    covey_keep(&agent->hello, &hello);
    covey_rig_init(&agent->searcher.rig, hello.hello.sensors.items, hello.hello.sensors.count);
    agent->searcher.stride = COVEY_MAX(hello.hello.stride, 1);
    agent->searcher.compression = covey_compression_create();
    return COVEY_OK;
}

void covey_agent_destroy(covey_agent *agent)
{
    if (!agent)
        return;
    covey_keep(&agent->hello, NULL);
    covey_keep(&agent->round, NULL);
    covey_keep(&agent->answer, NULL);
    covey_rig_release(&agent->searcher.rig);
    covey_compression_destroy(agent->searcher.compression);
    free(agent->searcher.previous.items);
    covey_candidates_release(&agent->candidates);
    covey_alone_release(&agent->alone);
    covey_outbox_destroy(agent->outbox);
    covey_spool_close(agent->spool);
    covey_replica_release(&agent->replica);
    covey_packer_destroy(agent->packer);
    free(agent);
}

void covey_agent_leave(covey_agent *agent)
{
    if (agent->session && !agent->over)
        covey_agent_send(agent, (covey_message){COVEY_LEAVE, .leave = {agent->settings.vanishes, agent->replica.have}});
    agent->over = true;
}

void covey_agent_abort(covey_agent *agent, const char *reason)
{
    if (!agent->over)
        covey_error_set(&agent->failure, "%s", reason);
    covey_agent_leave(agent);
}

static covey_status take_settings(covey_agent *agent, const covey_welcome *welcome, covey_error *error)
{
    covey_searcher *s = &agent->searcher;
    s->objective = covey_objective_defaults();
    s->plan = covey_plan_defaults();
    covey_option_group groups[] = {{covey_objective_options, &s->objective},
                                   {covey_plan_options, &s->plan},
                                   {covey_conduct_options, &agent->cut_off},
                                   {0}};
    covey_status status = covey_settings_apply(welcome->settings, groups, true, error);
    s->mission = welcome->mission;
    s->id = welcome->robot;
    s->radius = agent->settings.hello.radius > 0 ? agent->settings.hello.radius : s->plan.radius;
    return status;
}

/* A coordinator that was started from an old copy of its store has gone back in time, which is as if it were new. */
static bool carries_on(const covey_agent *agent, const covey_welcome *welcome)
{
    if (!agent->joined || welcome->mission != agent->searcher.mission)
        return false;
    if (welcome->session == agent->last_session || welcome->acknowledged >= covey_outbox_acknowledged(agent->outbox))
        return true;
    covey_warn("the coordinator lacks observations of %s that it had acknowledged", welcome->name);
    return false;
}

static void begin_mission(covey_agent *agent, const covey_welcome *welcome)
{
    agent->granted = agent->done = 0;
    agent->outcome[0] = '\0';
    agent->turn_open = agent->must_search = false;
    agent->strayed = welcome->acknowledged || covey_outbox_count(agent->outbox) || agent->alone.leg.count;
    covey_keep(&agent->round, NULL);
    covey_keep(&agent->answer, NULL);
    agent->handler.granted(agent->handler.context, &(covey_grant){0});
}

static void take_welcome(covey_agent *agent, const covey_welcome *welcome)
{
    bool same_mission = carries_on(agent, welcome);
    covey_error error;
    /* A newer coordinator may use an objective that this release lacks. It can then do the searching. */
    if (take_settings(agent, welcome, &error) != COVEY_OK && agent->settings.kind == COVEY_AGENT_SEARCHES) {
        covey_warn("cannot search on board (%s); asking the coordinator to plan", error.message);
        agent->settings.kind = COVEY_AGENT_SCANS_ONLY;
    }
    covey_message named = agent->hello.message;
    named.hello.name = welcome->name;
    covey_keep(&agent->hello, &named);
    agent->session = agent->last_session = welcome->session;
    agent->lease = welcome->lease;
    agent->joined = true;
    agent->next_heartbeat = agent->bulk_heard = agent->now;
    covey_bulk_resume(agent, welcome, same_mission);
    if (agent->handler.welcomed)
        agent->handler.welcomed(agent->handler.context, welcome);
    if (!same_mission && !agent->over)
        begin_mission(agent, welcome);
}

static void take_refusal(covey_agent *agent, const covey_refusal *refusal)
{
    bool for_good = refusal->code == COVEY_REFUSED_VERSION || refusal->code == COVEY_REFUSED_FORBIDDEN ||
                    (refusal->code == COVEY_REFUSED_INVALID && !agent->session && !refusal->request);
    if (for_good) {
        covey_agent_abort(agent, refusal->reason);
    } else if (refusal->code == COVEY_REFUSED_NO_SESSION) {
        agent->next_hello = agent->session ? agent->now : agent->next_hello;
        agent->session = 0;
    } else if (refusal->code == COVEY_REFUSED_INVALID || (refusal->code == COVEY_REFUSED_BUSY && !agent->said_busy)) {
        agent->said_busy |= refusal->code == COVEY_REFUSED_BUSY;
        covey_warn("the coordinator refused: %s", refusal->reason);
    }
}

static void take_finish(covey_agent *agent, const covey_finish *finish)
{
    if (!agent->outcome[0])
        agent->finished_at = agent->now;
    snprintf(agent->outcome, sizeof agent->outcome, "%s", finish->outcome[0] ? finish->outcome : "stopped");
    agent->last_version = finish->map_version;
    if (agent->now > agent->finished_at) /* a repeat: the last delta is overdue */
        agent->next_request = -INFINITY;
    agent->turn_open = agent->must_search = false;
}

static void receive_in_session(covey_agent *agent, const covey_message *message)
{
    switch (message->kind) {
    case COVEY_HEARTBEAT:
        agent->round_trip = fmin(fmax(0, agent->now - message->heartbeat.clock), agent->lease);
        covey_turn_decline(agent, message->heartbeat.awaited);
        break;
    case COVEY_FINISH:
        take_finish(agent, &message->finish);
        break;
    case COVEY_ROUND:
        covey_turn_open(agent, message);
        break;
    case COVEY_GAINS:
        if (agent->handler.scored && message->gains.request == agent->requests)
            agent->handler.scored(agent->handler.context, &message->gains);
        break;
    case COVEY_GRANT:
        covey_turn_grant(agent, &message->grant);
        break;
    case COVEY_ACK:
        covey_bulk_acknowledged(agent, message->ack.sequence);
        break;
    case COVEY_MAP_DELTA:
        covey_bulk_apply(agent, &message->map_delta);
        break;
    default: /* from a later release */
        break;
    }
}

void covey_agent_receive(covey_agent *agent, double now, const covey_message *message)
{
    if (agent->over)
        return;
    agent->now = now;
    *(covey_message_is_bulk(message) ? &agent->bulk_heard : &agent->heard) = now;
    if (!covey_message_is_bulk(message))
        covey_alone_heard(agent);
    if (message->kind == COVEY_WELCOME && !agent->session)
        take_welcome(agent, &message->welcome);
    else if (message->kind == COVEY_REFUSAL)
        take_refusal(agent, &message->refusal);
    else if (agent->session)
        receive_in_session(agent, message);
}

void covey_agent_connected(covey_agent *agent)
{
    agent->next_hello = agent->next_heartbeat = -INFINITY;
    covey_bulk_retry(agent);
}

/* Either connection may die in silence. The bulk one is owed an answer only while observations wait. */
static double watch_link(covey_agent *agent)
{
    if (isnan(agent->dialled))
        agent->dialled = agent->now;
    if (!covey_outbox_count(agent->outbox) || !agent->session)
        agent->bulk_heard = agent->now;
    double due =
        fmax(fmin(agent->heard + agent->lease, agent->bulk_heard + 2 * agent->lease), agent->dialled + agent->lease);
    if (agent->now < due)
        return due;
    agent->dialled = agent->now;
    if (agent->handler.redial)
        agent->handler.redial(agent->handler.context);
    return agent->now + agent->lease;
}

static double keep_session(covey_agent *agent)
{
    double *next = agent->session ? &agent->next_heartbeat : &agent->next_hello;
    if (agent->now < *next)
        return *next;
    *next = agent->now + (agent->session ? fmin(SLOWEST_HEARTBEAT, agent->lease / 5) : HELLO_INTERVAL);
    covey_agent_send(agent, agent->session
                                ? (covey_message){COVEY_HEARTBEAT, .heartbeat = {agent->now, agent->round_trip}}
                                : agent->hello.message);
    return *next;
}

double covey_agent_advance(covey_agent *agent, double now)
{
    agent->now = now;
    bool current = !agent->replica.map || agent->replica.have.version >= agent->last_version;
    if (agent->outcome[0] && (current || now > agent->finished_at + LAST_DELTA_LEASES * agent->lease))
        covey_agent_leave(agent);
    if (agent->over)
        return INFINITY;
    double wake = covey_alone_advance(agent);
    wake = fmin(wake, watch_link(agent));
    wake = fmin(wake, keep_session(agent));
    if (!agent->session)
        return wake;
    wake = fmin(wake, covey_turn_advance(agent));
    return fmin(wake, covey_bulk_advance(agent));
}

covey_agent_state covey_agent_get_state(const covey_agent *agent)
{
    return (covey_agent_state){agent->joined,
                               agent->joined && agent->now < agent->heard + agent->lease,
                               agent->over,
                               agent->outcome,
                               agent->failure.message,
                               covey_outbox_count(agent->outbox),
                               agent->alone.stranded};
}

const covey_map *covey_agent_map(const covey_agent *agent)
{
    return agent->replica.map;
}

const covey_observation *covey_agent_recall(const covey_agent *agent)
{
    return agent->spool && agent->joined ? covey_spool_last(agent->spool, agent->searcher.mission) : NULL;
}

const covey_searcher *covey_agent_searcher(const covey_agent *agent)
{
    return &agent->searcher;
}

covey_transform covey_agent_correction(const covey_agent *agent)
{
    return agent->correction;
}
