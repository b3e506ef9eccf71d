#include "wire/connection.h"

#include <string.h>
#include <zmq.h>

#include "base/log.h"
#include "wire/keys.h"
#include "wire/tcp.h"
#include "wire/witness.h"

enum {
    CONTROL,
    BULK,
    CHANNELS
};
enum {
    FIRST_RETRY_MS = 50,
    SLOWEST_RETRY_MS = 1000,
    DIAL_MS = 3000,
    PARTING_MS = 300,
    QUEUE = 64,
    ZAP_REFUSED = 400,
    EVENTS = ZMQ_EVENT_CONNECTED | ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
             ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL,
};

#define FIELD(name) offsetof(covey_connection_settings, name)

const covey_option covey_connection_options[] = {
    {"connect", "ENDPOINT", "The coordinator's address", FIELD(endpoint), COVEY_OPTION_TEXT},
    {"key", "NAME.key", "This client's secret key", FIELD(key), COVEY_OPTION_PATH},
    {"server-key", "NAME.pub", "The coordinator's public key", FIELD(server_key), COVEY_OPTION_PATH},
    {0},
};

typedef struct {
    covey_connection *connection;
    covey_socket *socket;
} channel;

struct covey_connection {
    uv_loop_t *loop;
    void *zmq_context;
    char *endpoint;
    covey_connection_handler handler;
    channel channels[CHANNELS];
    covey_key key, server_key; /* empty without keys */
    covey_witness witness;
    bool dropped;
};

covey_connection_settings covey_connection_defaults(void)
{
    return (covey_connection_settings){"tcp://127.0.0.1:7447"};
}

static void read_message(void *context, void *zmq)
{
    covey_connection_handler handler = ((channel *)context)->connection->handler;
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    covey_arena arena = {0};
    covey_message message;
    covey_error error;
    if (zmq_msg_recv(&frame, zmq, ZMQ_DONTWAIT) >= 0 && !covey_socket_drain(zmq)) {
        if (covey_message_decode(zmq_msg_data(&frame), zmq_msg_size(&frame), &arena, &message, &error) == COVEY_OK)
            handler.receive(handler.context, &message);
        else if (message.version != COVEY_PROTOCOL)
            handler.rejected(handler.context, error.message);
        else
            covey_warn("a bad message from the coordinator: %s", error.message);
    }
    covey_arena_release(&arena);
    zmq_msg_close(&frame);
}

static void on_verdict(void *context, bool server_has_keys)
{
    covey_connection *connection = context;
    const char *reason;
    if (!connection->key.secret[0])
        reason = server_has_keys ? "the coordinator takes only clients with keys; give --key and --server-key"
                                 : "what listens there speaks ZeroMQ, but is not a coordinator";
    else
        reason = server_has_keys ? "the server key is not this coordinator's; give its own .pub file as --server-key"
                                 : "the coordinator uses no keys; leave out --key and --server-key, or start coveyd "
                                   "with --key and --allow";
    connection->handler.rejected(connection->handler.context, reason);
}

static void on_event(void *context, int event, int value)
{
    channel *c = context;
    covey_connection *connection = c->connection;
    covey_connection_handler handler = connection->handler;
    if (event == ZMQ_EVENT_CONNECTED) {
        covey_tcp_tune(value);
    } else if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
        covey_witness_close(&connection->witness);
        handler.connected(handler.context);
    } else if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH && value == ZAP_REFUSED) {
        handler.rejected(handler.context, "the coordinator refused this key as unknown or revoked; add its .pub file "
                                          "to the list that coveyd has as --allow");
    } else if (event == ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL && value == ZMQ_PROTOCOL_ERROR_ZMTP_MECHANISM_MISMATCH) {
        on_verdict(connection, !connection->key.secret[0]);
    } else if (event == ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL && c == &connection->channels[CONTROL]) {
        covey_witness_note(&connection->witness);
    }
}

static void hang_up(channel *c, int linger)
{
    if (c->socket)
        covey_socket_set(c->socket, ZMQ_LINGER, linger);
    covey_socket_close(c->socket);
    c->socket = NULL;
}

