/* Who gets in: answers ZeroMQ's authentication requests (ZAP, RFC 27) from an allow list that may be edited at any
 * time. Open it before the socket that it guards, and close it after: without it, CURVE takes any key. */
#pragma once

#include "host/roster.h"
#include "wire/socket.h"

typedef struct covey_gate covey_gate;

covey_status covey_gate_open(uv_loop_t *loop, void *zmq_context, const char *allow_path, covey_gate **gate,
                             covey_error *error);
void covey_gate_close(covey_gate *gate);

/* Call a few times a second. Returns whether the list has been read anew. An edit counts once the file has stood still
 * from one call to the next, so that a half-saved list revokes nobody. A broken one is ignored, with a warning. */
bool covey_gate_refresh(covey_gate *gate);

/* The member with this key, which is the "User-Id" of its messages, or NULL. Valid until the next refresh. */
const covey_member *covey_gate_find(const covey_gate *gate, const char *key);
