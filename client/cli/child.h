/* Child processes that cannot outlive us: the kernel signals them when this process ends, however it ends.
 * They are in a process group of their own, so Ctrl-C reaches only us and we can stop them in order. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <uv.h>

#include "base/error.h"

enum {
    COVEY_SIGNALLED = 128
}; /* added to the number of a signal that ended a child, as shells do */

typedef struct {
    void *context;
    /* Its standard output; NULL to discard that. Standard error is ours. */
    void (*output)(void *context, const char *bytes, size_t size);
    /* Called after the last of the output. */
    void (*exited)(void *context, int status);
} covey_child_handler;

typedef struct covey_child covey_child;

/* `words` is the program's path and its arguments, and ends in NULL. No shell sees them. */
covey_status covey_child_start(uv_loop_t *loop, const char *const *words, covey_child_handler handler,
                               covey_child **child, covey_error *error);

/* Does nothing once the child has exited. */
void covey_child_signal(covey_child *child, int signal);

/* Kills it if it still runs. Not to be called from its own handlers. */
void covey_child_close(covey_child *child);

/* Where this program is. */
covey_status covey_own_path(char path[PATH_MAX], covey_error *error);
