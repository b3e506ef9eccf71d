/* Tells a refusal from bad luck when a coordinator hangs up during the handshake.
 *
 * CURVE has no way to say "that is not my key": the server just closes, as it also does when it crashes or its time is
 * up. A witness is a bare connection that stays open while further handshakes fail, and only then asks for the server's
 * greeting. An answer proves that one live process hung up each time, and, the witness being the older connection,
 * that no timeout made it. The greeting also names the server's mechanism (ZMTP 3.0, RFC 23). */
#pragma once

#include "wire/socket.h"

/* The handshakes were refused, by a server that uses keys or by one that does not. May close the witness. */
typedef void covey_verdict(void *context, bool server_has_keys);

/* Fill in the first five fields, and leave the rest zero. */
typedef struct {
    uv_loop_t *loop;
    void *zmq_context;
    const char *endpoint;
    covey_verdict *verdict;
    void *context;
    covey_socket *socket;
    double opened;
    int failures; /* since the server first spoke */
    uint8_t id[8], greeting[32];
    size_t id_size, heard;
} covey_witness;

/* A handshake was cut short for no stated reason. */
void covey_witness_note(covey_witness *witness);

/* Forgets all that it saw. It can be used again. */
void covey_witness_close(covey_witness *witness);
