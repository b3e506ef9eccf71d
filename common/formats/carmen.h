/* Laser logs in CARMEN's text format: the FLASER and ROBOTLASER1 messages. */
#pragma once

#include "base/error.h"
#include "base/geometry.h"

typedef struct {
    covey_pose pose;          /* of the laser, by the log's own reckoning */
    double time;              /* seconds */
    double first_angle, step; /* of the beams, in radians from the laser's heading */
    size_t first, count;      /* its readings, among the log's */
} covey_carmen_scan;

/* All zeros is empty. */
typedef struct {
    COVEY_ARRAY(covey_carmen_scan) scans;
    COVEY_ARRAY(float) ranges; /* metres; +Inf for no return, and NaN for a reading that says nothing */
} covey_carmen_log;

/* Reads into an empty log, which stays empty on failure. If there are messages of both kinds, they are the same scans,
 * and only ROBOTLASER1 is kept. A scan that is cut short is skipped with a warning; anything else that is wrong with
 * one is an error. Both give the name and the line. */
covey_status covey_carmen_parse(const void *bytes, size_t size, const char *name, covey_carmen_log *log,
                                covey_error *error);
/* The file may be gzipped. */
covey_status covey_carmen_load(const char *path, covey_carmen_log *log, covey_error *error);
void covey_carmen_release(covey_carmen_log *log);
