/* The agent's observations going up, and its replica coming down. */
#include "base/log.h"
#include "robot/agent_state.h"

covey_status covey_agent_observe(covey_agent *agent, const covey_observation *observation, covey_progress progress,
                                 covey_error *error)
{
    covey_observation stamped = *observation;
    stamped.done = progress == COVEY_UNDER_WAY ? agent->done : agent->granted;
    stamped.failed = progress == COVEY_GAVE_UP || agent->alone.retracing; /* or it would be sent out there again */
    COVEY_TRY(covey_outbox_push(agent->outbox, &stamped, error));
    agent->done = stamped.done;
    covey_alone_observe(agent, observation, progress);
    return COVEY_OK;
}

void covey_bulk_retry(covey_agent *agent)
{
    covey_outbox_rewind(agent->outbox);
    agent->next_request = -INFINITY;
}

void covey_bulk_resume(covey_agent *agent, const covey_welcome *welcome, bool same_mission)
{
    if (agent->spool && !same_mission)
        covey_spool_set_name(agent->spool, welcome->name);
    if (same_mission)
        covey_outbox_acknowledge(agent->outbox, welcome->acknowledged);
    else
        covey_outbox_begin(agent->outbox, welcome->mission, welcome->acknowledged);
    covey_bulk_retry(agent);
    if (same_mission || !(agent->settings.kind == COVEY_AGENT_SEARCHES || agent->settings.whole_map))
        return;
    covey_replica_release(&agent->replica);
    covey_replica_init(&agent->replica, &welcome->grid);
    agent->packer = agent->packer ? agent->packer : covey_packer_create();
}

void covey_bulk_acknowledged(covey_agent *agent, uint64_t sequence)
{
    if (covey_outbox_acknowledge(agent->outbox, sequence))
        agent->next_resend = agent->now + covey_agent_patience(agent);
}

void covey_bulk_apply(covey_agent *agent, const covey_map_delta *delta)
{
    if (!agent->replica.map || !covey_replica_expects(&agent->replica, delta))
        return;
    covey_error error;
    if (covey_replica_apply(&agent->replica, agent->packer, delta, &error) != COVEY_OK) {
        covey_warn("%s; fetching it afresh", error.message);
        return;
    }
    agent->next_request = -INFINITY;
    if (agent->handler.mapped && !delta->next)
        agent->handler.mapped(agent->handler.context, agent->replica.map);
}

static void send_next(covey_agent *agent)
{
    covey_arena arena = {0};
    covey_message message;
    covey_error error;
    if (covey_outbox_next(agent->outbox, &arena, &message, &error) == COVEY_OK)
        covey_agent_send(agent, message);
    else
        covey_agent_abort(agent, error.message);
    covey_arena_release(&arena);
}

static double upload(covey_agent *agent)
{
    if (agent->now >= agent->next_resend)
        covey_outbox_rewind(agent->outbox);
    while (covey_outbox_ready(agent->outbox) && !agent->over) {
        send_next(agent);
        if (agent->next_resend <= agent->now || isinf(agent->next_resend))
            agent->next_resend = agent->now + covey_agent_patience(agent);
    }
    if (!covey_outbox_count(agent->outbox))
        agent->next_resend = INFINITY;
    return agent->next_resend;
}

/* The coordinator holds a request until it has news, so a repeat only guards against its loss. */
static double download(covey_agent *agent)
{
    if (!agent->replica.map)
        return INFINITY;
    if (agent->now >= agent->next_request) {
        bool whole = agent->settings.whole_map || agent->cut_off == COVEY_CUT_OFF_EXPLORE;
        double radius = whole ? 0 : covey_searcher_reach(&agent->searcher);
        covey_agent_send(
            agent, (covey_message){COVEY_MAP_REQUEST, .map_request = covey_replica_request(&agent->replica, radius)});
        agent->next_request = agent->now + covey_agent_patience(agent);
    }
    return agent->next_request;
}

double covey_bulk_advance(covey_agent *agent)
{
    double wake = upload(agent);
    return fmin(wake, download(agent));
}
