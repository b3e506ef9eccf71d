/* Simulated robots in one true world, each around an agent. Like the agent they have no socket and no clock.
 *
 * Where a robot starts, and every choice that it makes, follows from the number that the coordinator gives it. A
 * mission therefore does not depend on how robots are spread over processes, or on who joins first. */
#pragma once

#include "robot/agent.h"
#include "sim/stage.h"

/* What the robots of one thread share. */
typedef struct covey_swarm covey_swarm;
typedef struct covey_bot covey_bot;

/* Copies the mission, of which only covey_simulation_options, the bounds and the list of sensors matter. */
covey_status covey_swarm_create(const covey_mission *mission, covey_swarm **swarm, covey_error *error);
/* Its robots are to be destroyed first. */
void covey_swarm_destroy(covey_swarm *swarm);

typedef struct {
    void *context;
    void (*send)(void *context, const covey_message *message);
    void (*redial)(void *context); /* may be NULL */
} covey_radio;

typedef struct {
    const char *name; /* NULL to be given one */
    uint64_t instance;
    covey_agent_kind kind;
    const char *spool; /* as in covey_agent_settings. A robot that starts again from its spool is where it stopped */
} covey_bot_settings;

covey_status covey_bot_create(covey_swarm *swarm, const covey_bot_settings *settings, covey_radio radio,
                              covey_bot **bot, covey_error *error);
void covey_bot_destroy(covey_bot *bot);

/* Gives the robot a new agent, as if its program had been killed and started again. It stays where it is. */
covey_status covey_bot_restart(covey_bot *bot, const covey_bot_settings *settings, covey_error *error);

/* As for the agent. A robot carries out a grant at once. Beyond the radio range it neither hears nor is heard, and if
 * it is to stay there, its agent leaves. */
void covey_bot_receive(covey_bot *bot, double now, const covey_message *message);
double covey_bot_advance(covey_bot *bot, double now);

covey_agent *covey_bot_agent(const covey_bot *bot);
/* Where it truly is. */
covey_pose covey_bot_pose(const covey_bot *bot);
