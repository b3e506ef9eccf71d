/* One mission, whole: the coordinator, the referee if there is a true world, and the results. It has no socket and no
 * clock; the daemon gives it real ones, and tests give it virtual ones. */
#pragma once

#include "host/results.h"

typedef struct covey_host covey_host;

/* Takes a message that is ready to leave. The bytes are the callee's to release. */
typedef void covey_courier(void *context, covey_peer peer, covey_buffer bytes);

/* `nonce` is random. The mission is copied. If its store holds a mission, that one carries on. */
covey_status covey_host_create(const covey_mission *mission, uint64_t nonce, covey_host **host, covey_error *error);
void covey_host_destroy(covey_host *host);

/* Takes bytes from a peer. If they are not a sound message, the peer is told why. */
void covey_host_receive(covey_host *host, double now, const covey_sender *sender, const void *bytes);

/* Advances the coordinator, commits to the store, and only then hands over what it has to send. `wake` is when to call
 * again at the latest. Fails, for good, if the store cannot be written. */
covey_status covey_host_advance(covey_host *host, double now, covey_courier *courier, void *context, double *wake,
                                covey_error *error);

/* Ends the mission as an operator's `stop` would, except that it can be resumed from its store. */
void covey_host_stop(covey_host *host, double now);

/* Writes the results, if the mission has an output folder. */
covey_status covey_host_save(const covey_host *host, covey_error *error);

covey_coordinator *covey_host_coordinator(const covey_host *host);
