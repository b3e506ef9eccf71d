/* The bridge's loop: scans from ROS go to the coordinator, and grants and the map go to ROS. */
#pragma once

#include "ros2/pilot.h"
#include "ros2/senses.h"
#include "wire/connection.h"

typedef struct {
    covey_connection_settings connection;
    covey_senses_settings senses;
    covey_pilot_settings pilot;
    char name[COVEY_TEXT_SIZE], space[COVEY_TEXT_SIZE], spool[COVEY_TEXT_SIZE];
    char scan[COVEY_TEXT_SIZE], points[COVEY_TEXT_SIZE], odom[COVEY_TEXT_SIZE];
    int domain, stride;
    double radius, wait;
    bool search, start_unknown;
} covey_bridge_settings;

typedef struct {
    char outcome[COVEY_MOST_NAME_BYTES + 1]; /* the mission's, or "left" */
    size_t reached, failed;                  /* goals */
} covey_bridge_result;

/* Runs until the mission ends, or until the descriptor `stop` is readable. */
covey_status covey_bridge_run(const covey_bridge_settings *settings, int stop, covey_bridge_result *result,
                              covey_error *error);
