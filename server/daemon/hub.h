/* The coordinator's one listening socket. Each robot makes two connections to it, for control and for bulk. */
#pragma once

#include <zmq.h>

#include "coordinator/coordinator.h"
#include "wire/socket.h"

/* A message as it arrived. */
typedef struct {
    covey_sender sender;
    zmq_msg_t *frame;
} covey_parcel;

void covey_parcel_release(covey_parcel *parcel);

/* The parcel is the callee's to release. */
typedef void covey_hub_reader(void *context, covey_parcel parcel);

typedef struct covey_hub covey_hub;

covey_status covey_hub_open(uv_loop_t *loop, const char *endpoint, covey_hub_reader *reader, void *context,
                            covey_hub **hub, covey_error *error);
/* Waits a moment for what was just sent to leave. */
void covey_hub_close(covey_hub *hub);

/* Where it listens, with the port filled in. */
const char *covey_hub_endpoint(const covey_hub *hub);

/* Never blocks. A message to a peer that is gone, or is not reading, is dropped; the protocol repeats what matters. */
void covey_hub_send(covey_hub *hub, covey_peer peer, const covey_buffer *bytes);

void covey_hub_pause(covey_hub *hub, bool paused);