static covey_status dial(channel *c, covey_error *error)
{
    covey_connection *connection = c->connection;
    COVEY_TRY(
        covey_socket_open(connection->loop, connection->zmq_context, ZMQ_DEALER, read_message, c, &c->socket, error));
    COVEY_TRY(covey_socket_watch(c->socket, connection->zmq_context, EVENTS, on_event, error));
    if (connection->key.secret[0]) {
        COVEY_TRY(covey_socket_set_key(c->socket, ZMQ_CURVE_SERVERKEY, connection->server_key.public, error));
        COVEY_TRY(covey_socket_set_key(c->socket, ZMQ_CURVE_PUBLICKEY, connection->key.public, error));
        COVEY_TRY(covey_socket_set_key(c->socket, ZMQ_CURVE_SECRETKEY, connection->key.secret, error));
    }
    covey_socket_set(c->socket, ZMQ_IMMEDIATE, 1); /* nothing stale waits for a connection */
    covey_socket_set(c->socket, ZMQ_IPV6, strchr(connection->endpoint, '[') != NULL);
    covey_socket_set(c->socket, ZMQ_SNDHWM, QUEUE);
    covey_socket_set(c->socket, ZMQ_RCVHWM, QUEUE);
    covey_socket_set(c->socket, ZMQ_CONNECT_TIMEOUT, DIAL_MS);
    covey_socket_set(c->socket, ZMQ_RECONNECT_IVL, FIRST_RETRY_MS);
    covey_socket_set(c->socket, ZMQ_RECONNECT_IVL_MAX, SLOWEST_RETRY_MS);
    if (zmq_connect(covey_socket_zmq(c->socket), connection->endpoint) != 0)
        return covey_reject(error, "cannot connect to %s: %s", connection->endpoint, zmq_strerror(zmq_errno()));
    return COVEY_OK;
}

static covey_status dial_all(covey_connection *connection, covey_error *error)
{
    for (channel *c = connection->channels; c < connection->channels + CHANNELS; c++) {
        c->connection = connection;
        hang_up(c, 0);
        COVEY_TRY(dial(c, error));
    }
    return COVEY_OK;
}

static covey_status load_keys(covey_connection *connection, const covey_connection_settings *settings,
                              covey_error *error)
{
    if (!settings->key[0] != !settings->server_key[0])
        return covey_reject(error,
                            "--key and --server-key go together: this client's .key, and the coordinator's .pub");
    if (!settings->key[0])
        return COVEY_OK;
    COVEY_TRY(covey_key_load_secret(settings->key, &connection->key, error));
    return covey_key_load_public(settings->server_key, &connection->server_key, error);
}

covey_status covey_connection_open(uv_loop_t *loop, void *zmq_context, const covey_connection_settings *settings,
                                   covey_connection_handler handler, covey_connection **out, covey_error *error)
{
    char *endpoint;
    *out = NULL;
    COVEY_TRY(covey_endpoint_parse(settings->endpoint, &endpoint, error));
    covey_connection *connection = covey_alloc(1, sizeof *connection);
    *connection = (covey_connection){loop, zmq_context, endpoint, handler};
    connection->witness = (covey_witness){loop, zmq_context, endpoint, on_verdict, connection};
    covey_status status = load_keys(connection, settings, error);
    status = status == COVEY_OK ? dial_all(connection, error) : status;
    if (status == COVEY_OK)
        *out = connection;
    else
        covey_connection_close(connection);
    return status;
}

void covey_connection_close(covey_connection *connection)
{
    if (!connection)
        return;
    for (channel *c = connection->channels; c < connection->channels + CHANNELS; c++)
        hang_up(c, PARTING_MS);
    covey_witness_close(&connection->witness);
    free(connection->endpoint);
    free(connection);
}

void covey_connection_redial(covey_connection *connection)
{
    covey_error error;
    if (dial_all(connection, &error) != COVEY_OK)
        covey_warn("%s", error.message);
}

covey_status covey_connection_send(covey_connection *connection, const covey_message *message, covey_error *error)
{
    covey_buffer bytes = {0};
    COVEY_TRY(covey_message_encode(message, &bytes, error));
    covey_socket *socket = connection->channels[covey_message_is_bulk(message) ? BULK : CONTROL].socket;
    connection->dropped = !socket || zmq_send(covey_socket_zmq(socket), bytes.data, bytes.size, ZMQ_DONTWAIT) < 0;
    if (socket)
        covey_socket_poke(socket);
    covey_buffer_release(&bytes);
    return COVEY_OK;
}

bool covey_connection_dropped(const covey_connection *connection)
{
    return connection->dropped;
}
