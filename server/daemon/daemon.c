#include "daemon/daemon.h"

#include <stdio.h>

#include "base/log.h"
#include "daemon/inbox.h"

#define STOP_SECONDS 3.0 /* that robots get to leave, after a signal */

typedef struct {
    covey_peer peer;
    covey_buffer bytes;
} letter;

/* Belongs to the other thread from the start of a shift to its end. */
typedef struct {
    covey_host *host;
    covey_parcels incoming;
    COVEY_ARRAY(letter) outgoing;
    double stop_by; /* when a signal's time is up; INFINITY without one */
    double wake;
    bool saved, done;
    covey_status status;
    covey_error *error;
} shift;

typedef struct {
    const covey_daemon_settings *settings;
    uv_loop_t loop;
    uv_timer_t timer;
    uv_signal_t signals[3];
    uv_work_t work;
    covey_hub *hub;
    covey_inbox inbox;
    double stop_by;
    bool working;
    shift shift;
} service;

static void collect(void *context, covey_peer peer, covey_buffer bytes)
{
    COVEY_PUSH(((shift *)context)->outgoing, (letter){peer, bytes});
}

static void work_shift(uv_work_t *work)
{
    shift *s = &((service *)work->data)->shift;
    const covey_coordinator *coordinator = covey_host_coordinator(s->host);
    double now = covey_now();
    COVEY_EACH (parcel, s->incoming) {
        covey_sender sender = covey_parcel_sender(parcel);
        covey_host_receive(s->host, now, &sender, zmq_msg_data(parcel->frame));
    }
    if (isfinite(s->stop_by) && !covey_coordinator_outcome(coordinator))
        covey_host_stop(s->host, now);
    s->status = covey_host_advance(s->host, now, collect, s, &s->wake, s->error);
    s->done = covey_coordinator_done(coordinator) || now >= s->stop_by;
    if (s->status == COVEY_OK && s->done && !s->saved) {
        s->saved = true;
        s->status = covey_host_save(s->host, s->error);
    }
}

static void close_service(service *d)
{
    covey_inbox_release(&d->inbox);
    covey_hub_close(d->hub);
    uv_close((uv_handle_t *)&d->timer, NULL);
    for (size_t i = 0; i < COVEY_COUNT(d->signals); i++)
        uv_close((uv_handle_t *)&d->signals[i], NULL);
}

static void on_timer(uv_timer_t *timer);

static void end_shift(uv_work_t *work, int cancelled)
{
    (void)cancelled;
    service *d = work->data;
    shift *s = &d->shift;
    d->working = false;
    covey_inbox_end_shift(&d->inbox, covey_now());
    COVEY_EACH (parcel, s->incoming)
        covey_parcel_release(parcel);
    s->incoming.count = 0;
    COVEY_EACH (l, s->outgoing) {
        covey_hub_send(d->hub, l->peer, &l->bytes);
        covey_buffer_release(&l->bytes);
    }
    s->outgoing.count = 0;
    if (s->status != COVEY_OK || (s->done && (d->settings->exit_when_done || isfinite(s->stop_by)))) {
        close_service(d);
        return;
    }
    double now = covey_now(), due = fmin(fmin(s->wake, d->stop_by), covey_inbox_due(&d->inbox, now));
    double wait = d->stop_by != s->stop_by ? 0 : due - now;
    uv_update_time(&d->loop);
    uv_timer_start(&d->timer, on_timer, (uint64_t)ceil(1000 * COVEY_CLAMP(wait, 0, 3600)), 0);
}

static void on_timer(uv_timer_t *timer)
{
    service *d = timer->data;
    covey_inbox_begin_shift(&d->inbox, covey_now(), d->shift.wake, &d->shift.incoming);
    d->shift.stop_by = d->stop_by;
    d->working = true;
    covey_hub_pause(d->hub, covey_inbox_full(&d->inbox));
    uv_queue_work(&d->loop, &d->work, work_shift, end_shift);
}

/* On the loop's next turn, so that one shift takes all that this turn reads. */
static void call_shift(service *d)
{
    if (!d->working)
        uv_timer_start(&d->timer, on_timer, 0, 0);
}

static covey_status on_parcel(void *context, covey_parcel parcel, covey_error *error)
{
    service *d = context;
    COVEY_TRY(covey_inbox_add(&d->inbox, covey_now(), parcel, error));
    covey_hub_pause(d->hub, covey_inbox_full(&d->inbox));
    call_shift(d);
    return COVEY_OK;
}

static void on_signal(uv_signal_t *signal, int number)
{
    (void)number;
    service *d = signal->data;
    d->stop_by = fmin(d->stop_by, covey_now() + STOP_SECONDS);
    call_shift(d);
}

static void begin(service *d)
{
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    uv_timer_init(&d->loop, &d->timer);
    d->timer.data = d->work.data = d;
    for (size_t i = 0; i < COVEY_COUNT(d->signals); i++) {
        uv_signal_init(&d->loop, &d->signals[i]);
        d->signals[i].data = d;
        uv_signal_start(&d->signals[i], on_signal, numbers[i]);
    }
    if (d->settings->announce) {
        puts(covey_hub_endpoint(d->hub));
        fflush(stdout);
    } else {
        covey_log("listening on %s", covey_hub_endpoint(d->hub));
    }
    call_shift(d);
}

covey_status covey_daemon_run(covey_host *host, const covey_daemon_settings *settings, covey_error *error)
{
    service d = {settings, .stop_by = INFINITY, .shift = {host, .error = error}};
    uv_loop_init(&d.loop);
    d.shift.status = covey_hub_open(&d.loop, &settings->hub, on_parcel, &d, &d.hub, error);
    if (d.shift.status == COVEY_OK)
        begin(&d);
    uv_run(&d.loop, UV_RUN_DEFAULT);
    uv_loop_close(&d.loop);
    free(d.shift.incoming.items);
    free(d.shift.outgoing.items);
    return d.shift.status;
}
