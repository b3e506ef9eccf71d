#include "daemon/hub.h"

#include <string.h>

#include "base/log.h"
#include "wire/tcp.h"

enum {
    MOST_LINES = 3 * COVEY_MOST_ROBOTS, /* two for each robot, and room for the rest */
    MOST_UNSENT_MESSAGES = 1024,
    PARTING_MS = 500,
    PATROL_MS = 100,
};

#define GRACE_SECONDS 1.0 /* for the reason to reach a peer that is dismissed */
#define QUIET_SECONDS 0.1 /* between refusals to a peer that is past a rate */

struct covey_hub {
    uv_timer_t timer; /* first, so that closing it frees the hub */
    covey_gate *gate; /* NULL without keys */
    void *zmq_context;
    covey_socket *socket;
    covey_hub_reader *reader;
    void *context;
    char endpoint[COVEY_TEXT_SIZE];
    COVEY_ARRAY(covey_line *) lines; /* by descriptor; some are NULL */
    atomic_size_t unsent;
};

covey_sender covey_parcel_sender(const covey_parcel *parcel)
{
    const covey_member *member = &parcel->member;
    return (covey_sender){parcel->peer, member->role, member->name[0] ? member->name : NULL, parcel->size};
}

static void free_frame(zmq_msg_t *frame)
{
    zmq_msg_close(frame);
    free(frame);
}

void covey_parcel_release(covey_parcel *parcel)
{
    covey_line_let_go(parcel->line, parcel->glance.kind, parcel->size);
    free_frame(parcel->frame);
}

/* NULL past the limit on connections. */
static covey_line *line_at(covey_hub *hub, int descriptor)
{
    if (descriptor < 0 || descriptor >= MOST_LINES)
        return NULL;
    while (hub->lines.count <= (size_t)descriptor)
        COVEY_PUSH(hub->lines, NULL);
    covey_line **line = &hub->lines.items[descriptor];
    *line = *line ? *line : covey_alloc(1, sizeof **line);
    (*line)->descriptor = descriptor;
    return *line;
}

static void refuse(covey_hub *hub, const covey_line *line, covey_refusal refusal)
{
    covey_buffer bytes = {0};
    covey_message_encode(&(covey_message){COVEY_REFUSAL, .refusal = refusal}, &bytes, NULL);
    covey_hub_send(hub, line->peer, &bytes);
    covey_buffer_release(&bytes);
}

static void dismiss(covey_hub *hub, covey_line *line, covey_refusal refusal)
{
    if (line->cut_at > 0)
        return;
    refuse(hub, line, refusal);
    line->cut_at = covey_now() + GRACE_SECONDS;
}

/* The line's member, or NULL. One whose key is no longer allowed is dismissed. */
static const covey_member *check_key(covey_hub *hub, covey_line *line)
{
    static const covey_member anyone;
    const covey_member *member = hub->gate ? covey_gate_find(hub->gate, line->key) : &anyone;
    if (!member)
        dismiss(hub, line, (covey_refusal){COVEY_REFUSED_FORBIDDEN, "this key has been revoked"});
    return line->cut_at > 0 ? NULL : member;
}

static bool is_within_rates(covey_hub *hub, covey_line *line, size_t size)
{
    covey_error error;
    double now = covey_now();
    if (covey_line_meter(line, now, size, &error) == COVEY_OK)
        return true;
    if (now >= line->quiet_until) {
        refuse(hub, line, (covey_refusal){COVEY_REFUSED_BUSY, error.message});
        line->quiet_until = now + QUIET_SECONDS;
    }
    return false;
}

/* Returns whether the reader took the frame. */
static bool deliver(covey_hub *hub, covey_line *line, zmq_msg_t *frame)
{
    size_t size = zmq_msg_size(frame);
    const covey_member *member = check_key(hub, line);
    if (!member || !is_within_rates(hub, line, size))
        return false;
    covey_glance glance = covey_message_glance(zmq_msg_data(frame), size);
    covey_error error;
    if (covey_line_hold(line, glance.kind, size, &error) == COVEY_OK) {
        if (hub->reader(hub->context, (covey_parcel){line->peer, *member, frame, size, glance, line}, &error) ==
            COVEY_OK)
            return true;
        covey_line_let_go(line, glance.kind, size);
    }
    refuse(hub, line, (covey_refusal){COVEY_REFUSED_BUSY, error.message, glance.request});
    return false;
}

