/* The tree of transforms, as tf2 keeps it: each frame has one parent, and a short history. Times are ROS's stamps. */
#pragma once

#include "base/error.h"
#include "base/geometry.h"

/* Where two sources place the same frame, the later one in this list is believed. */
typedef enum {
    COVEY_FROM_ODOMETRY,
    COVEY_FROM_TF,
    COVEY_FROM_TF_STATIC, /* true at all times */
} covey_frame_source;

typedef enum {
    COVEY_LOOKUP_FOUND,
    COVEY_LOOKUP_EARLY, /* the answer may yet come */
    COVEY_LOOKUP_FAILED,
} covey_lookup;

typedef struct covey_frames covey_frames;

covey_frames *covey_frames_create(void);
void covey_frames_destroy(covey_frames *frames);

/* Notes where `child` was in `parent`. Ignores a transform that is not finite, and frames past the first 4096. */
void covey_frames_add(covey_frames *frames, const char *parent, const char *child, double time,
                      covey_transform transform, covey_frame_source source);

/* Finds the transform that takes points from `source` to `target`, or names what is missing. It interpolates, but never
 * extrapolates. A time of 0 means the latest. */
covey_lookup covey_frames_find(const covey_frames *frames, const char *target, const char *source, double time,
                               covey_transform *transform, covey_error *error);
