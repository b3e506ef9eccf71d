/* Missions under each choice of one setting, beside those under its first. */
#pragma once

#include "bench.h"

/* `name` is that of a choice among the plan's or the objective's options. Runs in `rooms` and in `boxes`, and fails if
 * a mission does not finish. `samples` is for each search. */
covey_status covey_bench_choices(covey_bench *bench, const char *name, int samples, covey_error *error);
