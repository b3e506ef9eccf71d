/* Runs an agent over a real connection, on a libuv loop. */
#pragma once

#include "robot/agent.h"
#include "wire/connection.h"

/* What is driven: an agent, or a simulated robot around one. */
typedef struct {
    void *context;
    void (*receive)(void *context, double now, const covey_message *message);
    double (*advance)(void *context, double now);
    covey_agent *agent;
    /* Called once, when the agent is over. It may close the driver. */
    void (*ended)(void *context);
} covey_driven;

typedef struct covey_driver covey_driver;

/* Opens the connection. Nothing happens until covey_driver_start. */
covey_status covey_driver_open(uv_loop_t *loop, void *zmq_context, const covey_connection_settings *settings,
                               covey_driver **driver, covey_error *error);
void covey_driver_close(covey_driver *driver);

/* Warns if the coordinator has not answered within a few seconds, and fails the agent after `wait` (0 for never). */
void covey_driver_start(covey_driver *driver, covey_driven driven, double wait);

/* For the agent's handler. */
void covey_driver_send(covey_driver *driver, const covey_message *message);
void covey_driver_redial(covey_driver *driver);

/* Has the agent advanced on the loop's next turn. Call it after calling into the agent from outside its handlers. */
void covey_driver_wake(covey_driver *driver);
