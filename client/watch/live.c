#include "watch/live.h"

#include <string.h>

#include "wire/replica.h"

enum {
    TICK_MS = 100,
    POLLS_PER_EPOCH = 3,
    ROBOTS_PER_SECOND = 1000,
    CLOSURES_PER_SECOND = 5000,
    POLL = 0 /* the request number of our status queries */
};

#define MAP_SECONDS 0.18   /* between transfers of the map: every other tick */
#define REPEAT_SECONDS 1.0 /* before a question is taken to be lost */
#define SLOWEST_POLL_SECONDS 0.5
#define LOST_SECONDS 3.0
#define REDIAL_SECONDS 10.0

/* When a question was last put, and whether its answer is still due. */
typedef struct {
    double asked;
    bool open;
} question;

struct covey_live {
    uv_timer_t timer;
    covey_live_handler handler;
    covey_connection *connection;
    covey_history history;
    covey_scene scene;
    covey_replica replica; /* with no map until the mission has a grid */
    covey_packer *packer;
    question status, map;
    double heard, dialled;
    double epoch_began, epoch_seconds; /* as we saw them: the present one, and the length of the last */
};

static bool link_is(const covey_live *live, const char *link)
{
    return strcmp(live->scene.link, link) == 0;
}

static void ask(covey_live *live, question *q, covey_message message)
{
    covey_connection_send(live->connection, &message, NULL);
    *q = (question){covey_now(), !covey_connection_dropped(live->connection)};
}

static void ask_status(covey_live *live)
{
    const char *select = live->handler.selection(live->handler.context);
    ask(live, &live->status, (covey_message){COVEY_STATUS_QUERY, .status_query = {POLL, true, true, true, select}});
}

static void ask_map(covey_live *live)
{
    ask(live, &live->map, (covey_message){COVEY_MAP_REQUEST, .map_request = covey_replica_request(&live->replica, 0)});
}

/* Little changes within an epoch, and a longer answer costs the coordinator more: both are reasons to ask less often.
 */
static bool status_is_due(const covey_live *live, double now)
{
    const covey_report *last = &live->scene.status.report;
    double pace = fmin(fmax(live->epoch_seconds, now - live->epoch_began) / POLLS_PER_EPOCH, SLOWEST_POLL_SECONDS);
    double work =
        (double)last->robots.count / ROBOTS_PER_SECOND + (double)last->closures.count / 6 / CLOSURES_PER_SECOND;
    return now - live->status.asked >= (live->status.open ? REPEAT_SECONDS : fmin(fmax(pace, work), REPEAT_SECONDS));
}

static bool map_is_due(const covey_live *live, double now)
{
    bool behind = live->replica.cursor || live->replica.have.version != live->scene.status.report.map_version;
    return live->replica.map && behind && now - live->map.asked >= (live->map.open ? REPEAT_SECONDS : MAP_SECONDS);
}

static void on_tick(uv_timer_t *timer)
{
    covey_live *live = timer->data;
    double now = covey_now();
    if (link_is(live, "live") && now - live->heard > LOST_SECONDS) {
        covey_scene_set_link(&live->scene, "lost", "");
        live->handler.changed(live->handler.context);
    }
    if (now - fmax(live->heard, live->dialled) > REDIAL_SECONDS) {
        live->dialled = now;
        covey_connection_redial(live->connection);
    }
    if (status_is_due(live, now))
        ask_status(live);
    if (link_is(live, "live") && map_is_due(live, now))
        ask_map(live);
}

static void restart_replica(covey_live *live, const covey_frame *grid)
{
    covey_replica_release(&live->replica);
    if (grid->resolution > 0)
        covey_replica_init(&live->replica, grid);
    live->map = (question){0};
    covey_scene_forget_map(&live->scene);
}

/* A coordinator that came back may have lost its last versions, and made others of the same number. */
static bool replica_fits(const covey_replica *replica, const covey_report *report)
{
    if (!replica->map)
        return report->grid.resolution == 0;
    bool level = !replica->cursor && replica->have.version == report->map_version;
    return covey_frame_equal(covey_map_frame(replica->map), &report->grid) &&
           (!level || replica->have.digest == report->map_digest);
}

