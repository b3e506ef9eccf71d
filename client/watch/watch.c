#include "watch/watch.h"

#include <stdio.h>
#include <string.h>
#include <zmq.h>

#include "watch/live.h"
#include "watch/replay.h"
#include "watch/web.h"

enum {
    TOKEN_BYTES = 16,
    TOKEN_LENGTH = 2 * TOKEN_BYTES
};

typedef struct {
    uint64_t ticket; /* different for every page that was ever opened; 0 for none */
    bool ready;      /* it has asked for an update */
    covey_scene_place place;
    covey_reel *reel;
    char selection[COVEY_MOST_NAME_BYTES + 1];
    covey_error notice;
} viewer;

struct covey_watch {
    covey_web *web;
    void *zmq_context;
    covey_live *live; /* or else */
    covey_replay *replay;
    viewer viewers[COVEY_MOST_PAGES];
    size_t turn; /* the viewer whose selection was asked for last */
    uint64_t tickets;
    char token[TOKEN_LENGTH + 1];
};

static void on_changed(void *context)
{
    covey_watch *watch = context;
    for (size_t page = 0; page < COVEY_MOST_PAGES; page++)
        if (watch->viewers[page].ready)
            covey_web_wake(watch->web, page);
}

/* A query names one robot, so pages that have selected one take turns. */
static const char *next_selection(void *context)
{
    covey_watch *watch = context;
    for (size_t i = 0; i < COVEY_MOST_PAGES; i++) {
        watch->turn = (watch->turn + 1) % COVEY_MOST_PAGES;
        if (watch->viewers[watch->turn].selection[0])
            break;
    }
    return watch->viewers[watch->turn].selection;
}

static void on_refused(void *context, uint64_t ticket, const char *reason)
{
    covey_watch *watch = context;
    for (viewer *v = watch->viewers; v < watch->viewers + COVEY_MOST_PAGES; v++)
        if (v->ticket == ticket)
            covey_error_set(&v->notice, "%s", reason);
}

/* In a time that does not tell how much of a guess was right. */
static bool is_token(const covey_watch *watch, const char *text)
{
    if (!text || strlen(text) != TOKEN_LENGTH)
        return false;
    int difference = 0;
    for (size_t i = 0; i < TOKEN_LENGTH; i++)
        difference |= text[i] ^ watch->token[i];
    return !difference;
}

static const char *text_of(const cJSON *request, const char *key)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItem(request, key));
    return text ? text : "";
}

static covey_status read_zone(const cJSON *corners, covey_box *zone, covey_error *error)
{
    double c[4];
    for (int i = 0; i < 4; i++) {
        c[i] = cJSON_GetNumberValue(cJSON_GetArrayItem(corners, i));
        if (!isfinite(c[i]))
            return covey_reject(error, "a zone needs four numbers");
    }
    *zone =
        (covey_box){{fmin(c[0], c[2]), fmin(c[1], c[3]), -INFINITY}, {fmax(c[0], c[2]), fmax(c[1], c[3]), INFINITY}};
    return COVEY_OK;
}

static covey_status read_order(const cJSON *request, covey_order *order, covey_error *error)
{
    static const char *const names[] = {[COVEY_PAUSE] = "pause",
                                        [COVEY_RESUME] = "resume",
                                        [COVEY_HOME] = "home",
                                        [COVEY_KEEP_OUT] = "keep-out",
                                        [COVEY_CLEAR_ZONES] = "clear-zones"};
    for (order->verb = 0; order->verb < COVEY_COUNT(names); order->verb++)
        if (names[order->verb] && strcmp(names[order->verb], text_of(request, "ask")) == 0)
            return order->verb == COVEY_KEEP_OUT
                       ? read_zone(cJSON_GetObjectItem(request, "box"), &order->region.box, error)
                       : COVEY_OK;
    return covey_reject(error, "unknown request");
}

static covey_status command(covey_watch *watch, const viewer *v, const cJSON *request, covey_error *error)
{
    covey_order order = {v->ticket};
    COVEY_TRY(read_order(request, &order, error));
    if (!watch->live)
        return covey_reject(error, "a replay takes no commands");
    if (!is_token(watch, text_of(request, "token")))
        return covey_reject(error, "commands need the token; open the whole address that was printed");
    return covey_live_order(watch->live, order, error);
}

