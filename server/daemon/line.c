#include "daemon/line.h"

#include <string.h>

#include "base/random.h"
#include "wire/tcp.h"

/* Each rate also allows a second's worth at once. */
enum {
    MESSAGES_A_SECOND = 50000,
    BYTES_A_SECOND = 256 << 20,
    MOST_HELD = 512, /* by weight */
    HEAVY = 32,
    MOST_HELD_BYTES = 32 << 20,
    MOST_UNSENT = 8 << 20,
    MOST_UNSENT_IN_ALL = 256 << 20,
    MOST_UNSENT_WHEN_FULL = 64 << 10,               /* so that slow readers cannot silence the rest */
    MOST_UNFINISHED = 3 * COVEY_MOST_MESSAGE_BYTES, /* one message, and what the kernel holds behind it */
};

typedef struct {
    atomic_size_t *unsent, *total;
    size_t size;
    char bytes[];
} letter;

int covey_peer_descriptor(covey_peer peer)
{
    int descriptor = -1;
    if (peer.size)
        memcpy(&descriptor, peer.bytes, sizeof descriptor);
    return descriptor;
}

void covey_line_open(covey_line *line)
{
    covey_tcp_tune(line->descriptor);
    line->watched = true;
    line->mark = 0;
}

void covey_line_close(covey_line *line)
{
    line->watched = false;
    line->cut_at = 0;
}

static uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = covey_hash(hash, ((const uint8_t *)bytes)[i]);
    return hash;
}

void covey_line_identify(covey_line *line, const covey_route *route, const char *key)
{
    line->spoke = true;
    if (route->size == line->route.size && memcmp(route->bytes, line->route.bytes, route->size) == 0 &&
        strcmp(key, line->key) == 0)
        return;
    line->route = *route;
    memcpy(line->key, key, strlen(key) + 1);
    line->messages = line->bytes = (covey_allowance){0};
    line->cut_at = 0;
    /* What is addressed to the descriptor's last owner must not reach this one. */
    uint64_t owner = hash_bytes(hash_bytes(0, route->bytes, route->size), key, strlen(key));
    line->peer.size = sizeof line->descriptor + sizeof owner;
    memcpy(line->peer.bytes, &line->descriptor, sizeof line->descriptor);
    memcpy(line->peer.bytes + sizeof line->descriptor, &owner, sizeof owner);
}

covey_status covey_line_meter(covey_line *line, double now, size_t size, covey_error *error)
{
    if (covey_allowance_used(&line->messages, now, MESSAGES_A_SECOND) >= MESSAGES_A_SECOND)
        return covey_fail(error, "more than %d messages a second; slow down", MESSAGES_A_SECOND);
    line->messages.used++;
    if (covey_allowance_used(&line->bytes, now, BYTES_A_SECOND) >= BYTES_A_SECOND)
        return covey_fail(error, "more than %d MiB a second; slow down", BYTES_A_SECOND >> 20);
    line->bytes.used += (double)size;
    return COVEY_OK;
}

/* A few bytes of these kinds can ask for much work, and nobody has reason to send many at once. */
static size_t weight_of(covey_message_kind kind)
{
    return kind <= COVEY_HELLO || kind >= COVEY_MAP_REQUEST ? HEAVY : 1;
}

covey_status covey_line_hold(covey_line *line, covey_message_kind kind, size_t size, covey_error *error)
{
    if (line->held + weight_of(kind) > MOST_HELD || line->held_bytes + size > MOST_HELD_BYTES)
        return covey_fail(error, "too much from this connection is unanswered; wait for answers before sending more");
    line->held += weight_of(kind);
    line->held_bytes += size;
    return COVEY_OK;
}

void covey_line_let_go(covey_line *line, covey_message_kind kind, size_t size)
{
    line->held -= weight_of(kind);
    line->held_bytes -= size;
}

static void on_sent(void *bytes, void *context)
{
    (void)bytes;
    letter *l = context;
    *l->unsent -= l->size;
    *l->total -= l->size;
    free(l);
}

bool covey_line_frame(covey_line *line, atomic_size_t *total, const covey_buffer *bytes, zmq_msg_t *frame)
{
    if (line->unsent >= (*total < MOST_UNSENT_IN_ALL ? MOST_UNSENT : MOST_UNSENT_WHEN_FULL))
        return false;
    letter *l = covey_alloc(1, sizeof *l + bytes->size);
    *l = (letter){&line->unsent, total, bytes->size};
    memcpy(l->bytes, bytes->data, bytes->size);
    line->unsent += l->size;
    *total += l->size;
    if (zmq_msg_init_data(frame, l->bytes, l->size, on_sent, l) == 0)
        return true;
    on_sent(NULL, l);
    return false;
}

/* ZeroMQ limits the size of a frame but not the number in a message, and shows none until it has them all. Only the
 * kernel's count of bytes gives such a sender away. */
static bool is_endless(covey_line *line, bool backlog)
{
    uint64_t received;
    line->watched = line->watched && covey_tcp_received(line->descriptor, &received);
    if (!line->watched)
        return false;
    line->mark = line->spoke ? received : line->mark;
    line->spoke = false;
    return received >
           line->mark + MOST_UNFINISHED + (backlog ? (uint64_t)COVEY_LINE_UNREAD * COVEY_MOST_MESSAGE_BYTES : 0);
}

bool covey_line_inspect(covey_line *line, double now, bool backlog)
{
    bool endless = is_endless(line, backlog);
    if (endless || (line->cut_at > 0 && now >= line->cut_at)) {
        covey_tcp_cut(line->descriptor);
        covey_line_close(line);
        line->route.size = line->peer.size = 0;
    }
    return endless;
}
