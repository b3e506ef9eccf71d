/* One connection to the hub, and the limits on what it may cost. A line is found by its descriptor, and outlives its
 * connection: the next to get that descriptor takes it over. */
#pragma once

#include <stdatomic.h>
#include <zmq.h>

#include "coordinator/coordinator.h"
#include "daemon/allowance.h"
#include "wire/glance.h"
#include "wire/keys.h"

enum {
    COVEY_LINE_UNREAD = 32 /* messages that ZeroMQ holds from a line before it stops reading there */
};

/* ZeroMQ's routing id. Clients may choose it, so it proves nothing. */
typedef struct {
    uint8_t bytes[255];
    size_t size;
} covey_route;

typedef struct {
    int descriptor;
    covey_peer peer; /* its name for the coordinator */
    covey_route route;
    char key[COVEY_KEY_LENGTH + 1];
    covey_allowance messages, bytes;
    size_t held, held_bytes; /* the weight and size of its messages that the coordinator has yet to finish with */
    atomic_size_t unsent;    /* bytes; ZeroMQ's thread counts them down */
    double quiet_until;      /* no refusal for its rate is sent before this */
    double cut_at;           /* 0 unless it is being dismissed */
    bool watched, spoke;     /* whether it is open, as far as is known; and has sent a message since the last look */
    uint64_t mark;           /* bytes received, at the last look that followed a message */
} covey_line;

/* The descriptor in a line's name, or -1. */
int covey_peer_descriptor(covey_peer peer);

/* A connection has been accepted, or has ended. Its messages may be read before the one, and after the other. */
void covey_line_open(covey_line *line);
void covey_line_close(covey_line *line);

/* A message has come from this route and key, which is "" without keys. */
void covey_line_identify(covey_line *line, const covey_route *route, const char *key);

/* Counts a message against the line's rates. The error says which it is past. */
covey_status covey_line_meter(covey_line *line, double now, size_t size, covey_error *error);

/* Counts a message as held until covey_line_let_go, unless the line has its share already. */
covey_status covey_line_hold(covey_line *line, covey_message_kind kind, size_t size, covey_error *error);
void covey_line_let_go(covey_line *line, covey_message_kind kind, size_t size);

/* Copies bytes into a frame that counts as unsent, for the line and in `total`, until ZeroMQ is done with it. False if
 * the line's reader is too far behind. */
bool covey_line_frame(covey_line *line, atomic_size_t *total, const covey_buffer *bytes, zmq_msg_t *frame);

/* Call a few times a second. Cuts the connection if its time is up or if it sends a message without end, and returns
 * whether it was the second. `backlog` is whether the hub has messages that it has not read. */
bool covey_line_inspect(covey_line *line, double now, bool backlog);
