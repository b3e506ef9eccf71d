/* Stands in for the front end that a 3D robot must bring, since the coordinator matches no scans in space. It measures
 * true relative poses with the paper's noise, within the paper's match area, and only among the robot's own views. */
#pragma once

#include "base/random.h"
#include "wire/message.h"

enum {
    COVEY_KEYFRAMES = 256
};

typedef struct {
    uint64_t sequence;
    covey_pose truth;
} covey_keyframe;

/* All zeros is one that has seen nothing. */
typedef struct {
    covey_keyframe last;
    covey_keyframe keyframes[COVEY_KEYFRAMES]; /* a ring of the latest */
    size_t count;                              /* of all that there have been */
} covey_front_end;

/* Gives an observation its links, which lie in the arena. */
void covey_front_end_link(covey_front_end *front_end, covey_keyframe now, covey_random *random, covey_arena *arena,
                          covey_observation *observation);
