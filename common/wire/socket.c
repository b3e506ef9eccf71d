#include "wire/socket.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <zmq.h>

#include "base/random.h"
#include "wire/message.h"

enum {
    DEFAULT_PORT = 7447,
    BATCH = 64, /* messages read before the rest of the loop gets a turn */
    MOST_SOCKETS = 6 * COVEY_MOST_ROBOTS,
};

struct covey_socket {
    uv_poll_t poll;
    uv_idle_t idle; /* runs while messages may be waiting with no edge to tell of them */
    int open_handles;
    void *zmq;
    bool paused;
    covey_socket_reader *reader;
    void *context;
    covey_socket *monitor;
    covey_socket_watcher *watcher;
};

double covey_now(void)
{
    return (double)uv_hrtime() * 1e-9;
}

uint64_t covey_nonce(void)
{
    uint64_t nonce = 0;
    if (uv_random(NULL, NULL, &nonce, sizeof nonce, 0, NULL) != 0)
        nonce = covey_hash(uv_hrtime(), (uint64_t)uv_os_getpid());
    return nonce | 1;
}

void *covey_zmq_create(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = COVEY_MAX(files.rlim_cur, COVEY_MIN(files.rlim_max, 2 * (rlim_t)MOST_SOCKETS));
        setrlimit(RLIMIT_NOFILE, &files);
    }
    void *context = zmq_ctx_new();
    zmq_ctx_set(context, ZMQ_MAX_SOCKETS, MOST_SOCKETS);
    return context;
}

covey_status covey_endpoint_parse(const char *text, char **endpoint, covey_error *error)
{
    if (strncmp(text, "ipc://", 6) == 0) {
        *endpoint = covey_strdup(text);
        return COVEY_OK;
    }
    const char *host = strncmp(text, "tcp://", 6) == 0 ? text + 6 : text, *colon = strrchr(host, ':');
    if (colon && strchr(colon, ']'))
        colon = NULL;
    char *end = NULL;
    long port = !colon ? DEFAULT_PORT : strcmp(colon, ":*") == 0 ? 0 : strtol(colon + 1, &end, 10);
    if (!*host || strpbrk(host, "/ ") || (end && (*end || end == colon + 1)) || port < 0 || port > UINT16_MAX)
        return covey_reject(error, "\"%s\" is not an endpoint; write tcp://HOST:PORT, as in tcp://127.0.0.1:%d", text,
                            DEFAULT_PORT);
    int length = (int)(colon ? (size_t)(colon - host) : strlen(host));
    *endpoint = length ? covey_format("tcp://%.*s:%ld", length, host, port) : covey_format("tcp://127.0.0.1:%ld", port);
    return COVEY_OK;
}

bool covey_endpoint_is_local(const char *endpoint)
{
    if (strncmp(endpoint, "ipc://", 6) == 0)
        return true;
    const char *start = endpoint + strlen("tcp://");
    char *host = covey_format("%.*s", (int)(strrchr(start, ':') - start), start);
    uint8_t address[4];
    bool local = uv_inet_pton(AF_INET, host, address) == 0
                     ? address[0] == 127
                     : strcmp(host, "[::1]") == 0 || strcmp(host, "lo") == 0 || strcmp(host, "localhost") == 0;
    free(host);
    return local;
}

bool covey_socket_has_mail(covey_socket *socket)
{
    int events = 0;
    size_t size = sizeof events;
    return socket->zmq && zmq_getsockopt(socket->zmq, ZMQ_EVENTS, &events, &size) == 0 && (events & ZMQ_POLLIN);
}

static void pump(covey_socket *socket)
{
    uv_idle_stop(&socket->idle);
    for (int i = 0; i < BATCH; i++) {
        if (!covey_socket_has_mail(socket) || socket->paused)
            return;
        socket->reader(socket->context, socket->zmq);
    }
    covey_socket_poke(socket);
}

static void on_idle(uv_idle_t *idle)
{
    pump(idle->data);
}

static void on_poll(uv_poll_t *poll, int status, int events)
{
    (void)status, (void)events;
    pump(poll->data);
}

void covey_socket_poke(covey_socket *socket)
{
    if (socket->zmq)
        uv_idle_start(&socket->idle, on_idle);
}

void covey_socket_pause(covey_socket *socket, bool paused)
{
    if (socket->paused && !paused)
        covey_socket_poke(socket);
    socket->paused = paused;
}

void covey_socket_set(covey_socket *socket, int option, int value)
{
    zmq_setsockopt(socket->zmq, option, &value, sizeof value);
}

