/* A client's connection to the coordinator: a control socket and a bulk socket, so that a map never delays a round.
 *
 * Sending never blocks, and drops the message when there is no connection; the protocol repeats whatever matters. */
#pragma once

#include "base/options.h"
#include "wire/message.h"
#include "wire/socket.h"

typedef struct {
    char endpoint[COVEY_TEXT_SIZE];
    char key[COVEY_TEXT_SIZE];        /* the path of this client's NAME.key; empty for no keys */
    char server_key[COVEY_TEXT_SIZE]; /* the path of the coordinator's NAME.pub */
} covey_connection_settings;

/* The flags --connect, --key and --server-key. */
extern const covey_option covey_connection_options[];

covey_connection_settings covey_connection_defaults(void);

typedef struct {
    void *context;
    /* The message is borrowed for the call. */
    void (*receive)(void *context, const covey_message *message);
    /* The connection has come up, for the first time or again: repeat whatever is unanswered. */
    void (*connected)(void *context);
    /* The coordinator cannot be talked to, and trying again will not help: a refused key, or another protocol. */
    void (*rejected)(void *context, const char *reason);
} covey_connection_handler;

typedef struct covey_connection covey_connection;

/* Handlers are called from the loop, and may close the connection. */
covey_status covey_connection_open(uv_loop_t *loop, void *zmq_context, const covey_connection_settings *settings,
                                   covey_connection_handler handler, covey_connection **connection, covey_error *error);
/* What was just sent is given a moment to leave. */
void covey_connection_close(covey_connection *connection);

/* Fails only if the message is past a limit. */
covey_status covey_connection_send(covey_connection *connection, const covey_message *message, covey_error *error);

/* Whether the last message sent was dropped. */
bool covey_connection_dropped(const covey_connection *connection);

/* Throws the sockets away and dials again: the cure for a link that died in silence. */
void covey_connection_redial(covey_connection *connection);

/* Sends one message and waits up to `timeout` seconds for an answer of the given kind, which lives in the arena.
 * A Refusal, or no answer, is a failure that says so. */
covey_status covey_ask(const covey_connection_settings *settings, const covey_message *question,
                       covey_message_kind kind, double timeout, covey_arena *arena, covey_message *answer,
                       covey_error *error);
