/* A ZeroMQ socket on a libuv loop. */
#pragma once

#include <stdbool.h>
#include <uv.h>

#include "base/error.h"

typedef struct covey_socket covey_socket;

/* Called when a message is waiting: receive exactly one, without blocking. The socket may be closed from here. */
typedef void covey_socket_reader(void *context, void *zmq);

/* Called with a ZMQ_EVENT and its value, and with the reader's context. The socket may be closed from here. */
typedef void covey_socket_watcher(void *context, int event, int value);

/* Seconds on a clock that never jumps. */
double covey_now(void);

/* A number that no other process will draw. Never 0. */
uint64_t covey_nonce(void);

/* A context with room for thousands of sockets, for which it also raises this process's limit on open files. */
void *covey_zmq_create(void);

/* Completes an address as people type it ("host:7447", "host", ":7447") to a ZeroMQ endpoint, which the caller frees.
 */
covey_status covey_endpoint_parse(const char *text, char **endpoint, covey_error *error);

/* Whether only this machine can reach an endpoint that covey_endpoint_parse gave. */
bool covey_endpoint_is_local(const char *endpoint);

/* Makes a socket of a ZeroMQ `type`, with the options that all of ours share. */
covey_status covey_socket_open(uv_loop_t *loop, void *zmq_context, int type, covey_socket_reader *reader, void *context,
                               covey_socket **socket, covey_error *error);
/* The memory is released when the loop next runs. */
void covey_socket_close(covey_socket *socket);

void *covey_socket_zmq(const covey_socket *socket);
void covey_socket_set(covey_socket *socket, int option, int value);
/* Sets a CURVE option from Z85 text. Fails if libzmq lacks CURVE, so that nothing is sent in the clear by mistake. */
covey_status covey_socket_set_key(covey_socket *socket, int option, const char *key, covey_error *error);

/* Reports the `events`, a mask of ZMQ_EVENT values, until the socket is closed. */
covey_status covey_socket_watch(covey_socket *socket, void *zmq_context, int events, covey_socket_watcher *watcher,
                                covey_error *error);

/* Call after every send: ZeroMQ's descriptor is edge-triggered, and a send can swallow the edge. */
void covey_socket_poke(covey_socket *socket);

/* Whether a message waits. Asking can swallow the edge too. */
bool covey_socket_has_mail(covey_socket *socket);

/* Stops or resumes reading. Meanwhile messages queue in ZeroMQ, and then in the network. */
void covey_socket_pause(covey_socket *socket, bool paused);

/* Discards the frames that remain of the message being received. Returns how many there were. */
size_t covey_socket_drain(void *zmq);

/* Closes a handle that was allocated alone, and frees it when the loop next runs. */
void covey_handle_free(void *handle);