/* Receives a message's route and its first frame. Returns its line, or NULL. */
static covey_line *receive(covey_hub *hub, void *zmq, zmq_msg_t *frame)
{
    covey_route route;
    int size = zmq_recv(zmq, route.bytes, sizeof route.bytes, ZMQ_DONTWAIT);
    if (size <= 0 || zmq_msg_recv(frame, zmq, ZMQ_DONTWAIT) < 0 || (size_t)size > sizeof route.bytes)
        return NULL;
    route.size = (size_t)size;
    const char *key = hub->gate ? zmq_msg_gets(frame, "User-Id") : NULL;
    covey_line *line = line_at(hub, zmq_msg_get(frame, ZMQ_SRCFD));
    if (line)
        covey_line_identify(line, &route, key && strlen(key) == COVEY_KEY_LENGTH ? key : "");
    return line;
}

static void read_parcel(void *context, void *zmq)
{
    covey_hub *hub = context;
    zmq_msg_t *frame = covey_alloc(1, sizeof *frame);
    zmq_msg_init(frame);
    covey_line *line = receive(hub, zmq, frame);
    if (covey_socket_drain(zmq) && line)
        dismiss(hub, line, (covey_refusal){COVEY_REFUSED_INVALID, "a message must be one frame; use a DEALER socket"});
    if (!line || !deliver(hub, line, frame))
        free_frame(frame);
}

static void on_event(void *context, int event, int descriptor)
{
    covey_line *line = line_at(context, descriptor);
    if (line)
        (event == ZMQ_EVENT_ACCEPTED ? covey_line_open : covey_line_close)(line);
    else if (event == ZMQ_EVENT_ACCEPTED)
        covey_tcp_cut(descriptor);
}

static covey_status bind_to(covey_hub *hub, const char *endpoint, covey_error *error)
{
    void *zmq = covey_socket_zmq(hub->socket);
    covey_socket_set(hub->socket, ZMQ_ROUTER_MANDATORY, 1);
    covey_socket_set(hub->socket, ZMQ_SNDHWM, MOST_UNSENT_MESSAGES);
    covey_socket_set(hub->socket, ZMQ_RCVHWM, COVEY_LINE_UNREAD);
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
    bool edited = hub->gate && covey_gate_refresh(hub->gate), backlog = covey_socket_has_mail(hub->socket);
    double now = covey_now();
    COVEY_EACH (line, hub->lines) {
        if (*line && edited && (*line)->peer.size)
            check_key(hub, *line);
        if (*line && covey_line_inspect(*line, now, backlog))
            covey_warn("cut a connection that sent a message without end");
    }
    covey_socket_poke(hub->socket);
}

static covey_status open_hub(covey_hub *hub, const covey_hub_settings *settings, const char *endpoint,
                             covey_error *error)
{
    COVEY_TRY(covey_socket_open(hub->timer.loop, hub->zmq_context, ZMQ_ROUTER, read_parcel, hub, &hub->socket, error));
    COVEY_TRY(covey_socket_watch(hub->socket, hub->zmq_context, ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_DISCONNECTED, on_event,
                                 error));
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
    COVEY_EACH (line, hub->lines)
        free(*line);
    free(hub->lines.items);
    covey_handle_free(&hub->timer);
}

const char *covey_hub_endpoint(const covey_hub *hub)
{
    return hub->endpoint;
}

void covey_hub_send(covey_hub *hub, covey_peer peer, const covey_buffer *bytes)
{
    covey_line *line = line_at(hub, covey_peer_descriptor(peer));
    zmq_msg_t frame;
    if (!line || line->cut_at > 0 || memcmp(&line->peer, &peer, sizeof peer) != 0 ||
        !covey_line_frame(line, &hub->unsent, bytes, &frame))
        return;
    void *zmq = covey_socket_zmq(hub->socket);
    if (zmq_send(zmq, line->route.bytes, line->route.size, ZMQ_DONTWAIT | ZMQ_SNDMORE) >= 0)
        zmq_msg_send(&frame, zmq, ZMQ_DONTWAIT);
    zmq_msg_close(&frame);
    covey_socket_poke(hub->socket);
}

void covey_hub_pause(covey_hub *hub, bool paused)
{
    covey_socket_pause(hub->socket, paused);
}
