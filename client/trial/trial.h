/* A trial: a grid, its folder, and how far it has come. */
#pragma once

#include "trial/crew.h"
#include "trial/folder.h"

typedef struct {
    covey_trial_grid grid;
    char program[PATH_MAX];
    char *out;                   /* absolute */
    cJSON **results;             /* for each run; NULL until it has ended */
    COVEY_ARRAY(size_t) pending; /* the runs that had no summary when the trial was opened */
    size_t ended, failed;        /* of those */
    double began, last_end, last_line;
} covey_trial;

/* Reads the grid and the results so far, and writes nothing. The trial is to be closed either way. */
covey_status covey_trial_open(covey_trial *trial, const char *grid, const char *out, covey_error *error);
void covey_trial_close(covey_trial *trial);

/* The caller frees the result. */
char *covey_trial_folder(const covey_trial *trial, size_t run);

/* Makes the pending runs' folders ready for workers. */
covey_status covey_trial_prepare(covey_trial *trial, bool keep_stores, covey_error *error);

/* Takes in a pending run's result, if it has come. If not, and `lost` is not NULL, the run fails for that reason. */
void covey_trial_collect(covey_trial *trial, size_t run, const char *lost);

/* Progress and time left, on standard error: a bar on a terminal, otherwise a line now and then. */
void covey_trial_show(covey_trial *trial);

/* Seconds since the trial was opened. */
double covey_trial_seconds(const covey_trial *trial);

/* Performs the pending runs on this machine. `jobs` is how many at once; 0 for one on each processor. */
covey_status covey_trial_run_here(covey_trial *trial, size_t jobs, covey_error *error);
