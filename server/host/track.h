/* The way that a robot went between two reports. It need not report at every corner of its grant, and the straight line
 * from one report to the next would then cut through whatever it went round. */
#pragma once

#include "base/geometry.h"

/* All zeros is a robot with no grant. */
typedef struct {
    covey_vec3 here; /* its last report */
    covey_path grant;
    size_t next; /* the first pose of the grant that it has not passed */
} covey_track;

void covey_track_release(covey_track *track);

/* Copies a path that leads on from the last report. */
void covey_track_grant(covey_track *track, covey_action path);

/* Takes a report, and returns the poses of the grant that the robot passed on its way there, borrowed until the next
 * call. A robot that is off its grant went straight, and is not held to that grant again. */
covey_action covey_track_advance(covey_track *track, covey_vec3 position);
