/* The page's server, on loopback: its files over HTTP, and a WebSocket for each open page.
 *
 * A request is refused unless its Host is a name of loopback, which defeats DNS rebinding, and a WebSocket unless its
 * Origin is the page itself. Nothing is queued for a page: it is asked what to send when its socket has room. */
#pragma once

#include <uv.h>

#include "base/buffer.h"

enum {
    COVEY_MOST_PAGES = 16,
    COVEY_MOST_REQUEST_BYTES = 1024
};

/* `page` is below COVEY_MOST_PAGES, and is used again once closed. */
typedef struct {
    void *context;
    void (*opened)(void *context, size_t page);
    void (*received)(void *context, size_t page, const char *text);
    /* Appends one binary message, or nothing. */
    void (*compose)(void *context, size_t page, covey_buffer *message);
    void (*closed)(void *context, size_t page);
} covey_web_handler;

typedef struct covey_web covey_web;

/* Port 0 takes any free one. Stop and destroy `web` also when this fails. */
covey_status covey_web_start(uv_loop_t *loop, int port, covey_web_handler handler, covey_web **web, covey_error *error);
int covey_web_port(const covey_web *web);

/* Has `compose` called for the page, as soon as it can take a message. */
void covey_web_wake(covey_web *web, size_t page);

/* Stop it, let the loop run out, and then destroy it. */
void covey_web_stop(covey_web *web);
void covey_web_destroy(covey_web *web);
