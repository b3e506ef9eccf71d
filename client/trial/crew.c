#include "trial/crew.h"

#include "base/memory.h"

enum {
    TICK_MS = 1000
};

typedef struct {
    struct crew *crew;
    covey_child *child;
    size_t task;
    bool busy;
} seat;

typedef struct crew {
    covey_crew_handler handler;
    uv_loop_t loop;
    uv_timer_t timer;
    uv_signal_t signals[3];
    COVEY_ARRAY(seat) seats;
    size_t started, tasks;
    covey_status status;
    covey_error *error;
} crew;

static void on_output(void *context, const char *bytes, size_t size)
{
    const covey_crew_handler *handler = &((seat *)context)->crew->handler;
    if (handler->output)
        handler->output(handler->context, bytes, size);
}

static void on_exited(void *context, int status)
{
    seat *s = context;
    s->busy = false;
    if (s->crew->status == COVEY_OK)
        s->crew->handler.ended(s->crew->handler.context, s->task, status);
}

static void on_signal(uv_signal_t *signal, int number)
{
    (void)number;
    crew *c = signal->data;
    c->status = covey_fail(c->error, "interrupted");
    COVEY_EACH (s, c->seats)
        covey_child_signal(s->child, SIGTERM);
}

static void on_tick(uv_timer_t *timer)
{
    const crew *c = timer->data;
    c->handler.tick(c->handler.context);
}

/* Returns whether anyone is at work. */
static bool fill_seats(crew *c)
{
    bool busy = false;
    COVEY_EACH (s, c->seats) {
        if (!s->busy && c->started < c->tasks && c->status == COVEY_OK) {
            covey_child_close(s->child);
            *s = (seat){c, NULL, c->started++};
            c->status = covey_child_start(&c->loop, c->handler.words(c->handler.context, s->task),
                                          (covey_child_handler){s, on_output, on_exited}, &s->child, c->error);
            s->busy = c->status == COVEY_OK;
        }
        busy |= s->busy;
    }
    return busy;
}

static void close_handle(uv_handle_t *handle, void *context)
{
    (void)context;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

covey_status covey_crew_run(covey_crew_handler handler, size_t tasks, size_t at_once, covey_error *error)
{
    crew c = {handler, .timer.data = &c, .tasks = tasks, .error = error};
    while (c.seats.count < at_once)
        COVEY_PUSH(c.seats, (seat){0});
    uv_loop_init(&c.loop);
    uv_timer_init(&c.loop, &c.timer);
    if (handler.tick)
        uv_timer_start(&c.timer, on_tick, TICK_MS, TICK_MS);
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COVEY_COUNT(numbers); i++) {
        struct sigaction now;
        sigaction(numbers[i], NULL, &now);
        uv_signal_init(&c.loop, &c.signals[i]);
        c.signals[i].data = &c;
        if (numbers[i] != SIGHUP || now.sa_handler != SIG_IGN) /* as under nohup */
            uv_signal_start(&c.signals[i], on_signal, numbers[i]);
    }
    while (fill_seats(&c))
        uv_run(&c.loop, UV_RUN_ONCE);
    COVEY_EACH (s, c.seats)
        covey_child_close(s->child);
    uv_walk(&c.loop, close_handle, NULL);
    uv_run(&c.loop, UV_RUN_DEFAULT);
    uv_loop_close(&c.loop);
    free(c.seats.items);
    return c.status;
}
