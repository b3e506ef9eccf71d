/* A whole mission in one thread and in virtual time: the real host and real simulated robots, over a network that the
 * caller controls. Every message is encoded and decoded on its way. It does not use Check, so benchmarks share it. */
#pragma once

#include "host/host.h"
#include "swarm/swarm.h"

typedef struct covey_team covey_team;

/* Decides one message's fate: writes the delay of each copy that arrives, and returns how many do, from 0 to 2. */
typedef size_t covey_network(void *context, double now, size_t robot, bool upward, double delays[2]);

/* Reads a mission from flags, as in "--world rooms --robots 4". Its quorum is its robots, as under `covey run`. */
covey_status covey_team_mission(const char *flags, covey_mission *mission, covey_error *error);

/* Starts the coordinator, and `mission->robots` robots of one kind. The network is perfect and takes no time. */
covey_status covey_team_create(const covey_mission *mission, covey_agent_kind kind, covey_team **team,
                               covey_error *error);
/* The same, with no robots yet. */
covey_status covey_team_open(const covey_mission *mission, covey_team **team, covey_error *error);
void covey_team_destroy(covey_team *team);

void covey_team_set_network(covey_team *team, covey_network *network, void *context);
covey_status covey_team_add_robot(covey_team *team, covey_agent_kind kind, covey_error *error);

/* Adds a robot whose clock is `skew` seconds ahead. The settings' texts are borrowed for good. */
covey_status covey_team_add(covey_team *team, const covey_bot_settings *settings, double skew, covey_error *error);

/* Sees each message that a robot sends, and each that reaches it, before the robot does. */
typedef void covey_tap(void *context, size_t robot, bool upward, const covey_message *message);
void covey_team_set_tap(covey_team *team, covey_tap *tap, void *context);

/* Each kills a program and starts it again, and it does nothing for `pause` seconds. Messages on their way to it or
 * from it are lost, as its connections are. The coordinator starts from its store, if it has one. */
covey_status covey_team_restart_host(covey_team *team, double pause, covey_error *error);
covey_status covey_team_restart_robot(covey_team *team, size_t index, double pause, covey_error *error);

/* As covey_team_step, but it goes on when the mission is done, as coveyd does. False if nothing more will happen. */
bool covey_team_linger(covey_team *team);

/* Delivers the next batch of messages, or lets time pass. Returns false once the mission is done. */
bool covey_team_step(covey_team *team);
/* Steps until the mission is done, or until `seconds` of virtual time have passed. Returns whether it is done. */
bool covey_team_run(covey_team *team, double seconds);
/* Steps until the mission is done, or has taken this many steps in all. */
void covey_team_run_steps(covey_team *team, int steps);

/* Sends the coordinator a message as an operator. Its answer is dropped. */
void covey_team_order(covey_team *team, covey_order order);

double covey_team_now(const covey_team *team);
covey_host *covey_team_host(const covey_team *team);
covey_bot *covey_team_bot(const covey_team *team, size_t index);

/* A figure of the summary, such as "steps", "coverage" or "collisions"; and the outcome, or "" if there is none yet. */
double covey_team_figure(const covey_team *team, const char *name);
const char *covey_team_outcome(const covey_team *team);

/* Runs a mission to its end, and returns its summary for the caller to delete; NULL on failure. */
cJSON *covey_team_summary(const char *flags, covey_error *error);