covey_status covey_socket_set_key(covey_socket *socket, int option, const char *key, covey_error *error)
{
    if (zmq_setsockopt(socket->zmq, option, key, strlen(key) + 1) != 0)
        return covey_fail(error, "cannot use keys: this libzmq was built without CURVE");
    return COVEY_OK;
}

static void set_shared_options(covey_socket *socket)
{
    int64_t largest = COVEY_MOST_MESSAGE_BYTES;
    zmq_setsockopt(socket->zmq, ZMQ_MAXMSGSIZE, &largest, sizeof largest);
    covey_socket_set(socket, ZMQ_LINGER, 0);
    /* ZeroMQ's own heartbeats can abort the process when a queue is full, so they stay off. */
    covey_socket_set(socket, ZMQ_TCP_KEEPALIVE, 1);
    covey_socket_set(socket, ZMQ_TCP_KEEPALIVE_IDLE, 20);
    covey_socket_set(socket, ZMQ_TCP_KEEPALIVE_INTVL, 5);
    covey_socket_set(socket, ZMQ_TCP_KEEPALIVE_CNT, 4);
}

covey_status covey_socket_open(uv_loop_t *loop, void *zmq_context, int type, covey_socket_reader *reader, void *context,
                               covey_socket **out, covey_error *error)
{
    void *zmq = zmq_socket(zmq_context, type);
    if (!zmq)
        return covey_fail(error, "cannot open a socket: %s", zmq_strerror(zmq_errno()));
    covey_socket *socket = *out = covey_alloc(1, sizeof *socket);
    *socket = (covey_socket){.open_handles = 2, .zmq = zmq, .reader = reader, .context = context};
    set_shared_options(socket);
    int descriptor;
    size_t size = sizeof descriptor;
    zmq_getsockopt(zmq, ZMQ_FD, &descriptor, &size);
    uv_poll_init(loop, &socket->poll, descriptor);
    uv_idle_init(loop, &socket->idle);
    socket->poll.data = socket->idle.data = socket;
    uv_poll_start(&socket->poll, UV_READABLE, on_poll);
    covey_socket_poke(socket);
    return COVEY_OK;
}

static void read_event(void *context, void *zmq)
{
    covey_socket *socket = context;
    struct __attribute__((packed)) {
        uint16_t event;
        int32_t value;
    } news = {0};
    zmq_recv(zmq, &news, sizeof news, ZMQ_DONTWAIT);
    covey_socket_drain(zmq);
    socket->watcher(socket->context, news.event, news.value);
}

covey_status covey_socket_watch(covey_socket *socket, void *zmq_context, int events, covey_socket_watcher *watcher,
                                covey_error *error)
{
    COVEY_TRY(covey_socket_open(socket->poll.loop, zmq_context, ZMQ_PAIR, read_event, socket, &socket->monitor, error));
    socket->watcher = watcher;
    covey_socket_set(socket->monitor, ZMQ_RCVHWM, 0); /* a full monitor would stall ZeroMQ's own thread */
    char address[64];
    snprintf(address, sizeof address, "inproc://events-%" PRIx64, covey_nonce());
    if (zmq_socket_monitor(socket->zmq, address, events) != 0 || zmq_connect(socket->monitor->zmq, address) != 0)
        return covey_fail(error, "cannot watch a socket: %s", zmq_strerror(zmq_errno()));
    return COVEY_OK;
}

static void on_closed(uv_handle_t *handle)
{
    covey_socket *socket = handle->data;
    if (--socket->open_handles == 0)
        free(socket);
}

void covey_socket_close(covey_socket *socket)
{
    if (!socket)
        return;
    if (socket->monitor)
        zmq_socket_monitor(socket->zmq, NULL, 0);
    covey_socket_close(socket->monitor);
    uv_close((uv_handle_t *)&socket->poll, on_closed);
    uv_close((uv_handle_t *)&socket->idle, on_closed);
    zmq_close(socket->zmq);
    socket->zmq = NULL;
}

void *covey_socket_zmq(const covey_socket *socket)
{
    return socket->zmq;
}

size_t covey_socket_drain(void *zmq)
{
    size_t frames = 0, size = sizeof(int);
    for (int more; zmq_getsockopt(zmq, ZMQ_RCVMORE, &more, &size) == 0 && more; frames++)
        if (zmq_recv(zmq, NULL, 0, ZMQ_DONTWAIT) < 0)
            break;
    return frames;
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

void covey_handle_free(void *handle)
{
    if (handle)
        uv_close(handle, free_handle);
}
