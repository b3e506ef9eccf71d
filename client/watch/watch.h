/* The web view: a live mission or a stored one, shown to the pages that are open.
 *
 * A page sends JSON objects, each with an "ask": "next" for one more update, "select" with a "name", "seek" with an
 * "epoch", or a command with the "token": "pause", "resume", "home", "clear-zones", or "keep-out" with a "box" of
 * x0, y0, x1, y1. It gets no update that it has not asked for, so a slow page sees fewer and nothing piles up. */
#pragma once

#include "wire/connection.h"

typedef struct {
    covey_connection_settings connection;
    const char *store; /* the path of one to replay, or NULL to follow the connection */
    int port;          /* 0 for any */
} covey_watch_settings;

typedef struct covey_watch covey_watch;

/* Stop and destroy `watch` also when this fails. */
covey_status covey_watch_start(uv_loop_t *loop, const covey_watch_settings *settings, covey_watch **watch,
                               covey_error *error);

/* The page's address, with the token if there is a mission to command. The caller frees it. */
char *covey_watch_address(const covey_watch *watch);

/* Stop it, let the loop run out, and then destroy it. */
void covey_watch_stop(covey_watch *watch);
void covey_watch_destroy(covey_watch *watch);
