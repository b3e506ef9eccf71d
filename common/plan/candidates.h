/* A set of actions that owns its poses. */
#pragma once

#include "base/geometry.h"

/* All zeros is empty. */
typedef struct {
    covey_path poses;
    COVEY_ARRAY(size_t) ends;
} covey_candidates;

static inline size_t covey_candidates_count(const covey_candidates *set)
{
    return set->ends.count;
}

/* Valid until the set grows. */
covey_action covey_candidates_get(const covey_candidates *set, size_t index);

/* Copies an action, which must not lie in the set. */
void covey_candidates_add(covey_candidates *set, covey_action action);
void covey_candidates_clear(covey_candidates *set);
void covey_candidates_release(covey_candidates *set);
