/* A robot's side of the protocol as a state machine: messages and the time go in, and messages and grants come out.
 * It has no socket and no clock. It joins, keeps its lease, repeats what was lost, keeps a replica and takes turns.
 *
 * The robot's own part is one loop: when `granted` is called, follow the path, stop, and call covey_agent_observe with
 * COVEY_ARRIVED. An empty path asks for an observation where it stands, as happens on joining. A robot that is
 * cut off, and is to return or explore, gets its steps in the same way. docs/recovery.md has the rules. */
#pragma once

#include "formats/mission.h"
#include "robot/onboard.h"

typedef enum {
    COVEY_AGENT_SEARCHES,    /* on board, in its own replica of the map */
    COVEY_AGENT_OWN_PLANNER, /* brings candidates when `turn` is called */
    COVEY_AGENT_SCANS_ONLY,  /* asks the coordinator to propose */
} covey_agent_kind;

typedef enum {
    COVEY_UNDER_WAY, /* an observation made while following a grant, or between grants */
    COVEY_ARRIVED,
    COVEY_GAVE_UP, /* it has stopped short, and would like another goal */
} covey_progress;

/* All but `send` and `granted` may be NULL. They may call back into the agent, but not destroy it. */
typedef struct {
    void *context;
    void (*send)(void *context, const covey_message *message);
    /* The link has been silent for a lease: make a new connection. */
    void (*redial)(void *context);
    /* The coordinator has taken the robot in, for the first time or again. */
    void (*welcomed)(void *context, const covey_welcome *welcome);
    /* Answer with covey_agent_submit, as often as the budget allows, and covey_agent_commit. Poses are the map's. */
    void (*turn)(void *context, const covey_round *round);
    void (*scored)(void *context, const covey_gains *gains);
    /* The path and the whole decision are in the robot's own frame. */
    void (*granted)(void *context, const covey_grant *grant);
    /* The replica has changed. */
    void (*mapped)(void *context, const covey_map *map);
} covey_agent_handler;

typedef struct {
    covey_hello hello; /* copied */
    covey_agent_kind kind;
    covey_onboard *onboard; /* borrowed, for a robot that searches */
    bool whole_map;         /* keep all of the map, whatever the kind */
    bool vanishes;          /* the robot is no obstacle once it has left: it is simulated */
    const char *spool;      /* a folder of this robot's own, for observations not yet acknowledged; NULL for memory */
} covey_agent_settings;

typedef struct covey_agent covey_agent;

/* Fails if the Hello is past a limit of the protocol, or the spool cannot be used. */
covey_status covey_agent_create(const covey_agent_settings *settings, covey_agent_handler handler, covey_agent **agent,
                                covey_error *error);
void covey_agent_destroy(covey_agent *agent);

/* Times are in seconds on the robot's own clock. Call covey_agent_advance after each of the other calls. */
void covey_agent_receive(covey_agent *agent, double now, const covey_message *message);
/* A connection has come up, so whatever is unanswered is worth sending again. */
void covey_agent_connected(covey_agent *agent);
/* For a radio that can tell: with no carrier the robot is cut off at once, and not only after a lease of silence. */
void covey_agent_set_carrier(covey_agent *agent, bool present);
/* Searches if a round is open, and sends what is due. Returns when it next wants to be called. */
double covey_agent_advance(covey_agent *agent, double now);

/* The agent fills in `sequence`, `done` and `failed`, and keeps a copy until it is acknowledged. */
covey_status covey_agent_observe(covey_agent *agent, const covey_observation *observation, covey_progress progress,
                                 covey_error *error);
/* Both fail if no round is open. */
covey_status covey_agent_submit(covey_agent *agent, covey_action_list candidates, bool commit_best, covey_error *error);
covey_status covey_agent_commit(covey_agent *agent, uint32_t candidate, covey_error *error);

/* Says goodbye now. */
void covey_agent_leave(covey_agent *agent);
/* Ends it with a failure that the caller has met, such as a refused key. */
void covey_agent_abort(covey_agent *agent, const char *reason);

typedef struct {
    bool joined;         /* the coordinator has answered at least once */
    bool linked;         /* and has been heard within a lease */
    bool over;           /* the agent has left, or has failed */
    const char *outcome; /* the mission's; "" until it ends */
    const char *failure; /* "" unless it has failed */
    size_t unacknowledged;
    bool stranded; /* it is cut off, and will not move again until it is heard */
} covey_agent_state;

covey_agent_state covey_agent_get_state(const covey_agent *agent);
/* NULL if it keeps no replica, or has not joined. */
const covey_map *covey_agent_map(const covey_agent *agent);
/* The last observation that an earlier process spooled in this mission, without its scans; or NULL. */
const covey_observation *covey_agent_recall(const covey_agent *agent);
/* The settings that the coordinator gave it. */
const covey_searcher *covey_agent_searcher(const covey_agent *agent);
/* From the robot's own frame to the map's, as of the last round. */
covey_transform covey_agent_correction(const covey_agent *agent);
