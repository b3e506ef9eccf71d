/* What comes in from ROS: scans, each placed by the transforms of its own moment. */
#pragma once

#include "base/options.h"
#include "ros2/frames.h"
#include "ros2/ranging.h"

typedef struct {
    char frame[COVEY_TEXT_SIZE], base[COVEY_TEXT_SIZE];
    char mount[COVEY_TEXT_SIZE];  /* X,Y,Z[,ROLL,PITCH,YAW]; empty to ask tf */
    char sensor[COVEY_TEXT_SIZE]; /* the preset that stands for a cloud */
    double range;
} covey_senses_settings;

typedef struct {
    const covey_senses_settings *settings;
    const covey_node *node;
    covey_frames *frames;
    covey_transform mount;
    covey_topic topic; /* the one that scans are taken from */
    void *waiting;     /* a scan whose transforms are still to come */
    double opened, waiting_since;

    /* Of the last scan that was placed. */
    covey_ranging ranging;
    covey_transform pose;
    ros_time stamp;
    double placed_at; /* or when the senses were opened */

    covey_error trouble; /* why none has been placed since; empty if none has come */
} covey_senses;

/* Borrows the settings and the node, which need not be open yet. Close the senses even if this fails. */
covey_status covey_senses_open(covey_senses *senses, const covey_senses_settings *settings, const covey_node *node,
                               double now, covey_error *error);
void covey_senses_close(covey_senses *senses);

/* Reads what has arrived. Returns whether a new scan has been placed. */
bool covey_senses_poll(covey_senses *senses, double now);

/* Names what has been missing since the last scan was placed. */
void covey_senses_explain(const covey_senses *senses, covey_error *error);
