/* A robot's observations, kept until the coordinator acknowledges them: in its spool if it has one, or in memory. */
#pragma once

#include "robot/spool.h"

typedef struct covey_outbox covey_outbox;

/* Borrows the spool, which may be NULL. */
covey_outbox *covey_outbox_create(covey_spool *spool);
void covey_outbox_destroy(covey_outbox *outbox);

/* Keeps a copy. Fails if the observation is past a limit of the protocol, or the outbox is full. */
covey_status covey_outbox_push(covey_outbox *outbox, const covey_observation *observation, covey_error *error);

/* How many are not yet acknowledged, and the number of the last that is. */
size_t covey_outbox_count(const covey_outbox *outbox);
uint64_t covey_outbox_acknowledged(const covey_outbox *outbox);

/* Starts the numbering afresh, after `acknowledged`, for a coordinator that has none of what is kept here. The first
 * call also takes in what the spool holds for the mission. */
void covey_outbox_begin(covey_outbox *outbox, uint64_t mission, uint64_t acknowledged);

/* Returns whether that was news. */
bool covey_outbox_acknowledge(covey_outbox *outbox, uint64_t sequence);

/* Keeps the observations so far from saying that the robot has stopped: it is moving again. */
void covey_outbox_retract(covey_outbox *outbox);

/* Whether an observation is to be sent: false if all are on their way, or enough are. */
bool covey_outbox_ready(const covey_outbox *outbox);
/* That observation, with its number, in an empty arena. Fails if the spool cannot give it back. */
covey_status covey_outbox_next(covey_outbox *outbox, covey_arena *arena, covey_message *message, covey_error *error);

/* Takes those on their way as lost. */
void covey_outbox_rewind(covey_outbox *outbox);
