#include "daemon/hub.h"

#include <string.h>

enum {
    QUEUE = 32, /* messages for each peer, each way */
    PARTING_MS = 500,
    PATROL_MS = 100,
};

struct covey_hub {
    uv_timer_t timer; /* first, so that closing it frees the hub */
    covey_gate *gate; /* NULL without keys */
    void *zmq_context;
    covey_socket *socket;
    covey_hub_reader *reader;
    void *context;
    char endpoint[COVEY_TEXT_SIZE];
};

covey_sender covey_parcel_sender(const covey_parcel *parcel)
{
    const covey_member *member = &parcel->member;
    return (covey_sender){parcel->peer, member->role, member->name[0] ? member->name : NULL,
                          zmq_msg_size(parcel->frame)};
}

void covey_parcel_release(covey_parcel *parcel)
{
    zmq_msg_close(parcel->frame);
    free(parcel->frame);
}

static void refuse(covey_hub *hub, covey_peer peer, covey_refusal_code code, const char *reason)
{
    covey_buffer bytes = {0};
    covey_message_encode(&(covey_message){COVEY_REFUSAL, .refusal = {code, reason}}, &bytes, NULL);
    covey_hub_send(hub, peer, &bytes);
    covey_buffer_release(&bytes);
}

static void read_parcel(void *context, void *zmq)
{
    covey_hub *hub = context;
    covey_parcel parcel = {.frame = covey_alloc(1, sizeof *parcel.frame)};
    covey_peer *peer = &parcel.peer;
    zmq_msg_init(parcel.frame);
    int size = zmq_recv(zmq, peer->bytes, sizeof peer->bytes, ZMQ_DONTWAIT);
    bool whole = size > 0 && zmq_msg_recv(parcel.frame, zmq, ZMQ_DONTWAIT) >= 0;
    size_t extra = covey_socket_drain(zmq);
    peer->size = whole && (size_t)size <= sizeof peer->bytes ? (uint8_t)size : 0;
    const char *key = zmq_msg_gets(parcel.frame, "User-Id");
    const covey_member *member = hub->gate ? covey_gate_find(hub->gate, key ? key : "") : &parcel.member;
    if (peer->size && !extra && member) {
        parcel.member = *member;
        hub->reader(hub->context, parcel);
        return;
    }
    if (peer->size && !member)
        refuse(hub, *peer, COVEY_REFUSED_FORBIDDEN, "this key has been revoked");
    else if (peer->size)
        refuse(hub, *peer, COVEY_REFUSED_INVALID, "a message must be one frame; use a DEALER socket");
    covey_parcel_release(&parcel);
}

static covey_status bind_to(covey_hub *hub, const char *endpoint, covey_error *error)
{
    void *zmq = covey_socket_zmq(hub->socket);
    covey_socket_set(hub->socket, ZMQ_ROUTER_MANDATORY, 1);
    covey_socket_set(hub->socket, ZMQ_SNDHWM, QUEUE);
    covey_socket_set(hub->socket, ZMQ_RCVHWM, QUEUE);
    covey_socket_set(hub->socket, ZMQ_BACKLOG, 2 * COVEY_MOST_ROBOTS);
    covey_socket_set(hub->socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL);
    if (zmq_bind(zmq, endpoint) != 0) {
        if (zmq_errno() == EADDRINUSE)
            return covey_fail(
                error, "cannot listen on %s: the port is in use; stop what uses it, or give another with --listen",
                endpoint);
        return covey_reject(error, "cannot listen on %s: %s; give an address of this machine, in numbers", endpoint,
                            zmq_strerror(zmq_errno()));
    }
    size_t size = sizeof hub->endpoint;
    zmq_getsockopt(zmq, ZMQ_LAST_ENDPOINT, hub->endpoint, &size);
    return COVEY_OK;
}

static covey_status secure(covey_hub *hub, const covey_hub_settings *settings, const char *endpoint, covey_error *error)
{
    if (!settings->key[0] != !settings->allow[0])
        return covey_reject(error,
                            "--key and --allow go together: the coordinator's .key, and the list of its clients");
    if (!settings->key[0] && !settings->insecure && !covey_endpoint_is_local(endpoint))
        return covey_reject(error,
                            "without keys, anyone who can reach %s could steer the robots; give --key and --allow "
                            "(see covey keygen), or --insecure",
                            endpoint);
    if (!settings->key[0])
        return COVEY_OK;
    covey_key key;
    COVEY_TRY(covey_key_load_secret(settings->key, &key, error));
    COVEY_TRY(covey_gate_open(hub->timer.loop, hub->zmq_context, settings->allow, &hub->gate, error));
    covey_socket_set(hub->socket, ZMQ_CURVE_SERVER, 1);
    zmq_setsockopt(covey_socket_zmq(hub->socket), ZMQ_ZAP_DOMAIN, "covey", strlen("covey"));
    return covey_socket_set_key(hub->socket, ZMQ_CURVE_SECRETKEY, key.secret, error);
}

static void patrol(uv_timer_t *timer)
{
    covey_hub *hub = timer->data;
    if (hub->gate)
        covey_gate_refresh(hub->gate);
}

static covey_status open_hub(covey_hub *hub, const covey_hub_settings *settings, const char *endpoint,
                             covey_error *error)
{
    COVEY_TRY(covey_socket_open(hub->timer.loop, hub->zmq_context, ZMQ_ROUTER, read_parcel, hub, &hub->socket, error));
    COVEY_TRY(secure(hub, settings, endpoint, error));
    uv_timer_start(&hub->timer, patrol, PATROL_MS, PATROL_MS);
    return bind_to(hub, endpoint, error);
}

covey_status covey_hub_open(uv_loop_t *loop, const covey_hub_settings *settings, covey_hub_reader *reader,
                            void *context, covey_hub **out, covey_error *error)
{
    char *endpoint;
    *out = NULL;
    COVEY_TRY(covey_endpoint_parse(settings->listen, &endpoint, error));
    covey_hub *hub = covey_alloc(1, sizeof *hub);
    *hub = (covey_hub){.zmq_context = covey_zmq_create(), .reader = reader, .context = context};
    uv_timer_init(loop, &hub->timer);
    hub->timer.data = hub;
    covey_status status = open_hub(hub, settings, endpoint, error);
    free(endpoint);
    if (status == COVEY_OK)
        *out = hub;
    else
        covey_hub_close(hub);
    return status;
}

void covey_hub_close(covey_hub *hub)
{
    if (!hub)
        return;
    if (hub->socket)
        covey_socket_set(hub->socket, ZMQ_LINGER, PARTING_MS);
    covey_socket_close(hub->socket);
    covey_gate_close(hub->gate);
    zmq_ctx_term(hub->zmq_context);
    covey_handle_free(&hub->timer);
}

const char *covey_hub_endpoint(const covey_hub *hub)
{
    return hub->endpoint;
}

void covey_hub_send(covey_hub *hub, covey_peer peer, const covey_buffer *bytes)
{
    void *zmq = covey_socket_zmq(hub->socket);
    if (zmq_send(zmq, peer.bytes, peer.size, ZMQ_DONTWAIT | ZMQ_SNDMORE) >= 0)
        zmq_send(zmq, bytes->data, bytes->size, ZMQ_DONTWAIT);
    covey_socket_poke(hub->socket);
}

void covey_hub_pause(covey_hub *hub, bool paused)
{
    covey_socket_pause(hub->socket, paused);
}
