/* A robot's observations, kept until the coordinator acknowledges them. */
#pragma once

#include "wire/message.h"

typedef struct covey_outbox covey_outbox;

covey_outbox *covey_outbox_create(void);
void covey_outbox_destroy(covey_outbox *outbox);

/* Keeps a copy. Fails if the observation is past a limit of the protocol, or the outbox is full. */
covey_status covey_outbox_push(covey_outbox *outbox, const covey_observation *observation, covey_error *error);

/* How many are not yet acknowledged. */
size_t covey_outbox_count(const covey_outbox *outbox);

/* Takes up the numbering of a Welcome. What another mission acknowledged says nothing of what is kept here. */
void covey_outbox_resume(covey_outbox *outbox, uint64_t mission, uint64_t acknowledged);

/* Returns whether that was news. */
bool covey_outbox_acknowledge(covey_outbox *outbox, uint64_t sequence);

/* The next observation to send, with its number, in an empty arena. False if all are on their way, or enough are. */
bool covey_outbox_next(covey_outbox *outbox, covey_arena *arena, covey_message *message);

/* Takes those on their way as lost. */
void covey_outbox_rewind(covey_outbox *outbox);
