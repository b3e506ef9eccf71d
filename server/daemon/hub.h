/* The coordinator's one listening socket. Each robot makes two connections to it, for control and for bulk. */
#pragma once

#include "daemon/gate.h"
#include "daemon/line.h"

typedef struct {
    char listen[COVEY_TEXT_SIZE];
    char key[COVEY_TEXT_SIZE];   /* the path of the coordinator's NAME.key; empty for no keys */
    char allow[COVEY_TEXT_SIZE]; /* the path of the allow list */
    bool insecure;               /* other machines may connect without keys */
} covey_hub_settings;

/* A message as it arrived. */
typedef struct {
    covey_peer peer;
    covey_member member; /* all zeros without keys */
    zmq_msg_t *frame;
    size_t size;
    covey_glance glance;
    covey_line *line;
} covey_parcel;

/* Borrows from the parcel. */
covey_sender covey_parcel_sender(const covey_parcel *parcel);
/* On the loop's thread, and before the hub is closed. */
void covey_parcel_release(covey_parcel *parcel);

/* The parcel is the callee's to release, unless it fails; the sender is then told to try later. */
typedef covey_status covey_hub_reader(void *context, covey_parcel parcel, covey_error *error);

typedef struct covey_hub covey_hub;

covey_status covey_hub_open(uv_loop_t *loop, const covey_hub_settings *settings, covey_hub_reader *reader,
                            void *context, covey_hub **hub, covey_error *error);
/* Waits a moment for what was just sent to leave. */
void covey_hub_close(covey_hub *hub);

/* Where it listens, with the port filled in. */
const char *covey_hub_endpoint(const covey_hub *hub);

/* Never blocks. A message to a peer that is gone, or is not reading, is dropped; the protocol repeats what matters. */
void covey_hub_send(covey_hub *hub, covey_peer peer, const covey_buffer *bytes);

void covey_hub_pause(covey_hub *hub, bool paused);
