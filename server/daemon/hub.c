#include "daemon/hub.h"

#include <string.h>

enum {
    QUEUE = 32, /* messages for each peer, each way */
    PARTING_MS = 500,
};

struct covey_hub {
    void *zmq_context;
    covey_socket *socket;
    covey_hub_reader *reader;
    void *context;
    char endpoint[COVEY_TEXT_SIZE];
};

void covey_parcel_release(covey_parcel *parcel)
{
    zmq_msg_close(parcel->frame);
    free(parcel->frame);
}

static void refuse(covey_hub *hub, covey_peer peer, const char *reason)
{
    covey_buffer bytes = {0};
    covey_message_encode(&(covey_message){COVEY_REFUSAL, .refusal = {COVEY_REFUSED_INVALID, reason}}, &bytes, NULL);
    covey_hub_send(hub, peer, &bytes);
    covey_buffer_release(&bytes);
}

static void read_parcel(void *context, void *zmq)
{
    covey_hub *hub = context;
    covey_parcel parcel = {.frame = covey_alloc(1, sizeof *parcel.frame)};
    covey_peer *peer = &parcel.sender.peer;
    zmq_msg_init(parcel.frame);
    int size = zmq_recv(zmq, peer->bytes, sizeof peer->bytes, ZMQ_DONTWAIT);
    bool whole = size > 0 && zmq_msg_recv(parcel.frame, zmq, ZMQ_DONTWAIT) >= 0;
    size_t extra = covey_socket_drain(zmq);
    peer->size = whole && (size_t)size <= sizeof peer->bytes ? (uint8_t)size : 0;
    parcel.sender.size = zmq_msg_size(parcel.frame);
    if (peer->size && !extra) {
        hub->reader(hub->context, parcel);
        return;
    }
    if (peer->size)
        refuse(hub, *peer, "a message must be one frame; use a DEALER socket");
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

covey_status covey_hub_open(uv_loop_t *loop, const char *address, covey_hub_reader *reader, void *context,
                            covey_hub **out, covey_error *error)
{
    char *endpoint;
    *out = NULL;
    COVEY_TRY(covey_endpoint_parse(address, &endpoint, error));
    covey_hub *hub = covey_alloc(1, sizeof *hub);
    *hub = (covey_hub){covey_zmq_create(), NULL, reader, context};
    covey_status status = covey_socket_open(loop, hub->zmq_context, ZMQ_ROUTER, read_parcel, hub, &hub->socket, error);
    status = status == COVEY_OK ? bind_to(hub, endpoint, error) : status;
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
    zmq_ctx_term(hub->zmq_context);
    free(hub);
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
