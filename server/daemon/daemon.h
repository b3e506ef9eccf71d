/* The coordinator's outer loop. The loop only moves bytes: all decoding, evaluation and writing happens in *shifts* on
 * another thread, one at a time, each with the messages that came during the last. */
#pragma once

#include "daemon/hub.h"
#include "host/host.h"

typedef struct {
    covey_hub_settings hub;
    bool exit_when_done;
    bool announce; /* print the endpoint on standard output, for the program that started this one */
} covey_daemon_settings;

/* Serves until a signal comes or, if so set, until the mission is done. The results are saved either way. */
covey_status covey_daemon_run(covey_host *host, const covey_daemon_settings *settings, covey_error *error);
