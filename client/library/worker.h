/* The thread that runs an agent while the library's caller is busy elsewhere. Private to this folder. */
#pragma once

#include "library/inbox.h"
#include "robot/driver.h"

/* Something for the agent to do: an observation, a submission or a commit. */
typedef struct {
    covey_message message;
    covey_arena arena;
    covey_progress progress;
    uint64_t ticket; /* of the grant or the turn that it answers */
} covey_errand;

typedef struct covey_worker covey_worker;

/* Borrows the inbox, and posts to it. `wait` is as for covey_driver_start. */
covey_status covey_worker_start(covey_agent_settings settings, const covey_connection_settings *connection, double wait,
                                covey_inbox *inbox, covey_worker **worker, covey_error *error);
/* Leaves the mission, ends the thread and frees the worker. */
void covey_worker_stop(covey_worker *worker);

/* Takes the errand over. Never waits for the agent. */
void covey_worker_post(covey_worker *worker, covey_errand errand);

/* About how many observations the coordinator does not have yet. */
size_t covey_worker_backlog(covey_worker *worker);

/* NULL if there is no replica. */
covey_map *covey_worker_copy_map(covey_worker *worker);