static void take_status(covey_live *live, const covey_message *message)
{
    const covey_report *report = &message->report;
    bool another = report->mission != live->scene.status.report.mission;
    if (another)
        covey_history_clear(&live->history);
    if (another || !replica_fits(&live->replica, report))
        restart_replica(live, &report->grid);
    live->heard = covey_now();
    live->status.open = false;
    if (report->epoch != live->scene.status.report.epoch) {
        live->epoch_seconds = live->epoch_began > 0 ? live->heard - live->epoch_began : 0;
        live->epoch_began = live->heard;
    }
    covey_scene_set_link(&live->scene, "live", "");
    covey_scene_set_status(&live->scene, message);
    covey_history_add(&live->history, report);
    if (map_is_due(live, live->heard))
        ask_map(live);
}

static void take_delta(covey_live *live, const covey_map_delta *delta)
{
    if (!live->replica.map || !covey_replica_expects(&live->replica, delta))
        return;
    live->map.open = false;
    if (covey_replica_apply(&live->replica, live->packer, delta, NULL) != COVEY_OK)
        return; /* it is empty again, and the next request fills it */
    if (live->replica.cursor)
        ask_map(live);
    else
        covey_mirror_reflect(&live->scene.mirror, live->replica.map);
}

static void on_rejected(void *context, const char *reason)
{
    covey_live *live = context;
    covey_scene_set_link(&live->scene, "rejected", reason);
    live->handler.changed(live->handler.context);
}

static void on_message(void *context, const covey_message *message)
{
    covey_live *live = context;
    if (message->kind == COVEY_REPORT && message->report.request == POLL)
        take_status(live, message);
    else if (message->kind == COVEY_REPORT) /* an order was obeyed, which is to be shown at once */
        ask_status(live);
    else if (message->kind == COVEY_MAP_DELTA)
        take_delta(live, &message->map_delta);
    else if (message->kind == COVEY_REFUSAL && message->refusal.request != POLL)
        live->handler.refused(live->handler.context, message->refusal.request, message->refusal.reason);
    else if (message->kind == COVEY_REFUSAL && message->refusal.code != COVEY_REFUSED_BUSY)
        on_rejected(live, message->refusal.reason);
    live->handler.changed(live->handler.context);
}

static void on_connected(void *context)
{
    covey_live *live = context;
    live->status.open = live->map.open = false;
}

covey_status covey_live_open(uv_loop_t *loop, void *zmq_context, const covey_connection_settings *settings,
                             covey_live_handler handler, covey_live **out, covey_error *error)
{
    covey_live *live = *out = covey_alloc(1, sizeof *live);
    *live = (covey_live){.handler = handler, .packer = covey_packer_create(), .dialled = covey_now()};
    live->scene.history = &live->history;
    covey_scene_set_link(&live->scene, "connecting", settings->endpoint);
    uv_timer_init(loop, &live->timer);
    live->timer.data = live;
    covey_connection_handler events = {live, on_message, on_connected, on_rejected};
    COVEY_TRY(covey_connection_open(loop, zmq_context, settings, events, &live->connection, error));
    uv_timer_start(&live->timer, on_tick, TICK_MS, TICK_MS);
    return COVEY_OK;
}

static void release(uv_handle_t *timer)
{
    covey_live *live = timer->data;
    covey_packer_destroy(live->packer);
    covey_replica_release(&live->replica);
    covey_scene_release(&live->scene);
    covey_history_clear(&live->history);
    free(live);
}

void covey_live_close(covey_live *live)
{
    if (!live)
        return;
    covey_connection_close(live->connection);
    uv_close((uv_handle_t *)&live->timer, release);
}

const covey_scene *covey_live_scene(const covey_live *live)
{
    return &live->scene;
}

covey_status covey_live_order(covey_live *live, covey_order order, covey_error *error)
{
    if (link_is(live, "live"))
        COVEY_TRY(covey_connection_send(live->connection, &(covey_message){COVEY_ORDER, .order = order}, error));
    if (!link_is(live, "live") || covey_connection_dropped(live->connection))
        return covey_fail(error, "the coordinator is out of reach, so nothing was sent");
    return COVEY_OK;
}
