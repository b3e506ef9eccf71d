/* Runs one simulated mission as real processes on loopback, and leaves none behind. */
#pragma once

#include "base/json.h"
#include "formats/mission.h"

typedef struct {
    const char *settings_file; /* the mission, as covey_mission_format wrote it */
    const char *store;
    int robots, processes;
    double until; /* for the progress bar */
    /* Called, unless NULL, once the coordinator listens and before any robot starts. A failure ends the mission. */
    covey_status (*listening)(void *context, const char *endpoint, covey_error *error);
    void *context;
} covey_launch;

/* On success `summary` is the caller's to delete, and `signal` is the one that cut the mission short, or 0. */
covey_status covey_launch_run(const covey_launch *launch, cJSON **summary, int *signal, covey_error *error);
