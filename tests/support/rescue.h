/* Judges a team's hot spots against the warm bodies of its built-in world. */
#pragma once

#include "support/team.h"

#define COVEY_RESCUE_TOLERANCE 0.5 /* metres */

typedef struct {
    size_t bodies, found;
    size_t ghosts; /* hot spots called bodies, beyond one within the tolerance of each true body */
    size_t others; /* hot spots that are not called bodies */
    double worst;  /* metres from a body that was found to its hot spot */
} covey_rescue;

covey_rescue covey_rescue_judge(const covey_team *team, const covey_warmth *truth);
