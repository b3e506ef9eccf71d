#include "wire/witness.h"

#include <string.h>
#include <zmq.h>

#include "base/memory.h"

enum {
    FAILURES = 3,
    MECHANISM_AT = 12, /* in a greeting */
};

#define LONGEST_WATCH 15.0 /* seconds: half the time that ZeroMQ gives a handshake, at either end */

/* A server answers a signature and a major version with all of its greeting. */
static const uint8_t opening[] = {0xff, 0, 0, 0, 0, 0, 0, 0, 1, 0x7f, 3};

void covey_witness_close(covey_witness *witness)
{
    covey_socket_close(witness->socket);
    witness->socket = NULL;
    witness->failures = 0;
    witness->heard = 0;
}

static void listen_on(void *context, void *zmq)
{
    covey_witness *w = context;
    int id_size = zmq_recv(zmq, w->id, sizeof w->id, ZMQ_DONTWAIT);
    int size = zmq_recv(zmq, w->greeting + w->heard, sizeof w->greeting - w->heard, ZMQ_DONTWAIT);
    w->id_size = (size_t)COVEY_CLAMP(id_size, 0, (int)sizeof w->id);
    w->heard = COVEY_MIN(w->heard + (size_t)COVEY_MAX(size, 0), sizeof w->greeting);
    bool hung_up = size <= 0 && w->heard, whole = w->heard == sizeof w->greeting;
    bool proven = whole && w->failures >= FAILURES && w->greeting[0] == opening[0];
    if (hung_up || whole)
        covey_witness_close(w);
    if (proven)
        w->verdict(w->context, memcmp(w->greeting + MECHANISM_AT, "CURVE", sizeof "CURVE") == 0);
}

static void open_witness(covey_witness *w)
{
    covey_witness_close(w);
    if (covey_socket_open(w->loop, w->zmq_context, ZMQ_STREAM, listen_on, w, &w->socket, NULL) != COVEY_OK)
        return;
    w->opened = covey_now();
    covey_socket_set(w->socket, ZMQ_IPV6, strchr(w->endpoint, '[') != NULL);
    zmq_connect(covey_socket_zmq(w->socket), w->endpoint);
}

void covey_witness_note(covey_witness *w)
{
    if (!w->socket || covey_now() > w->opened + LONGEST_WATCH) {
        open_witness(w);
    } else if (w->heard && ++w->failures == FAILURES) {
        void *zmq = covey_socket_zmq(w->socket);
        if (zmq_send(zmq, w->id, w->id_size, ZMQ_DONTWAIT | ZMQ_SNDMORE) >= 0)
            zmq_send(zmq, opening, sizeof opening, ZMQ_DONTWAIT);
        covey_socket_poke(w->socket);
    }
}