static void seek(viewer *v, double epoch)
{
    if (v->reel && epoch >= 0)
        covey_reel_wind(v->reel, (uint64_t)fmin(epoch, 1e18));
}

static void select_robot(viewer *v, const char *name)
{
    /* No robot has a name that the protocol would refuse, and asking for one would cost every page its status. */
    covey_message query = {COVEY_STATUS_QUERY, .status_query.select = name};
    snprintf(v->selection, sizeof v->selection, "%s", covey_message_check(&query, NULL) == COVEY_OK ? name : "");
}

static void on_request(void *context, size_t page, const char *text)
{
    covey_watch *watch = context;
    viewer *v = &watch->viewers[page];
    cJSON *request = cJSON_Parse(text);
    const char *ask = text_of(request, "ask");
    if (strcmp(ask, "next") == 0)
        v->ready = true;
    else if (strcmp(ask, "select") == 0)
        select_robot(v, text_of(request, "name"));
    else if (strcmp(ask, "seek") == 0)
        seek(v, cJSON_GetNumberValue(cJSON_GetObjectItem(request, "epoch")));
    else
        command(watch, v, request, &v->notice);
    cJSON_Delete(request);
    covey_web_wake(watch->web, page);
}

static void compose(void *context, size_t page, covey_buffer *message)
{
    covey_watch *watch = context;
    viewer *v = &watch->viewers[page];
    if (!v->ready || (!v->reel && !watch->live))
        return;
    const covey_scene *scene = v->reel ? covey_reel_scene(v->reel) : covey_live_scene(watch->live);
    if (!v->notice.message[0] && !covey_scene_has_news(scene, &v->place))
        return;
    covey_scene_send(scene, &v->place, v->notice.message, message);
    v->notice.message[0] = '\0';
    v->ready = false;
}

static void on_opened(void *context, size_t page)
{
    covey_watch *watch = context;
    watch->viewers[page] = (viewer){++watch->tickets, .reel = watch->replay ? covey_reel_create(watch->replay) : NULL};
}

static void on_closed(void *context, size_t page)
{
    viewer *v = &((covey_watch *)context)->viewers[page];
    covey_reel_destroy(v->reel);
    *v = (viewer){0};
}

static covey_status follow(covey_watch *watch, uv_loop_t *loop, const covey_connection_settings *connection,
                           covey_error *error)
{
    uint8_t secret[TOKEN_BYTES];
    int failure = uv_random(NULL, NULL, secret, sizeof secret, 0, NULL);
    if (failure)
        return covey_fail(error, "cannot draw a token: %s", uv_strerror(failure));
    for (size_t i = 0; i < TOKEN_BYTES; i++)
        snprintf(watch->token + 2 * i, 3, "%02x", secret[i]);
    watch->zmq_context = covey_zmq_create();
    covey_live_handler handler = {watch, on_changed, next_selection, on_refused};
    return covey_live_open(loop, watch->zmq_context, connection, handler, &watch->live, error);
}

covey_status covey_watch_start(uv_loop_t *loop, const covey_watch_settings *settings, covey_watch **out,
                               covey_error *error)
{
    covey_watch *watch = *out = covey_alloc(1, sizeof *watch);
    COVEY_TRY(settings->store ? covey_replay_open(loop, settings->store, on_changed, watch, &watch->replay, error)
                              : follow(watch, loop, &settings->connection, error));
    covey_web_handler handler = {watch, on_opened, on_request, compose, on_closed};
    return covey_web_start(loop, settings->port, handler, &watch->web, error);
}

char *covey_watch_address(const covey_watch *watch)
{
    return covey_format("http://127.0.0.1:%d/%s%s", covey_web_port(watch->web), watch->live ? "#" : "", watch->token);
}

void covey_watch_stop(covey_watch *watch)
{
    for (size_t page = 0; page < COVEY_MOST_PAGES; page++)
        on_closed(watch, page);
    covey_live_close(watch->live);
    covey_replay_close(watch->replay);
    watch->live = NULL;
    watch->replay = NULL;
    covey_web_stop(watch->web);
}

void covey_watch_destroy(covey_watch *watch)
{
    covey_web_destroy(watch->web);
    if (watch->zmq_context)
        zmq_ctx_term(watch->zmq_context);
    free(watch);
}
