/* Finds, before anything runs, the faults that no single value shows: a missing file, a start in a wall, no room. */
#pragma once

#include "base/index.h"
#include "trial/grid.h"

/* The stages that have been set up, so that each is set up once. All zeros is empty. */
typedef struct {
    covey_index index;
    COVEY_ARRAY(uint64_t) digests;
} covey_rehearsals;

/* `inputs` becomes a digest of the run's world, known map and mission file. An error names the line to blame. */
covey_status covey_rehearse(covey_rehearsals *done, const covey_run *run, uint64_t *inputs, covey_error *error);
void covey_rehearsals_release(covey_rehearsals *done);

/* Puts the choice's place and key before the message in `error`, and returns COVEY_E_INPUT. */
covey_status covey_choice_blame(const covey_choice *choice, covey_error *error);
