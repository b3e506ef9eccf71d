/* A trial's pending runs as one Slurm job array. Every node must see the program and the trial's folder. */
#pragma once

#include "trial/trial.h"

/* Appends the job script. `jobs` is how many tasks may run at once; 0 for as many as Slurm allows. */
void covey_slurm_script(const covey_trial *trial, size_t jobs, covey_buffer *script);

/* Fails, saying what to do, if Slurm's commands are not on the PATH. */
covey_status covey_slurm_check(covey_error *error);

/* Submits the script and collects results until the job ends. SIGINT and SIGTERM cancel the job; it outlives any other
 * end of this process. */
covey_status covey_slurm_run(covey_trial *trial, size_t jobs, covey_error *error);
