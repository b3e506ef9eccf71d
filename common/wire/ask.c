/* One question and its answer, for commands that have nothing else to do meanwhile. */
#include <zmq.h>

#include "wire/connection.h"

enum {
    LOCAL_DIAL_MS = 3000,
    RESEND_MS = 10,
    DIAL_MS = 20000, /* a handshake is a dozen packets, any of which a radio may lose */
};

typedef struct {
    const covey_connection_settings *settings;
    const covey_message *question;
    covey_message_kind kind;
    double timeout;
    covey_arena *arena;
    covey_message *answer;
    covey_error *error;
    covey_status status;
    covey_connection *connection;
    uv_timer_t timer, resend;
    bool reached;
} exchange;

static void conclude(exchange *e, covey_status status)
{
    e->status = status;
    covey_connection_close(e->connection);
    uv_close((uv_handle_t *)&e->timer, NULL);
    uv_close((uv_handle_t *)&e->resend, NULL);
}

static void on_timeout(uv_timer_t *timer)
{
    exchange *e = timer->data;
    conclude(e, e->reached
                    ? covey_fail(e->error, "%s gave no answer in %g s", e->settings->endpoint, e->timeout)
                    : covey_fail(e->error, "no coordinator at %s; is coveyd running there?", e->settings->endpoint));
}

/* ZeroMQ tells of a handshake a moment before the socket takes messages, and the other socket's may come first. */
static void send_question(uv_timer_t *resend)
{
    exchange *e = resend->data;
    covey_status status = covey_connection_send(e->connection, e->question, e->error);
    if (status != COVEY_OK)
        conclude(e, status);
    else if (covey_connection_dropped(e->connection))
        uv_timer_start(resend, send_question, RESEND_MS, 0);
}

static void on_connected(void *context)
{
    exchange *e = context;
    if (e->reached)
        return;
    e->reached = true;
    uv_timer_start(&e->timer, on_timeout, (uint64_t)(1000 * e->timeout), 0);
    send_question(&e->resend);
}

static void on_rejected(void *context, const char *reason)
{
    exchange *e = context;
    conclude(e, covey_fail(e->error, "%s: %s", e->settings->endpoint, reason));
}

static void on_message(void *context, const covey_message *message)
{
    exchange *e = context;
    if (message->kind == COVEY_REFUSAL) {
        covey_error_set(e->error, "%s refused: %s", e->settings->endpoint, message->refusal.reason);
        conclude(e, message->refusal.code == COVEY_REFUSED_INVALID ? COVEY_E_INPUT : COVEY_E_FAILED);
    } else if (message->kind == e->kind) {
        covey_message_copy(message, e->arena, e->answer);
        conclude(e, COVEY_OK);
    }
}

static bool is_local(const char *address)
{
    char *endpoint = NULL;
    bool local = covey_endpoint_parse(address, &endpoint, NULL) == COVEY_OK && covey_endpoint_is_local(endpoint);
    free(endpoint);
    return local;
}

covey_status covey_ask(const covey_connection_settings *settings, const covey_message *question,
                       covey_message_kind kind, double timeout, covey_arena *arena, covey_message *answer,
                       covey_error *error)
{
    exchange e = {settings, question, kind, timeout, arena, answer, error};
    uv_loop_t loop;
    uv_loop_init(&loop);
    void *zmq_context = covey_zmq_create();
    uv_timer_init(&loop, &e.timer);
    uv_timer_init(&loop, &e.resend);
    e.timer.data = e.resend.data = &e;
    uv_timer_start(&e.timer, on_timeout, is_local(settings->endpoint) ? LOCAL_DIAL_MS : DIAL_MS, 0);
    covey_connection_handler handler = {&e, on_message, on_connected, on_rejected};
    covey_status status = covey_connection_open(&loop, zmq_context, settings, handler, &e.connection, error);
    if (status != COVEY_OK)
        conclude(&e, status);
    uv_run(&loop, UV_RUN_DEFAULT);
    uv_loop_close(&loop);
    zmq_ctx_term(zmq_context);
    return e.status;
}
