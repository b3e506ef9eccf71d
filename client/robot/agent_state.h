/* What the agent's files share. Private to this folder. */
#pragma once

#include "robot/agent.h"
#include "robot/outbox.h"
#include "robot/solo.h"
#include "wire/replica.h"

/* A message that is kept to be sent again, or to be read later. */
typedef struct {
    covey_arena arena;
    covey_message message; /* of kind COVEY_NO_MESSAGE if there is none */
} covey_kept;

/* Poses are in the robot's own frame. */
typedef struct {
    covey_pose pose;     /* of the last observation */
    covey_path trail;    /* from where the coordinator was last heard to where the robot last stopped */
    covey_path leg;      /* what it is following now; empty if it stands */
    covey_kept sighting; /* the last observation, which the replica may lack */
    covey_solo *solo;
    double stopped_at, next_step;
    double pace; /* seconds from one step to the next, at least */
    bool no_carrier;
    double carrier_found; /* when; NaN until the next advance knows the time */
    bool retracing, stranded;
} covey_alone;

struct covey_agent {
    covey_agent_settings settings;
    covey_agent_handler handler;
    covey_kept hello;
    double now;

    /* The session. */
    uint64_t session; /* 0 until welcomed */
    uint64_t last_session;
    bool joined, over, said_busy;
    double lease, heard, bulk_heard, dialled, round_trip;
    double next_hello, next_heartbeat;
    covey_cut_off cut_off;
    char outcome[COVEY_MOST_NAME_BYTES + 1];
    uint64_t last_version; /* of the map, once the mission has ended */
    double finished_at;
    covey_error failure;

    /* Turns. */
    covey_searcher searcher;
    covey_kept round, answer;
    double round_arrived;
    bool turn_open, must_search;
    covey_transform correction;
    covey_candidates candidates;
    uint64_t requests;
    uint64_t granted; /* the last epoch whose grant was taken up, or declined */
    uint64_t done;    /* the last whose grant is over */
    /* The coordinator may not know where the robot is. It does once a grant is declined, because the report on that
     * follows all other observations, and no Round comes before it. */
    bool strayed;
    covey_alone alone;

    /* Bulk. */
    covey_spool *spool;
    covey_outbox *outbox;
    double next_resend;
    covey_replica replica;
    covey_packer *packer;
    double next_request;
};

void covey_keep(covey_kept *kept, const covey_message *message);
void covey_agent_send(covey_agent *agent, covey_message message);
/* How long to wait for an answer before asking again. */
double covey_agent_patience(const covey_agent *agent);

/* agent_turn.c. The functions named advance return when they next need to run. */
void covey_turn_open(covey_agent *agent, const covey_message *round);
void covey_turn_grant(covey_agent *agent, const covey_grant *grant);
/* Gives up on the grant of this epoch, if it has not come, and has the robot report where it is. */
void covey_turn_decline(covey_agent *agent, uint64_t epoch);
double covey_turn_advance(covey_agent *agent);

/* agent_alone.c */
/* Has the robot follow a path. */
void covey_alone_follow(covey_agent *agent, const covey_grant *grant);
void covey_alone_observe(covey_agent *agent, const covey_observation *observation, covey_progress progress);
void covey_alone_heard(covey_agent *agent);
double covey_alone_advance(covey_agent *agent);
void covey_alone_release(covey_alone *alone);

/* agent_bulk.c */
void covey_bulk_resume(covey_agent *agent, const covey_welcome *welcome, bool same_mission);
void covey_bulk_acknowledged(covey_agent *agent, uint64_t sequence);
void covey_bulk_apply(covey_agent *agent, const covey_map_delta *delta);
void covey_bulk_retry(covey_agent *agent);
double covey_bulk_advance(covey_agent *agent);
