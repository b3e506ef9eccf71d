/* `covey run --watch`: the web view as one more child, first of the running mission and then of its store. */
#pragma once

#include "cli/child.h"
#include "formats/mission.h"

/* All zeros, but for the settings, is one that has not started. Without `watch`, the functions do nothing. */
typedef struct {
    bool watch;
    int port; /* once it has started, the one that it took */

    uv_loop_t loop;
    covey_child *child;
    covey_buffer address;
    bool exited;
} covey_show;

/* The flags --watch and --port. */
extern const covey_option covey_show_options[];

/* Finds, before any file is touched, what would keep the view from starting. */
covey_status covey_show_check(const covey_show *show, covey_error *error);

/* Slows the mission to a pace that a person can follow, as far as this command line and its file leave that open. */
void covey_show_pace(covey_mission *mission, const covey_usage *usage, int argc, char **argv);

/* Starts the view of a coordinator and prints its address. `show` is a covey_show. */
covey_status covey_show_follow(void *show, const char *endpoint, covey_error *error);

/* If a person is at the terminal, replays the store at the same address until Ctrl-C. */
void covey_show_linger(covey_show *show, const char *store);

void covey_show_close(covey_show *show);
