/* Sees one grant through a navigation stack that takes a goal and says little: poses and the time go in, and what to
 * tell the coordinator comes out. A grant is only ever reported over once the robot is at rest. */
#pragma once

#include <covey/covey.h>

#include "base/geometry.h"

typedef struct {
    double tolerance, yaw_tolerance; /* a robot at rest this near to its goal has reached it */
    double settle;                   /* seconds without motion that make it at rest */
    double stall;                    /* seconds without motion, and */
    double timeout;                  /* seconds in all, after which a goal has failed */
} covey_pilot_settings;

typedef enum {
    COVEY_PILOT_IDLE,
    COVEY_PILOT_LOOKING, /* the grant was empty */
    COVEY_PILOT_DRIVING,
    COVEY_PILOT_STOPPING,
} covey_pilot_state;

/* All zeros but for the settings is idle. */
typedef struct {
    covey_pilot_settings settings;
    covey_pilot_state state;
    covey_pose goal, rested, reported;
    double began, moved;
    const char *failure; /* why the last goal was given up; NULL if it was not */
} covey_pilot;

typedef enum {
    COVEY_PILOT_WAIT,
    COVEY_PILOT_SEND_GOAL, /* `goal` has changed */
    COVEY_PILOT_UNDER_WAY,
    COVEY_PILOT_DONE, /* it has arrived, unless there is a `failure` */
} covey_pilot_advice;

/* Takes up a grant, in place of any other. An empty one halts a robot that is driving. */
covey_pilot_advice covey_pilot_begin(covey_pilot *pilot, double now, covey_pose here, cvy_path path);

/* For each scan, with the pose that it was taken at. */
covey_pilot_advice covey_pilot_step(covey_pilot *pilot, double now, covey_pose here);

/* The stack has said that it is done with the goal: it reached it if `failure` is NULL. */
void covey_pilot_conclude(covey_pilot *pilot, const char *failure);
