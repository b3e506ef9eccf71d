/* Follows a running mission as an observer. It asks at its own pace, with one question open at a time, so the
 * coordinator's work does not depend on how many pages are open or how fast they are. */
#pragma once

#include "watch/scene.h"
#include "wire/connection.h"

typedef struct {
    void *context;
    void (*changed)(void *context);
    /* The robot whose candidates to ask for next, or "". */
    const char *(*selection)(void *context);
    /* The coordinator has refused the order that was given with this ticket. */
    void (*refused)(void *context, uint64_t ticket, const char *reason);
} covey_live_handler;

typedef struct covey_live covey_live;

/* Close `live` also when this fails. */
covey_status covey_live_open(uv_loop_t *loop, void *zmq_context, const covey_connection_settings *settings,
                             covey_live_handler handler, covey_live **live, covey_error *error);
/* The memory is released when the loop next runs. */
void covey_live_close(covey_live *live);

const covey_scene *covey_live_scene(const covey_live *live);

/* `order.request` is the ticket, and is not 0. Fails if the order is malformed or could not be sent. */
covey_status covey_live_order(covey_live *live, covey_order order, covey_error *error);
